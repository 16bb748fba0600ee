// [integral]: expressions of the solution over the domain or over boundaries.
#pragma once

#include "base/total.h"
#include "dg/sampler.h"
#include "results/settings.h"

typedef struct {
    int count;
    const IntegralSettings *settings;
    Sampler *inside[SHAPES], *edge[SHAPES][MAX_EDGES];
    double *measure, *values; // at a sampler's points
    Total *total;
} Integrals;

int integrals_create(Pool *pool, const Space *space, const MonitorSettings *settings,
                     Integrals *integrals);

// Collective.
void integrals_measure(const Integrals *integrals, const Solution *solution, double *values);
