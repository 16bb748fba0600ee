// A stored state keeps its conserved components when the coefficients change. But where those are
// variables divided by a coefficient, as a wave's are by a varying speed, it keeps the variables.
#pragma once

#include "config/case.h"
#include "dg/sampler.h"
#include "results/checkpoint/checkpoint.h"

// All of these are collective.

// The case that wrote a file, as far as READ_EQUATIONS goes. It is NULL if the file's components
// can be taken as they are, or have to be. Fails if the file has other variables than `c`.
int restate_origin(const Case *c, const char *path, const StoredCase *stored, Case **before);

// Whether the variables of a stored solution have other components in `c` at that time.
int restate_is_needed(const Solution *stored, const Case *c, double time, bool *needed);

// From the components of one case to those of another, in place and by L2 projection. NULL stands
// for the variables themselves.
int restate(const Case *from, const Case *to, const Space *space, double time, double *u);

// Tells the user that the state of that file was restated.
void restate_note(const Case *c, const char *path);

// Not collective. Refuses a coefficient that the components are divided by, unless it is positive.
int check_divisor(const Case *c, const Sampler *sampler, const double *field);
