// What is measured of the last state alone. Both functions are collective.
#pragma once

#include "results/readout.h"
#include "results/settings.h"

typedef struct {
    double l2, linf;
} Error;

// One for each of settings->exact, by a rule well above the solution's order.
int measure_errors(const Solution *solution, const MonitorSettings *settings, Error *error);

// The least and greatest value at the nodes, for each of readout->instant fields.
int measure_ranges(const Readout *readout, double (*range)[2]);
