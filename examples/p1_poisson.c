// -lap u = f with linear finite elements, on the mesh library alone, as in the P2MESH paper.
//
//     cc p1_poisson.c $(pkg-config --cflags --libs dg2d) -lm -o p1_poisson
//     ./p1_poisson [MESH]
//
// The source and the boundary values are those of a known solution, and the error is printed.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <dg2d/mesh.h>

static double exact(const double *x) {
    return sin(2 * x[0]) * cos(x[1]);
}

static double source(const double *x) {
    return 5 * exact(x);
}

// The stiffness matrix has one entry for each face, and its rows sum to zero.
static void assemble(const dg2d_mesh *mesh, double *coupling, double *load) {
    static const double SLOPE[3][2] = {{-1, -1}, {1, 0}, {0, 1}}, MIDDLE[2] = {1. / 3, 1. / 3};
    for (int cell = 0; cell < mesh->nt; cell++) {
        double x[2], inverse[4], gradient[3][2];
        const double area = dg2d_mesh_map(mesh, cell, MIDDLE, x, NULL, inverse) / 2;
        for (int k = 0; k < 3; k++)
            for (int d = 0; d < 2; d++)
                gradient[k][d] = SLOPE[k][0] * inverse[d] + SLOPE[k][1] * inverse[2 + d];
        for (int k = 0; k < 3; k++) {
            const double *a = gradient[(k + 1) % 3], *b = gradient[(k + 2) % 3];
            const int face = mesh->t2f[3 * cell + k];
            coupling[face < 0 ? -1 - face : face] += area * (a[0] * b[0] + a[1] * b[1]);
            load[mesh->t[3 * cell + k]] += area * source(x) / 3;
        }
    }
}

// The matrix's row of a vertex, times u.
static double row_times(const dg2d_mesh *mesh, const double *coupling, int v, const double *u) {
    double sum = 0;
    for (int k = mesh->p2f_start[v]; k < mesh->p2f_start[v + 1]; k++) {
        const int face = mesh->p2f[k], *ends = mesh->f + (size_t)4 * face;
        sum += coupling[face] * (u[ends[0] == v ? ends[1] : ends[0]] - u[v]);
    }
    return sum;
}

// Conjugate gradients on the interior vertices. `residual` holds the load at first.
static int solve(const dg2d_mesh *mesh, const double *coupling, double *u, double *residual,
                 double *step, double *image) {
    const int *first = mesh->plist, *end = first + mesh->npi;
    double square = 0;
    for (const int *v = first; v < end; v++) {
        step[*v] = residual[*v] -= row_times(mesh, coupling, *v, u);
        square += residual[*v] * residual[*v];
    }
    int iterations = 0;
    for (const double enough = 1e-24 * square; square > enough; iterations++) {
        double curvature = 0, next = 0;
        for (const int *v = first; v < end; v++) {
            image[*v] = row_times(mesh, coupling, *v, step);
            curvature += step[*v] * image[*v];
        }
        for (const int *v = first; v < end; v++) {
            u[*v] += square / curvature * step[*v];
            residual[*v] -= square / curvature * image[*v];
            next += residual[*v] * residual[*v];
        }
        for (const int *v = first; v < end; v++) step[*v] = residual[*v] + next / square * step[*v];
        square = next;
    }
    return iterations;
}

int main(int argc, char **argv) {
    const dg2d_mesh_shape square = {
        .version = DG2D_MESH_VERSION, .shape = "rectangle", .cells = {32, 32}};
    dg2d_mesh *mesh;
    int status =
        argc > 1 ? dg2d_mesh_from_file(argv[1], &mesh) : dg2d_mesh_from_shape(&square, &mesh);
    if (status) return fprintf(stderr, "%s\n", dg2d_error_message()), status;
    const size_t n = mesh->np;
    double *u = mesh->nv == 3 && mesh->porder == 1 ? calloc(4 * n + mesh->nf, sizeof *u) : NULL;
    if (!u) {
        fputs("this takes straight triangles that fit in memory\n", stderr);
        dg2d_mesh_destroy(mesh);
        return DG2D_BAD_INPUT;
    }
    double *load = u + n, *coupling = u + 4 * n, error = 0;
    for (size_t k = mesh->npi; k < n; k++)
        u[mesh->plist[k]] = exact(mesh->p + (size_t)2 * mesh->plist[k]);
    assemble(mesh, coupling, load);
    const int iterations = solve(mesh, coupling, u, load, u + 2 * n, u + 3 * n);
    for (size_t v = 0; v < n; v++) error = fmax(error, fabs(u[v] - exact(mesh->p + 2 * v)));
    printf("%zu vertices, %d iterations, largest error %.3e\n", n, iterations, error);
    free(u);
    dg2d_mesh_destroy(mesh);
    return DG2D_OK;
}
