// Errors against [exact], by a rule well above the solution's order.
#pragma once

#include "dg/sampler.h"
#include "results/settings.h"

enum { ERROR_L2, ERROR_LINF, ERROR_READINGS };

typedef struct {
    int count;
    const ExactSettings *exact;
    Sampler *sampler[SHAPES];
    double *values; // at a sampler's points
} Errors;

int errors_create(Pool *pool, const Solution *solution, const MonitorSettings *settings,
                  Errors *errors);

// Collective. values[field][ERROR_READINGS].
void errors_measure(const Errors *errors, const Solution *solution, double *values);
