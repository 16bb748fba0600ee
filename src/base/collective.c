#include "base/collective.h"

#include <limits.h>
#include <stdio.h>

int comm_rank(MPI_Comm comm) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    return rank;
}

int comm_size(MPI_Comm comm) {
    int size;
    MPI_Comm_size(comm, &size);
    return size;
}

int first_failure(MPI_Comm comm, int status) {
    int first[2] = {status ? comm_rank(comm) : INT_MAX, status};
    MPI_Allreduce(MPI_IN_PLACE, first, 1, MPI_2INT, MPI_MINLOC, comm);
    if (first[0] == INT_MAX) return DG2D_OK;
    char message[ERROR_MESSAGE_SIZE] = {0};
    snprintf(message, sizeof message, "%s", dg2d_error_message());
    MPI_Bcast(message, sizeof message, MPI_CHAR, first[0], comm);
    error_set("%s", message);
    return first[1];
}
