#include "master/rule.h"

#include <petscdt.h>
#include <stdbool.h>

#include "base/runtime.h"

enum { MAX_SYMMETRIC_DEGREE = 20 }; // of PETSc's Witherden-Vincent rules

int gauss_rule(int count, double *point, double *weight) {
    TRY_PETSC(PetscDTGaussQuadrature(count, 0, 1, point, weight));
    // Both sides of an edge must see the same points.
    for (int k = 0; 2 * k < count; k++) {
        int mirror = count - 1 - k;
        point[k] = k == mirror ? 0.5 : 1 - point[mirror];
        weight[k] = weight[mirror];
    }
    return DG2D_OK;
}

static int allocate(Pool *pool, int count, Rule *rule) {
    rule->count = count;
    NEW(pool, rule->point, count);
    NEW(pool, rule->weight, count);
    return DG2D_OK;
}

int product_rule(Pool *pool, dg2d_shape shape, int degree, Rule *rule) {
    const int n = gauss_points_for(degree + (shape == DG2D_TRIANGLE));
    double s[n], w[n];
    TRY(gauss_rule(n, s, w));
    TRY(allocate(pool, n * n, rule));
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            const bool collapsed = shape == DG2D_TRIANGLE;
            const double width = collapsed ? s[j] : 1;
            rule->point[j * n + i][0] = s[i] * width;
            rule->point[j * n + i][1] = collapsed ? s[n - 1 - i] * width : s[j];
            rule->weight[j * n + i] = w[i] * w[j] * width;
        }
    return DG2D_OK;
}

int cell_rule(Pool *pool, dg2d_shape shape, int degree, Rule *rule) {
    if (shape == DG2D_QUAD || degree > MAX_SYMMETRIC_DEGREE)
        return product_rule(pool, shape, degree, rule);
    PetscQuadrature symmetric;
    PetscInt count;
    const PetscReal *point, *weight;
    TRY_PETSC(PetscDTSimplexQuadrature(2, degree, PETSCDTSIMPLEXQUAD_MINSYM, &symmetric));
    TRY_PETSC(PetscQuadratureGetData(symmetric, NULL, NULL, &count, &point, &weight));
    int status = allocate(pool, (int)count, rule);
    for (int q = 0; !status && q < count; q++) {
        for (int d = 0; d < 2; d++) rule->point[q][d] = (point[2 * q + d] + 1) / 2;
        rule->weight[q] = weight[q] / 4;
    }
    TRY_PETSC(PetscQuadratureDestroy(&symmetric));
    return status;
}
