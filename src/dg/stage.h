// Runge-Kutta stages, each fused with its evaluation of R.
#pragma once

#include "dg/operator.h"

// With r = R(in, t) / mass, and a running sum that the operator keeps:
//
//     sum = keep sum + r,    out = of_base base + of_in in + of_rate (sum if adds_sum, else r).
//
// All arrays have the operator's state size. A stage's `out` is the next one's `in`, and is no
// stage's `base`. It is its own `in` only if the stages were planned in place.
typedef struct {
    double t;
    double *in, *out;
    const double *base;
    double keep, of_base, of_in, of_rate;
    bool adds_sum;
    bool limited; // with shocks = on: `out` is kept positive
} Stage;

// The first place where a stage gave a value that is not finite.
typedef struct {
    int stage;    // -1 if there is none
    int cell;     // of several, the one with the lowest number
    int variable; // in app_variables: one that should have been positive, or else -1
    int component;
} Breakdown;

// Only an app with viscous terms can go in place: its second pass comes after all reading.
typedef struct {
    int stages;
    bool with_sum, in_place;
} StagePlan;

// Not collective. Once, before operator_run_stages.
int operator_plan_stages(Operator *op, StagePlan plan);

// Collective, but waits for neighbours alone.
Breakdown operator_run_stages(Operator *op, const Stage *stage);
