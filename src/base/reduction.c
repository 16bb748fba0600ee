#include "base/reduction.h"

#include "base/traffic.h"

void reduce_now(MPI_Comm comm, MPI_Op op, double *values, int count) {
    const double began = MPI_Wtime();
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, op, comm);
    traffic_add_time(REDUCING_SECONDS, began);
}

bool any_rank(MPI_Comm comm, bool mine) {
    double any = mine;
    reduce_now(comm, MPI_MAX, &any, 1);
    return any > 0;
}

// The analyser wants to see a request's start and its end in one function.
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker)
void reduction_start(Reduction *reduction, MPI_Comm comm, MPI_Op op, double *values, int count) {
    const double began = MPI_Wtime();
    MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, op, comm, &reduction->request);
    reduction->under_way = true;
    traffic_add_time(REDUCING_SECONDS, began);
}

bool reduction_finish(Reduction *reduction) {
    if (!reduction->under_way) return false;
    const double began = MPI_Wtime();
    MPI_Wait(&reduction->request, MPI_STATUS_IGNORE);
    reduction->under_way = false;
    traffic_add_time(REDUCING_SECONDS, began);
    return true;
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)
