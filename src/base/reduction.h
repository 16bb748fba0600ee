// The reductions of time steps, which count in the rank's traffic. All of them are collective.
#pragma once

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>

// Of a struct or array of doubles.
#define DOUBLES(object) (double *)&(object), (int)(sizeof(object) / (sizeof(double)))

void reduce_now(MPI_Comm comm, MPI_Op op, double *values, int count);
bool any_rank(MPI_Comm comm, bool mine);

// One that goes on while the ranks work. Its values are MPI's until the finish.
typedef struct {
    bool under_way;
    MPI_Request request;
} Reduction;

void reduction_start(Reduction *reduction, MPI_Comm comm, MPI_Op op, double *values, int count);

// Returns whether it was under way.
bool reduction_finish(Reduction *reduction);
