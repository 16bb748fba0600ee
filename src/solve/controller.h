// What a method remembers from one step to the next, besides functions of the space. Checkpoints
// store it as its words, so members are doubles and keep their places. All 0 is a fresh start.
#pragma once

enum { CONTROLLER_WORDS = 16, STORED_MEANS = 13 };

// The largest of each over the mesh. A cell's speed and diffusivity are its rates over its weights.
typedef struct {
    double radius, speed, diffusivity, reaction;
} RateBound;

typedef struct {
    double rate;         // one over the limit of stability
    double renewal;      // the step at which to find it anew
    double next_sensing; // the step at which to look for shocks; 0 unless the flow is quiet
    double smooth_until; // the data need no look before this time
    double peak;         // the solution's largest size so far, over its scales; 0 without sources
    double ramp;         // after a start at rest: a least rate, which falls with each step
    RateBound bound;     // with scheme = multirate: what the levels are made for
    double bounded;      // the step at which that was found
    double front;        // its height over the solution's size, when that last changed
    double wary_until;   // the step before which a front from a boundary needs a margin
} ExplicitController;

typedef struct {
    double next_dt;
    double goal;           // where a fixed step that had to be split will end
    double filled;         // how many history vectors are
    double previous_dt[2]; // BDF's latest steps, the latest first
    double peak;           // the solution's largest amplitude so far, over its scales
} UnsteadyController;

typedef struct {
    double order, cfl;         // being solved, and its CFL number
    double first_norm;         // of the function, when that order began
    double mean[STORED_MEANS]; // of the conserved totals; NAN after the last
} SteadyController;

typedef union {
    double words[CONTROLLER_WORDS];
    ExplicitController explicit_steps;
    UnsteadyController unsteady;
    SteadyController steady;
} Controller;

_Static_assert(sizeof(Controller) == CONTROLLER_WORDS * sizeof(double), "a new checkpoint format");
