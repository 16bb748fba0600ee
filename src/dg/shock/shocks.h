// Shock capturing: a sensor, the artificial viscosity that it asks for, and positive variables.
// All of it is a function of the state alone, with the same bits on any number of ranks.
#pragma once

#include "dg/operator.h"
#include "dg/solution.h"

// Points the solution's sensor and viscosity at the operator's own, if it has any.
void shocks_attach_fields(const Operator *op, Solution *solution);

// Collective. Makes the operator's viscosity that of the state u, and returns whether any rank has
// some. It varies smoothly with u. Does nothing with shocks = off.
bool shocks_update(Operator *op, double *u, double t);

// Not collective. Draws each cell of u towards its mean as far as its positive variables need, and
// returns false if a mean is not positive. A limited Runge-Kutta stage does this to its result, and
// breaks down in such a cell. Does nothing with shocks = off.
bool shocks_limit(Operator *op, double *u, double t);

// For a steady solve; both do nothing without a viscosity. With a lag above 0, shocks_update blends
// that much of a remembered viscosity into that of the state. The second, which is collective,
// moves the memory towards the viscosity of u: all the way without a lag.
void shocks_set_lag(Operator *op, double lag);
void shocks_remember(Operator *op, double *u, double t);

// Not collective; needs shocks = on. Shortens each cell's part of the step to u - step, so that no
// positive variable of its mean falls by more than half.
void shocks_shorten_step(Operator *op, const double *u, double t, double *step);

// The variable whose mean was lost in this cell since shocks_update, or -1.
int shocks_negative_mean(const Operator *op, int cell);

// Collective. Gives Rusanov's flux to the edges around the cells that have lost their means, until
// the next shocks_update. Unless `viscous`, these edges lose their viscous fluxes, physical and
// artificial: then a short enough step keeps every mean positive.
void shocks_fall_back(Operator *op, bool viscous);

// What sets the size of a watched field that may have either sign: the largest of its values, of
// their negatives, and of its response to a change of the state.
typedef struct {
    double high, minus_low, response;
} WatchedExtremes;

// Signs of a shock, with shocks = off. Those of the mesh are the largest of the ranks'.
typedef struct {
    double sensor; // times the watched field's size, unless that is each cell's own
    double jump;   // between cells, at the start
    WatchedExtremes watched;
} ShockSigns;

// Collective, but waits for neighbours alone. This rank's.
ShockSigns shocks_signs(Operator *op, double *u, double t);

// From the mesh's signs: whether the sensor would take something for a shock.
bool shocks_suspected(const Operator *op, const ShockSigns *signs);
