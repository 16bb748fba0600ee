#include "base/gather.h"

#include <limits.h>
#include <stdint.h>

#include "base/collective.h"

int gather_items(MPI_Comm comm, Pool *pool, const void *items, int count, size_t item_size,
                 void **all, int *total) {
    SCRATCH(scratch);
    const int ranks = comm_size(comm);
    int64_t sum = count;
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT64_T, MPI_SUM, comm);
    if (sum > INT_MAX) return FAILURE("cannot gather more than %d items on one rank", INT_MAX);
    *total = comm_rank(comm) == 0 ? (int)sum : 0;
    *all = pool_allocate(pool, *total, item_size);
    int *counts = pool_allocate(&scratch, ranks, 2 * sizeof *counts);
    TRY_ALL(comm, counts && *all ? DG2D_OK : DG2D_FAILED);
    int *start = counts + ranks;
    MPI_Gather(&count, 1, MPI_INT, counts, 1, MPI_INT, 0, comm);
    for (int rank = 1; rank < ranks; rank++) start[rank] = start[rank - 1] + counts[rank - 1];
    MPI_Datatype item;
    MPI_Type_contiguous((int)item_size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Gatherv(items, count, item, *all, counts, start, item, 0, comm);
    MPI_Type_free(&item);
    return DG2D_OK;
}
