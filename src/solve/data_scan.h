// Scans the data once, all over the mesh and through the whole run, for changes that pass between
// the few points at which the steps watch them.
#pragma once

#include "dg/signals.h"

typedef struct {
    double interval; // between its samples
    double *longest; // [interval]: of a step that enters it; NULL if the few points see all
} DataScan;

// Collective. Cubics are to follow the data to `tolerance` of their range.
int data_scan_create(Pool *pool, const Discretization *discretization, double duration,
                     double tolerance, DataScan *scan);

// `end`, or the earlier one that the scan asks of a step from t.
double data_scan_step_end(const DataScan *scan, double t, double end);
