// The values of all sources at each cell's quadrature points.
#pragma once

#include "dg/operator.h"

typedef struct {
    int cell, n;
    const double *source; // [nc][n]
} CellSources;

// Not collective. Visits no cell if there are no sources.
void operator_sources(Operator *op, const double *u, double t,
                      void (*visit)(const CellSources *sources, void *context), void *context);
