// A convergence study through the library. The ranks split into two groups, which solve Poisson's
// equation at different orders side by side, each on a communicator of its own.
//
//     cc run_case.c $(pkg-config --cflags --libs dg2d) -o run_case
//     mpirun -n 4 ./run_case
#include <stdio.h>

#include <dg2d/dg2d.h>

static const char CONFIG[] = "[mesh]\n"
                             "shape = rectangle\n"
                             "cells = 8, 8\n"
                             "[equations]\n"
                             "name = poisson\n"
                             "[source]\n"
                             "u = 2*pi^2*sin(pi*x)*sin(pi*y)\n"
                             "[exact]\n"
                             "u = sin(pi*x)*sin(pi*y)\n"
                             "[boundary *]\n"
                             "type = dirichlet\n"
                             "[output]\n"
                             "picture = off\n";

static int solve(MPI_Comm comm, int order, double *error) {
    char setting[2][64];
    snprintf(setting[0], sizeof setting[0], "discretization.order=%d", order);
    snprintf(setting[1], sizeof setting[1], "output.directory=out/order-%d", order);

    dg2d_case *c;
    int status = dg2d_case_create_from_text(comm, CONFIG, &c);
    for (int k = 0; k < 2 && !status; k++) status = dg2d_case_set(c, setting[k]);
    if (!status) status = dg2d_case_run(c, DG2D_RUN_QUIET);
    if (!status) status = dg2d_case_value(c, "errors.u.l2", error);
    dg2d_case_destroy(c);
    return status;
}

static int study(void) {
    int rank, ranks, status = DG2D_OK;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    int groups = ranks > 1 ? 2 : 1, group = rank % groups;
    MPI_Comm comm;
    MPI_Comm_split(MPI_COMM_WORLD, group, rank, &comm);
    for (int order = 1 + group; order <= 4 && !status; order += groups) {
        double error = 0;
        status = solve(comm, order, &error);
        if (rank != group) continue;
        if (status)
            fprintf(stderr, "%s\n", dg2d_error_message());
        else
            printf("order %d: error %.3e\n", order, error);
    }
    MPI_Comm_free(&comm);
    return status;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    int status = dg2d_initialize(argc, argv);
    if (!status) status = study();
    dg2d_finalize();
    MPI_Finalize();
    return status;
}
