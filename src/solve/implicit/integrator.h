// A PETSc TS for a system, with what it needs to start, and to go on after a restart.
#pragma once

#include <petscts.h>

#include "solve/implicit/error_scales.h"
#include "solve/implicit/newton.h"
#include "solve/stepper.h"

typedef struct {
    System *system; // not owned
    TS ts;
    Newton newton;
    Vec x;
    bool has_stages, has_history; // an ARKIMEX scheme; a BDF one

    // With stages: dx/dt at the step's start, and in the latest evaluation.
    Vec rate, latest_rate;

    double tolerance;     // of the local error; 0 with fixed steps
    ErrorScales scales;   // its vector is NULL with fixed steps, and with -ts_atol or -ts_rtol
    double allowed_error; // in a stage's unknowns, as a root mean square; 0 if unknown
    double built_shift, weighted_dt, stage_time;
    bool needs_rate, gave_rate; // TS must ask for `rate`; it has, in the step under way
    bool jumps;          // the next step crosses a jump of the data, and its error does not count
    const char *trouble; // why the latest step had to be cut, if it was

    bool met_undefined; // a stage of that step failed on a value that is not finite

    // Of the stage under way: the function's norms, and two bounds on their ratio.
    double first_norm, norm, goal;
    double needed_drop, least_drop;

    // While history is being replayed: the two ends of the step.
    Vec known[2];
} Integrator;

// All of these are collective.

// Starts from the system's solution. Destroy it even if this fails.
int integrator_create(System *system, const TimeSettings *settings, Integrator *integrator);
void integrator_destroy(Integrator *integrator);

// Sets `rate` from the equations. Constraints that x violates are met first, which changes x.
int integrator_find_rate(Integrator *integrator, double t, double dt);

// Takes a step whose result is known, so that TS has it in its history.
int integrator_replay(Integrator *integrator, double t, double dt, Vec from, Vec to);

// One step from t, of at most dt: one that fails is tried again smaller. `taken` is 0 if none
// succeeded, and `next` is what the error control proposes.
int integrator_step(Integrator *integrator, int64_t steps_before, double t, double dt,
                    double *taken, double *next);
