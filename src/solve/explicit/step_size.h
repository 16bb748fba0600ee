// The size of explicit steps, from the operator's estimate of its spectral radius. All of it is
// collective.
#pragma once

#include "base/reduction.h"
#include "dg/boundary_pull.h"
#include "solve/explicit/levels.h"
#include "solve/explicit/runge_kutta.h"

// The largest over all cells; see SpectralRadius.
typedef struct {
    double radius, reaction, source, size;
    double transient; // source reaction^(order - 1)
    RateBound bound;  // these two with levels: see levels_measure
    double excess;
    BoundaryPull pull; // on a nonlinear solution
    Front front;       // only while the steps are wary of one
} Extremes;

typedef struct {
    Extremes most;
    double least_rate; // for which the data were looked at ahead
    int steps;         // that it may last
} Estimate;

typedef struct {
    const RungeKutta *scheme;
    SpectralRadius *rate; // [cell]
    Levels *levels;       // of a paired scheme, else NULL
    bool warned;          // that the given dt is too long
    double cfl;           // of the steps, when they were last compared with the limit
    bool is_fresh;        // an estimate was made for this very step
    Estimate next;        // on its way between the ranks during a step
    Reduction renewing;
} StepSize;

// `room` is a state that it may overwrite.
int step_size_start(Stepper *stepper, StepSize *size, double *room, bool resumed);

// INFINITY if nothing limits it. `shocked`: there is artificial viscosity somewhere.
double step_size_next(Stepper *stepper, StepSize *size, bool shocked);

// Around the stages of each step, before the stepper's time moves on. An estimate that lasts
// several steps is renewed during the last of them, so that no rank waits for the others.
void step_size_begin_renewal(Stepper *stepper, StepSize *size);
void step_size_finish_renewal(Stepper *stepper, StepSize *size);

// `end`, or an earlier one if the data change too fast for a step to there.
double step_size_follow_data(Stepper *stepper, double end);

// Of a paired scheme, for the step that step_size_next has given, or any shorter one.
int step_size_set_levels(Stepper *stepper, const StepSize *size);

int step_size_multirate_gain(Stepper *stepper, const StepSize *size, double *gain);
