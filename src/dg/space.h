// Piecewise polynomials on a part. A function of the space is an array [cell][node][component]
// of values at Lobatto nodes, cells in the part's order: the layout of PETSc and HDF5 too.
#pragma once

#include "parallel/part.h"

typedef struct Space {
    const Part *part;
    int order, nc;
    int64_t *first_node; // [cells + 1]
    int64_t nodes, global_nodes;
} Space;

// Not collective.
int space_create(Pool *pool, const Part *part, int order, int nc, Space **space);

static inline size_t space_values(const Space *space) {
    return (size_t)space->nodes * space->nc;
}

static inline size_t cell_offset(const Space *space, int cell) {
    return (size_t)space->first_node[cell] * space->nc;
}
