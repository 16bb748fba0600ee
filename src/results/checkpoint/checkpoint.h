// checkpoint.h5: all that a run needs to go on as if unbroken, on any number of ranks.
#pragma once

#include "results/average.h"
#include "solve/stepper.h"

typedef struct {
    Stepper *stepper;
    Average *average;    // or NULL
    const char *config;  // the case's text
    int64_t file_digest; // of the mesh file, from mesh_file_digest
} RunState;

// What a file says of the case that wrote it.
typedef struct {
    const char *config, *equations;
    int nc;
    const char *const *components;
} StoredCase;

// All of these are collective.

int checkpoint_write(const char *path, const RunState *state, bool single_writer);

// Fails unless a checkpoint could be written now. Leaves nothing behind.
int checkpoint_try(const char *path, const RunState *state, bool single_writer);

// Fills a stepper that is created and not yet started, and the average. Refuses a file that is
// damaged or does not fit them. What its components mean is for the caller to check.
int checkpoint_resume(const char *path, const RunState *state, Pool *pool, StoredCase *origin);
