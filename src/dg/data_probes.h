// A few points of the mesh at which a problem's data are watched in time. Every rank has the same
// ones, whatever the partition.
#pragma once

#include "dg/discretization.h"

enum { DATA_PROBES = 16 };

typedef struct {
    // In the callbacks' layout, as the solution was when they were placed:
    double x[2 * DATA_PROBES], normal[2 * DATA_PROBES], region[DATA_PROBES];
    double u[MAX_COMPONENTS * DATA_PROBES], q[2 * MAX_COMPONENTS * DATA_PROBES];
} DataProbes;

// Collective. On the edges that have that condition, or inside cells if it is -1. `found` says
// whether there are any.
int data_probes_place(const Discretization *discretization, int condition, DataProbes *probes,
                      bool *found);

// Calls `visit` with points that cover this rank's cells, or its edges that have that condition,
// about as finely as the solution resolves. They do not depend on the partition; some may repeat.
typedef int ProbesVisitor(void *context, const DataProbes *probes);
int data_probes_cover(const Discretization *discretization, int condition, ProbesVisitor *visit,
                      void *context);

static inline Samples data_probes_samples(const DataProbes *probes, double t) {
    return (Samples){DATA_PROBES, probes->x, probes->x + DATA_PROBES, t, probes->region, NULL};
}
