// Brings a list that is small beside the mesh, such as a wall's edges, to rank 0.
#pragma once

#include <mpi.h>

#include "base/pool.h"

// Collective. `*all` gets the ranks' items in turn and `*total` their number: none but on rank 0.
int gather_items(MPI_Comm comm, Pool *pool, const void *items, int count, size_t item_size,
                 void **all, int *total);
