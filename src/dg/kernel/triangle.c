// Builds the triangle's tables.
#include "dg/kernel/triangle.h"

#include <string.h>

#include "master/dense.h"

typedef struct {
    Pool *pool, *scratch;
    Element *e;
    TriangleTables *tables;
    double *inverse_mass;
} Builder;

static void swap_points(Element *e, int a, int b) {
    const double was[3] = {e->xi[a][0], e->xi[a][1], e->weight[a]};
    e->xi[a][0] = e->xi[b][0], e->xi[a][1] = e->xi[b][1], e->weight[a] = e->weight[b];
    e->xi[b][0] = was[0], e->xi[b][1] = was[1], e->weight[b] = was[2];
}

static int find_image(const Element *e, int point, int first, int end) {
    for (int q = first; q < end; q++)
        if (hypot(e->xi[q][0] - e->xi[point][1], e->xi[q][1] - e->xi[point][0]) < 1e-12) return q;
    return -1;
}

static int arrange_ranges(Element *e, PointRange *range) {
    int pairs = 0;
    for (int q = 0; q < e->points - pairs; q++) {
        const int image = find_image(e, q, q, e->points - pairs);
        if (image < 0)
            return FAILURE("the triangle's rule of degree %d is not symmetric", e->spec.degree);
        if (image == q) continue;
        swap_points(e, image, e->points - 1 - pairs);
        swap_points(e, q, pairs++);
    }
    range[0] = (PointRange){0, e->points, pairs};
    range[1] = (PointRange){e->points, e->per_edge, e->per_edge / 2};
    range[2] = (PointRange){e->points + e->per_edge, 2 * e->per_edge, e->per_edge};
    return DG2D_OK;
}

static void fold_node_entries(const Element *e, double *row) {
    for (int j = 0; j <= e->order; j++)
        for (int i = j + 1; i + j <= e->order; i++)
            fold_entries(&row[lattice_node(e->shape, e->order, i, j)],
                         &row[lattice_node(e->shape, e->order, j, i)]);
}

// The basis at xi, or its derivative along xi.
static void basis_row(const Element *e, const double xi[2], bool slope, double *row) {
    double gradient[MAX_NODES][2];
    reference_basis(e->shape, DG2D_LOBATTO, e->order, xi, row, gradient);
    for (int k = 0; k < e->nodes && slope; k++) row[k] = gradient[k][0];
}

// What a value at xi, with that weight, adds to the nodes.
static void lifted_column(const Builder *b, const double xi[2], double weight, bool slope,
                          double *column) {
    double row[MAX_NODES];
    basis_row(b->e, xi, slope, row);
    dense_multiply(b->e->nodes, b->e->nodes, 1, b->inverse_mass, row, column);
    for (int k = 0; k < b->e->nodes; k++) column[k] *= weight;
}

// The points of a range in the kernels' order: each pair's two, then those on the mirror.
static int point_in_loop_order(const PointRange *range, int k) {
    if (k >= 2 * range->pairs) return range->first + k - range->pairs;
    return range->first + (k % 2 ? range->count - 1 - k / 2 : k / 2);
}

// In all its forms, from flux[columns][nodes].
static int store_flux_table(const Builder *b, const double *flux, int columns) {
    TriangleTables *tables = b->tables;
    const int p = b->e->order, n = b->e->nodes;
    NEW(b->pool, tables->flux, columns * n);
    NEW(b->pool, tables->wide_flux, has_wide_flux(n) ? columns * n : 0);
    NEW(b->pool, tables->tiled_flux, columns * (n + 2 * TILE_NODES));
    NEW(b->pool, tables->terms, 2 * columns);
    memcpy(tables->flux, flux, sizeof *flux * columns * n);
    for (int k = 0; k < columns * n && has_wide_flux(n); k++)
        tables->wide_flux[k] = (Lanes){0} + flux[k];
    for (int odd = 0, row = 0; odd < 2; odd++, row = tiles_for(row) * TILE_NODES)
        for (int j = 0; j <= p; j++)
            for (int i = j + odd; i + j <= p; i++, row++) {
                const int node = lattice_node(DG2D_TRIANGLE, p, odd ? j : i, odd ? i : j);
                for (int k = 0; k < columns; k++)
                    tables->tiled_flux[(row / TILE_NODES * columns + k) * TILE_NODES +
                                       row % TILE_NODES] = flux[k * n + node];
            }
    return DG2D_OK;
}

static int flux_tables(const Builder *b) {
    const Element *e = b->e;
    TriangleTables *tables = b->tables;
    const size_t n = e->nodes;
    NEW(b->pool, tables->value, n * e->points);
    double *flux;
    NEW(b->scratch, flux, n * (e->points + e->edge_points));
    for (int k = 0; k < e->points; k++) {
        const int q = point_in_loop_order(&tables->range[0], k);
        basis_row(e, e->xi[k], false, tables->value + k * n);
        fold_node_entries(e, tables->value + k * n);
        lifted_column(b, e->xi[q], e->weight[q], true, flux + k * n);
        fold_node_entries(e, flux + k * n);
    }
    double *column = flux + n * e->points;
    for (const PointRange *range = tables->range + 1; range < tables->range + RANGES; range++)
        for (int k = 0; 2 * k < range->count; k++, column += n) {
            // The middle of an edge is taken as a pair of halves.
            const double weight = e->weight[range->first + k] / (k < range->pairs ? 1 : 2);
            lifted_column(b, e->xi[range->first + k], -weight, false, column);
            fold_node_entries(e, column);
        }
    return store_flux_table(b, flux, (int)((column - flux) / n));
}

