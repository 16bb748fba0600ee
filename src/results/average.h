// Time averages and variances of the variables at the nodes, by the trapezoidal rule.
#pragma once

#include "dg/sampler.h"

typedef struct {
    double start;            // as the config gives it
    double duration;         // averaged over so far
    double *mean, *variance; // functions of the space

    double time, *latest; // the variables after the latest step, once it is past `start`
    Sampler *sampler[SHAPES];
} Average;

enum { AVERAGE_ARRAYS = 3 };

int average_create(Pool *pool, const Space *space, double start, Average **average);

// Call the first before any step, also after a restart, and the second after each step.
void average_begin(Average *average, const Solution *solution);
void average_update(Average *average, const Solution *solution);
