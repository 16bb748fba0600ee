// Probes, integrals, forces, errors and lines together.
#pragma once

#include "results/monitors/errors.h"
#include "results/monitors/forces.h"
#include "results/monitors/integrals.h"
#include "results/monitors/points.h"

// Where a value stands in the summary: group.name.leaf, or group.name without a leaf.
typedef struct {
    const char *group, *name, *leaf;
} Reading;

typedef struct {
    const MonitorSettings *settings;
    const Readout *readout;

    int readings;
    Reading *reading;
    const char **column; // of each reading in the history
    const char **file;   // the lines' and then the surfaces'; ends with NULL

    Points probes, *line;
    Integrals integrals;
    Forces forces;
    Errors errors; // their readings are the last
} Monitors;

// All of these are collective. The first refuses a probe outside the mesh; see forces_create
// for `duration`.
int monitors_create(Pool *pool, const MonitorSettings *settings, const Readout *readout,
                    Operator *op, double duration, Monitors *monitors);
void monitors_destroy(Monitors *monitors);
void monitors_measure(const Monitors *monitors, double *values);
int monitors_write_files(const Monitors *monitors, const char *directory);