// What the jumps at n Gauss points of each edge add to d/dxi at one of the element's points.
static void lifting_row(const Builder *b, int point, const double *s, const double *weight,
                        double *row) {
    const Element *e = b->e;
    const int n = e->edge_nodes, on = point < e->points ? -1 : (point - e->points) / e->per_edge;
    double value[MAX_NODES], lifted[MAX_NODES], xi[2];
    basis_row(e, e->xi[point], false, value);
    for (int k = 0; k < 3 * n; k++) {
        const int edge = k / n;
        const double times = (on < 0 || e->spec.ldg) + (edge == on ? e->spec.penalty : 0);
        edge_point(e->shape, edge, s[k % n], xi);
        lifted_column(b, xi, times * weight[k % n] * e->normal[edge][0], false, lifted);
        dense_multiply(1, e->nodes, 1, value, lifted, &row[k]);
    }
    for (int k = 0; k < n / 2; k++) fold_entries(&row[k], &row[n - 1 - k]);
    for (int k = 0; k < n; k++) fold_entries(&row[n + k], &row[3 * n - 1 - k]);
}

static int gradient_tables(const Builder *b) {
    SCRATCH(scratch);
    const Element *e = b->e;
    const int n = e->edge_nodes, m = e->per_edge;
    double s[MAX_EDGE_NODES], weight[MAX_EDGE_NODES], *rule_s, *rule_weight, *shorten, *row;
    NEW(&scratch, rule_s, m);
    NEW(&scratch, rule_weight, m);
    NEW(b->pool, shorten, n * m);
    TRY(gauss_rule(n, s, weight));
    TRY(gauss_rule(m, rule_s, rule_weight));
    NEW(b->pool, row, (e->nodes + 3 * n) * (e->points + e->edge_points));
    b->tables->gradient = row, b->tables->shorten = shorten;
    for (const PointRange *range = b->tables->range; range < b->tables->range + RANGES; range++)
        for (int k = 0; k < range->count; k++, row += e->nodes + 3 * n) {
            basis_row(e, e->xi[point_in_loop_order(range, k)], true, row);
            fold_node_entries(e, row);
            lifting_row(b, point_in_loop_order(range, k), s, weight, row + e->nodes);
        }
    for (int q = 0; q < m; q++) {
        double value[MAX_EDGE_NODES];
        line_basis(n, s, rule_s[q], value, NULL);
        for (int k = 0; k < n; k++) shorten[k * m + q] = rule_weight[q] * value[k] / weight[k];
    }
    return DG2D_OK;
}

static int dense_maps(const Builder *b) {
    SCRATCH(scratch);
    Element *e = b->e;
    const int n = e->nodes, m = e->points;
    const int *each = index_lattice(&scratch, 0, 1, 0, m > n ? m : n, 1);
    double *source, column[MAX_NODES];
    NEW(b->pool, source, (n + SOURCE_ROWS) * m);
    e->source_matrix = source;
    for (int q = 0; q < m; q++) {
        lifted_column(b, e->xi[q], e->weight[q], false, column);
        for (int k = 0; k < n; k++) source[k * m + q] = column[k];
    }
    TRY(map_append(b->pool, &e->integrate_source, e->nc,
                   &(Product){n, m, 1, source, each, each, MAP_IN, MAP_OUT, 0, true}));
    return map_append(
        b->pool, &e->to_weak, e->nc,
        &(Product){n, n, 1, e->reference_mass, each, each, MAP_IN, MAP_OUT, 0, false});
}

int triangle_complete(Pool *pool, Element *e) {
    SCRATCH(scratch);
    Builder b = {.pool = pool, .scratch = &scratch, .e = e};
    NEW(pool, b.tables, 1);
    NEW(&scratch, b.inverse_mass, e->nodes * e->nodes);
    memcpy(b.inverse_mass, e->reference_mass, sizeof(double) * e->nodes * e->nodes);
    TRY(dense_invert(e->nodes, b.inverse_mass));
    e->tables = b.tables;
    TRY(arrange_ranges(e, b.tables->range));
    const PointRange *usual = &USUAL_RULE[e->order];
    choose_kernels(e, TRIANGLE_KERNELS,
                   e->spec.affine && e->points == usual->count &&
                           b.tables->range[0].pairs == usual->pairs
                       ? USUAL_RULES
                       : ANY_RULES);
    TRY(flux_tables(&b));
    TRY(gradient_tables(&b));
    return dense_maps(&b);
}
