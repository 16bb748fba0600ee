// The output directory: one run at a time, and nothing of an earlier run lost.
#pragma once

#include <limits.h>
#include <mpi.h>
#include <stdbool.h>

#include "base/pool.h"

#define CHECKPOINT_FILE "checkpoint.h5"
#define HISTORY_FILE "history.csv"
#define PICTURE_FILE "solution.png"
#define SERIES_FILE "solution.pvd"
#define SUMMARY_FILE "summary.json"
#define FRAME_FILE "solution-%04d.vtu"
#define LINE_FILE "%s.csv"
#define SURFACE_FILE "%s-surface.csv"

typedef struct {
    char text[PATH_MAX];
} Path;
Path path_in(const char *folder, const char *name);
Path path_beside(const char *file, const char *name); // unless the name is absolute

// The number in a name of the form FRAME_FILE, or -1.
int frame_number(const char *name);

// Start with {.comm = ..., .path = ...}.
typedef struct {
    MPI_Comm comm;
    const char *path;
    bool claimed;
    int lock; // a descriptor, on rank 0
} Directory;

// All of these but the last are collective.

// Fails if the directory could not be made or written to. Changes nothing.
int directory_check(const Directory *directory);

// Takes the lock, unless it is ours already. Without `create`, a missing directory stays unclaimed.
int directory_claim(Directory *directory, bool create);

typedef enum {
    SET_ASIDE_NOTHING, // the run goes on from the directory's checkpoint
    SET_ASIDE_STATE,   // from another checkpoint of the same run
    SET_ASIDE_ALL      // it is another run
} SetAside;

// Moves files to previous/, and notes the further names (ended by NULL) that this run will write.
int directory_begin(const Directory *directory, SetAside what, const char *const *names);

void directory_release(Directory *directory);
