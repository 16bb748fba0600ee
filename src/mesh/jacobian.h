// Proves that a cell's Jacobian is positive, or finds a point where it is not.
#pragma once

#include "base/pool.h"
#include "mesh/cell.h"

typedef struct JacobianTest JacobianTest;

typedef struct {
    bool positive;
    double scaled; // the least Jacobian over the greatest
    double xi[2];  // where it is least
    double area;
} JacobianRange;

int jacobian_test_create(Pool *pool, dg2d_shape shape, int order, JacobianTest **test);

// `scaled` is right to 0.1% if it is below `of_interest`; otherwise it may be too high.
JacobianRange jacobian_range(const JacobianTest *test, const double (*nodes)[2],
                             double of_interest);
