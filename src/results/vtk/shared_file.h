// A staged file of known size, to which all ranks write.
#pragma once

#include "base/staged.h"

typedef struct {
    MPI_Comm comm;
    const char *path;
    StagedFile staged; // on rank 0
    bool parallel;     // else rank 0 writes for all
    MPI_File handle;
} SharedFile;

#define SHARED_FILE(name) SharedFile name __attribute__((cleanup(shared_discard))) = {0}

// All of these are collective. `pool` and `path` must outlive the file.
int shared_open(Pool *pool, MPI_Comm comm, const char *path, int64_t size, bool single_writer,
                SharedFile *file);
int shared_write(SharedFile *file, int64_t offset, size_t bytes, const void *data);
int shared_commit(SharedFile *file);
void shared_discard(SharedFile *file);
