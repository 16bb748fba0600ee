// Counts a program's blocking reductions, those of its libraries too. Load it with LD_PRELOAD;
// rank 0 writes its count into the file reductions.txt.
#include <mpi.h>
#include <stdio.h>

#define EXPORTED __attribute__((visibility("default")))

static long reductions;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI has its own names
EXPORTED int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op,
                           MPI_Comm comm) {
    int ranks;
    PMPI_Comm_size(comm, &ranks);
    reductions += ranks > 1;
    return PMPI_Allreduce(from, to, count, type, op, comm);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

EXPORTED int MPI_Finalize(void) {
    int rank;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    FILE *file = rank == 0 ? fopen("reductions.txt", "w") : NULL;
    if (file) fprintf(file, "%ld\n", reductions), fclose(file);
    return PMPI_Finalize();
}
