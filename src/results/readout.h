// The fields that output shows: variables, derived fields, shock fields, and averages.
#pragma once

#include "results/average.h"

enum { MAX_READOUTS = MAX_FIELDS + 2 * MAX_COMPONENTS };

typedef struct {
    const Solution *solution;
    const Average *average; // or NULL
    int instant, count;     // the first `instant` are the first of field_names
    const char *name[MAX_READOUTS + 1];
} Readout;

int readout_create(Pool *pool, const Solution *solution, const Average *average, Readout *readout);

// values[field][sampler->n]. Until averaging starts, the mean is the present state.
void readout_evaluate(const Readout *readout, Sampler *sampler, int cell, double *values);
