// The Jacobian as a PETSc matrix, for direct solvers and for PETSc's own preconditioners.
#pragma once

#include <petscmat.h>

#include "dg/jacobian.h"

typedef struct {
    const Space *space;
    bool viscous, wide; // wide: the stencil reaches the neighbours' neighbours
    double *number;     // a state array with each node's global number as its first component
    double *block;
    Mat matrix;
} Assembly;

// Collective. Destroy it even if its creation failed.
int assembly_create(Pool *pool, const Problem *problem, const Space *space, Operator *op,
                    Assembly *assembly);
void assembly_destroy(Assembly *assembly);

// A JacobianVisitor that adds to assembly->matrix.
int assembly_add(const CellJacobian *jacobian, void *assembly);

static inline bool problem_is_viscous(const Problem *problem) {
    return problem->app.fvisv || problem->shocks;
}
