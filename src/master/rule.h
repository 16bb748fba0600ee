// Quadrature on [0, 1] and on the reference cells. All weights are positive.
#pragma once

#include "base/pool.h"
#include "master/reference.h"

typedef struct {
    int count;
    double (*point)[2];
    double *weight;
} Rule;

static inline int gauss_points_for(int degree) {
    return degree / 2 + 1;
}

// Gauss-Legendre points, ascending, exactly symmetric about 1/2. Needs no PETSc started.
int gauss_rule(int count, double *point, double *weight);

// A product of Gauss rules, collapsed into the triangle's corner 0, first coordinate fastest. Exact
// to `degree` (on the quad, in each coordinate). Needs no PETSc started.
int product_rule(Pool *pool, dg2d_shape shape, int degree, Rule *rule);

// The smallest rule we have of that degree. Needs runtime_start.
int cell_rule(Pool *pool, dg2d_shape shape, int degree, Rule *rule);
