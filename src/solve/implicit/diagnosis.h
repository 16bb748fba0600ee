// Where the residual of a stalled solve sits, and what is wrong there.
#pragma once

#include "solve/system/system.h"

// Above this drift, the state is taken to be on its way for ever.
static const double STEADY_DRIFT = 0.8;

typedef struct {
    char text[768];
} Diagnosis;

// Collective. `drift` is the distance that the latest steps have covered, over their length: near 1
// if they all go one way. The text is whole sentences, without the last full stop.
int diagnose(System *system, Vec x, double drift, Diagnosis *diagnosis);

// Collective. If a source has no finite value at x or close to it, replaces the text by one that
// says so.
int diagnose_sources(System *system, double t, Vec x, Diagnosis *diagnosis);

// Collective. Refuses an initial state x whose residual is not finite.
int refuse_initial_state(System *system, Vec x);
