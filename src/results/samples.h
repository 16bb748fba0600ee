// Expressions of a solution at any points, as a CSV or HDF5 file.
#pragma once

#include "results/evaluator.h"

typedef struct {
    const char *path; // its suffix chooses the format
    int fields;
    const char *const *name;
    const Expression *const *expression; // which the subject expects

    int points;
    int across;           // the length of a grid's rows, or 0
    const double (*x)[2]; // on rank 0
} SampleRequest;

// Collective. `outside` gets the number of points that are outside the mesh.
int samples_write(const Subject *subject, const SampleRequest *request, int *outside);
