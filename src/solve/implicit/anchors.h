// Holding the totals that a closed domain conserves, which local pseudo-time steps would not.
#pragma once

#include "solve/implicit/system.h"

// Collective. Finds the components whose totals nothing can change, at most `most` of them, and
// anchors them at their means in x.
int anchors_find(System *system, double t, Vec x, int most);

// Collective. Gives a system the anchors of one of another order.
int anchors_copy(const Anchors *from, System *to);

// Collective. Adds the anchors' source at the state u to the moments r.
void anchors_pull(const System *system, const double *u, double *r);

// The anchors couple all cells. In a preconditioner this shift stands in for them, and keeps it
// from being singular.
double anchors_shift(const System *system, int component);
