#include "dg/kernel/element.h"

#include <string.h>

static int place_points(Pool *pool, Element *e) {
    SCRATCH(scratch);
    Rule rule;
    TRY(cell_rule(&scratch, e->shape, e->spec.degree > 1 ? e->spec.degree : 1, &rule));
    e->points = rule.count;
    e->per_edge = gauss_points_for(e->spec.edge_degree);
    e->edge_points = e->edges * e->per_edge;
    NEW(pool, e->xi, e->points + e->edge_points);
    NEW(pool, e->weight, e->points + e->edge_points);
    memcpy(e->xi, rule.point, rule.count * sizeof *e->xi);
    memcpy(e->weight, rule.weight, rule.count * sizeof *e->weight);
    double s[e->per_edge];
    for (int edge = 0; edge < e->edges; edge++) {
        const int first = e->points + edge * e->per_edge;
        double tangent[2];
        edge_tangent(e->shape, edge, tangent);
        e->normal[edge][0] = tangent[1], e->normal[edge][1] = -tangent[0];
        TRY(gauss_rule(e->per_edge, s, e->weight + first));
        for (int q = 0; q < e->per_edge; q++) edge_point(e->shape, edge, s[q], e->xi[first + q]);
    }
    return DG2D_OK;
}

static int find_mass(Pool *pool, Element *e) {
    const int n = e->nodes;
    NEW(pool, e->reference_mass, n * n);
    for (int q = 0; q < e->points; q++) {
        double value[MAX_NODES];
        reference_basis(e->shape, DG2D_LOBATTO, e->order, e->xi[q], value, NULL);
        for (int k = 0; k < n * n; k++)
            e->reference_mass[k] += e->weight[q] * value[k / n] * value[k % n];
    }
    return DG2D_OK;
}

int fold_line_matrix(Pool *pool, int points, int n, const double *matrix, Lanes **folded) {
    NEW(pool, *folded, points * n);
    for (ptrdiff_t first = 0; first < points * n; first += n) {
        double row[MAX_EDGE_NODES + 2];
        memcpy(row, matrix + first, n * sizeof *row);
        for (int i = 0; i < n / 2; i++) fold_entries(&row[i], &row[n - 1 - i]);
        for (int i = 0; i < n; i++) (*folded)[first + i] = (Lanes){0} + row[i];
    }
    return DG2D_OK;
}

Rules choose_kernels(Element *e, const KernelTable table, Rules rules) {
    if (e->per_edge != e->edge_nodes || !table[e->order][rules][0].integrate) rules = ANY_RULES;
    e->kernels = &table[e->order][rules][e->nc == 4];
    return rules;
}

static int edge_tables(Pool *pool, Element *e) {
    SCRATCH(scratch);
    const int n = e->edge_nodes, m = e->per_edge;
    double nodes[MAX_EDGE_NODES], s[m], weight[m], basis[m * n], weighted[n * m];
    line_nodes(DG2D_LOBATTO, e->order, nodes);
    TRY(gauss_rule(m, s, weight));
    for (int q = 0; q < m; q++) {
        line_basis(n, nodes, s[q], &basis[(size_t)q * n], NULL);
        for (int k = 0; k < n; k++) weighted[k * m + q] = weight[q] * basis[q * n + k];
    }
    TRY(fold_line_matrix(pool, m, n, basis, &e->edge_basis));
    return map_append(
        pool, &e->integrate_on_edges, e->nc,
        &(Product){n, m, e->edges, weighted, index_lattice(&scratch, 0, e->edges, m, m, 1),
                   index_lattice(&scratch, 0, e->edges, n, n, 1), MAP_IN, MAP_OUT, 0, false});
}

int element_create(Pool *pool, const ElementSpec *spec, Element **element) {
    if (gauss_points_for(spec->degree) > MAX_LINE_POINTS ||
        gauss_points_for(spec->edge_degree) > MAX_LINE_POINTS)
        return FAILURE("the kernels have no room for a rule of degree %d", spec->degree);
    Element *e;
    NEW(pool, e, 1);
    *e = (Element){.spec = *spec,
                   .shape = spec->shape,
                   .order = spec->order,
                   .nc = spec->nc,
                   .edges = shape_edges(spec->shape),
                   .nodes = shape_nodes(spec->shape, spec->order),
                   .edge_nodes = spec->order + 1};
    TRY(place_points(pool, e));
    TRY(find_mass(pool, e));
    TRY(edge_tables(pool, e));
    NEW(pool, e->spare, (e->points + e->edges * e->edge_nodes) * e->nc + OVERRUN);
    *element = e;
    return e->shape == DG2D_TRIANGLE ? triangle_complete(pool, e) : quad_complete(pool, e);
}
