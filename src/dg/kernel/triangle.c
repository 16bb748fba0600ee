// The triangle's maps, as dense matrices. Its sums are nodal values already.
#include <string.h>

#include "dg/kernel/element.h"
#include "master/dense.h"

// One dense product from consecutive points, starting at `first`, to consecutive points.
static int append_dense(Pool *pool, const Element *e, LinearMap *map, int first, Product p) {
    SCRATCH(scratch);
    p.lines = 1, p.source = MAP_IN, p.target = MAP_OUT;
    p.from = index_lattice(&scratch, first, 1, 0, p.columns, 1);
    p.to = index_lattice(&scratch, 0, 1, 0, p.rows, 1);
    return map_append(pool, map, e->nc, &p);
}

static int flux_maps(Pool *pool, Element *e, const double *lifting) {
    SCRATCH(scratch);
    const int n = e->nodes, m = e->points, width = e->flux_points;
    double *basis, *inverse, *weighted, *tested, *integrals, *source, *edges;
    NEW(&scratch, basis, m * n);
    NEW(&scratch, inverse, n * n);
    NEW(&scratch, weighted, n * m);
    NEW(&scratch, tested, n * width);
    NEW(&scratch, integrals, n * width);
    NEW(&scratch, source, n * m);
    NEW(&scratch, edges, n * e->edge_points);
    for (int q = 0; q < m; q++) {
        double slope[MAX_NODES][2];
        reference_basis(e->shape, DG2D_LOBATTO, e->order, e->xi[q], &basis[(size_t)q * n], slope);
        for (int i = 0; i < n; i++) {
            weighted[i * m + q] = e->weight[q] * basis[q * n + i];
            for (int d = 0; d < 2; d++) tested[i * width + d * m + q] = e->weight[q] * slope[i][d];
        }
    }
    memcpy(inverse, e->reference_mass, sizeof *inverse * n * n);
    TRY(dense_invert(n, inverse));
    dense_multiply(n, n, width, inverse, tested, integrals);
    dense_multiply(n, n, m, inverse, weighted, source);
    for (int i = 0; i < n; i++)
        for (int q = 0; q < e->edge_points; q++)
            integrals[i * width + 2 * m + q] = edges[i * e->edge_points + q] =
                -lifting[i * e->edge_points + q];

    TRY(append_dense(pool, e, &e->interpolate, 0,
                     (Product){.rows = m, .columns = n, .matrix = basis, .points = m}));
    TRY(append_dense(pool, e, &e->integrate, 0,
                     (Product){.rows = n, .columns = width, .matrix = integrals}));
    TRY(append_dense(
        pool, e, &e->integrate_edges, 2 * m,
        (Product){.rows = n, .columns = e->edge_points, .matrix = edges, .add = true}));
    TRY(append_dense(pool, e, &e->integrate_source, 0,
                     (Product){.rows = n, .columns = m, .matrix = source, .add = true}));
    return append_dense(pool, e, &e->finish[1], 0,
                        (Product){.rows = n, .columns = n, .matrix = e->reference_mass});
}

static int gradient_map(Pool *pool, Element *e) {
    SCRATCH(scratch);
    const int n = e->nodes;
    double xi[MAX_NODES][2], slope[MAX_NODES][2], *matrix;
    NEW(&scratch, matrix, 2 * n * n);
    reference_nodes(e->shape, DG2D_LOBATTO, e->order, xi);
    for (int i = 0; i < n; i++) {
        reference_basis(e->shape, DG2D_LOBATTO, e->order, xi[i], NULL, slope);
        for (int d = 0; d < 2; d++)
            for (int k = 0; k < n; k++) matrix[(d * n + i) * n + k] = slope[k][d];
    }
    return append_dense(pool, e, &e->gradient, 0,
                        (Product){.rows = 2 * n, .columns = n, .matrix = matrix});
}

// Two of the three edges have a normal with a part along direction d.
static int lift_map(Pool *pool, Element *e, const double *lifting, int d) {
    SCRATCH(scratch);
    const int n = e->nodes, columns = 2 * e->per_edge;
    double *matrix;
    int from[columns], k = 0;
    NEW(&scratch, matrix, n * columns);
    for (int q = 0; q < e->edge_points; q++) {
        const double *normal = e->normal[q / e->per_edge];
        if (normal[d] == 0) continue;
        for (int i = 0; i < n; i++)
            matrix[i * columns + k] = normal[d] * lifting[i * e->edge_points + q];
        from[k++] = q;
    }
    const int *to = index_lattice(&scratch, d * n, 1, 0, n, 1);
    return map_append(pool, &e->lift, e->nc,
                      &(Product){n, columns, 1, matrix, from, to, MAP_IN, MAP_OUT, 0, true});
}

int triangle_maps(Pool *pool, Element *e, const double *lifting) {
    e->sums = e->nodes;
    e->flux_points = 2 * e->points + e->edge_points;
    TRY(flux_maps(pool, e, lifting));
    TRY(gradient_map(pool, e));
    TRY(lift_map(pool, e, lifting, 0));
    return lift_map(pool, e, lifting, 1);
}
