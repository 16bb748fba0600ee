// Averages over the cells around each vertex, wherever these cells are.
#pragma once

#include "parallel/part.h"

typedef struct {
    const Part *part;
    int count, shared;       // of this rank's vertices; the shared ones come first
    int (*of)[MAX_EDGES];    // [cell][corner]
    double *cells, *sum;     // [vertex]
    double most_cells;       // around any vertex of the mesh
    struct _p_PetscSF *star; // NOLINT(bugprone-reserved-identifier)
    int roots;
    double *root;
} Vertices;

// Collective. Call vertices_destroy even after a failure.
int vertices_create(Pool *pool, const Part *part, Vertices *vertices);
void vertices_destroy(Vertices *vertices);

// Collective. The mean at each corner of value[cell], which is finite and not negative. The result
// does not depend on the order of the cells. Returns false, and sets nothing, if all values are 0.
bool vertices_average(Vertices *vertices, const double *value, double (*mean)[MAX_EDGES]);
