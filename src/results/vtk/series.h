// solution.pvd and its frames.
#pragma once

#include "results/readout.h"

typedef struct {
    int number;
    double time;
} Frame;

typedef struct {
    Pool *pool;
    MPI_Comm comm;
    const char *directory;
    bool single_writer;
    Frame latest; // of those that stay; number -1 if there is none

    int frames, capacity; // on rank 0
    Frame *frame;
} Series;

// Collective, once the first four members are set. Keeps an existing series up to `time`.
int series_open(Series *series, double time);

// Collective. A frame that does not `stay` is the state at which a run happened to end: a restart
// replaces it, so that the series is that of an unbroken run.
int series_add(Series *series, const Readout *readout, bool stays);

// The paths of the frames that a .pvd file lists, in its order. Not collective.
int series_list(Pool *pool, const char *path, int *count, const char ***frames);
