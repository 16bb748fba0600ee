// How fast the boundary conditions change the cells next to them, against the solution's size
// there.
#pragma once

#include "dg/operator.h"

// Rates, 1/time. A jump that has long stood at a boundary is balanced by its cell, and is no pull.
typedef struct {
    double now;   // from what the data have done since the earlier time
    double ahead; // from what they will do until the later one, if the state stays
} BoundaryPull;

// The largest on this rank. `time` is earlier, now and later; if the first is -INFINITY, all jumps
// are new. `radius` is from operator_spectral_radii.
BoundaryPull boundary_pull(const Operator *op, const double *u, const SpectralRadius *radius,
                           const double time[3]);

// Of a front that they may have sent in, over the reference scales.
typedef struct {
    double height; // the most that a component varies within a cell
    double size;   // of the solution
} Front;

Front highest_front(const Operator *op, const double *u); // on this rank
