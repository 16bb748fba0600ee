// A solution from a checkpoint alone, for pictures and for [initial] file.
#pragma once

#include "dg/solution.h"

typedef struct Result {
    Pool pool;
    const char *config;            // for case_read, with READ_EQUATIONS
    const char *equations;         // the app's name
    const char *const *components; // its conserved names
    int64_t step;

    // Each rank has a stretch of the triangles and one of the quads, in the mesh file's order.
    // Of a link only `boundary` is known; there are no transforms.
    Part *part;
    Space *space;
    Solution solution;       // the caller sets its problem, if it wants fields
    double *mean, *variance; // of the variables, as functions of the space; or NULL
} Result;

// Collective. Verifies every checksum.
int result_read(MPI_Comm comm, const char *path, Result **result);
void result_destroy(Result *result);
