// Text files as people save them.
#pragma once

#include <mpi.h>

#include "base/pool.h"

// The file's bytes, followed by a NUL. Refuses at once what is no regular file, or over `limit`.
int file_read(Pool *pool, const char *path, size_t limit, char **bytes, size_t *size);

// Replaces UTF-16, UTF-8 with a mark, or else Windows-1252 by plain UTF-8 with a NUL after it.
// `*bytes` is from `pool`. Line ends stay as they are. `name` is for messages.
int text_decode(Pool *pool, const char *name, char **bytes, size_t *size);

// Collective. Gives the other ranks a copy of rank 0's bytes, under 2 GB, with a NUL after them.
int broadcast_bytes(MPI_Comm comm, Pool *pool, char **bytes, size_t *size);
