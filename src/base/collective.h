// Failing together. A function marked "collective" returns the same status on every rank.
#pragma once

#include <mpi.h>

#include "base/error.h"

int first_failure(MPI_Comm comm, int status);

// Collective. If any rank failed, all get the status and message of the lowest one that did.
// Work that can fail on one rank alone goes in a function of its own, wrapped in this, before
// the next communication.
static inline int agree(MPI_Comm comm, int status) {
    int first = first_failure(comm, status);
    return first ? first : status; // shows static analysis that a failure stays one
}

#define TRY_ALL(comm, call) TRY(agree(comm, call))

int comm_rank(MPI_Comm comm);
int comm_size(MPI_Comm comm);
