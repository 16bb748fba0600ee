// [integral]: expressions of the solution over the domain or over boundaries.
#pragma once

#include "base/total.h"
#include "results/evaluator.h"
#include "results/settings.h"

typedef struct {
    int count;
    const IntegralSettings *settings;
    Subject *subject[2]; // of those over the domain, and of those along boundaries
    Evaluator *inside[SHAPES], *edge[SHAPES][MAX_EDGES];
    double *values; // at an evaluator's points
    Total *total;
} Integrals;

int integrals_create(Pool *pool, const Solution *solution, const MonitorSettings *settings,
                     Integrals *integrals);

// Collective.
void integrals_measure(const Integrals *integrals, double *values);
