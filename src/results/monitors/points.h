// Fields at fixed points, for probes and lines.
#pragma once

#include "parallel/locate.h"
#include "results/readout.h"

typedef struct {
    int count;
    const double (*x)[2];
    Location *at; // cell is -1 where another rank has the point, or none
    bool *inside; // the mesh
    Sampler *sampler[SHAPES];
} Points;

// Both are collective. `x` must outlive the points.
int points_locate(Pool *pool, const Space *space, const PartLocator *locator, int count,
                  const double (*x)[2], Points *points);

// values[point][field] for the first `fields` of the readout; NAN outside the mesh.
void points_evaluate(const Points *points, const Readout *readout, int fields, double *values);
