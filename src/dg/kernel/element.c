#include "dg/kernel/element.h"

#include <string.h>

#include "master/dense.h"

static int place_points(Pool *pool, Element *e, int degree, int edge_degree) {
    SCRATCH(scratch);
    Rule rule;
    TRY(cell_rule(&scratch, e->shape, degree > 1 ? degree : 1, &rule));
    e->points = rule.count;
    e->per_edge = gauss_points_for(edge_degree);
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

// Sets the mass matrix, and lifting[nodes][edge_points].
static int find_lifting(Pool *pool, Element *e, double *lifting) {
    SCRATCH(scratch);
    const int n = e->nodes;
    double value[MAX_NODES], *inverse, *weighted;
    NEW(pool, e->reference_mass, n * n);
    NEW(&scratch, inverse, n * n);
    NEW(&scratch, weighted, n * e->edge_points);
    for (int q = 0; q < e->points + e->edge_points; q++) {
        reference_basis(e->shape, DG2D_LOBATTO, e->order, e->xi[q], value, NULL);
        for (int i = 0; i < n; i++) {
            if (q >= e->points)
                weighted[i * e->edge_points + q - e->points] = e->weight[q] * value[i];
            for (int j = 0; j < n && q < e->points; j++)
                e->reference_mass[i * n + j] += e->weight[q] * value[i] * value[j];
        }
    }
    memcpy(inverse, e->reference_mass, sizeof *inverse * n * n);
    TRY(dense_invert(n, inverse));
    dense_multiply(n, n, e->edge_points, inverse, weighted, lifting);
    return DG2D_OK;
}

// The maps that work along each edge on its own.
static int edge_maps(Pool *pool, Element *e, const double *lifting) {
    SCRATCH(scratch);
    const int n = e->edge_nodes, m = e->per_edge;
    double nodes[MAX_EDGE_NODES], s[m], weight[m], basis[m * n], moments[n * m];
    double lifted_nodes[n * m], lifted[m * m];
    int own[MAX_EDGES * MAX_EDGE_NODES];
    line_nodes(DG2D_LOBATTO, e->order, nodes);
    TRY(gauss_rule(m, s, weight));
    for (int k = 0; k < e->edges * n; k++) own[k] = edge_node(e->shape, e->order, k / n, k % n);
    for (int q = 0; q < m; q++) {
        line_basis(n, nodes, s[q], &basis[(size_t)q * n], NULL);
        for (int k = 0; k < n; k++) {
            moments[k * m + q] = weight[q] * basis[q * n + k];
            lifted_nodes[k * m + q] = lifting[own[k] * e->edge_points + q];
        }
    }
    dense_multiply(m, n, m, basis, lifted_nodes, lifted);

    const int *outer = index_lattice(&scratch, 0, e->edges, n, n, 1);
    const int *points = index_lattice(&scratch, 0, e->edges, m, m, 1);
    Product p = {m, n, e->edges, basis, own, points, MAP_IN, MAP_OUT, e->edge_points, false};
    TRY(map_append(pool, &e->trace, e->nc, &p));
    p.from = outer;
    TRY(map_append(pool, &e->trace_outer, e->nc, &p));
    p.columns = m, p.matrix = lifted, p.from = points;
    TRY(map_append(pool, &e->lift_on_edge, e->nc, &p));
    p.rows = n, p.matrix = moments, p.to = outer, p.points = 0;
    return map_append(pool, &e->edge_moments, e->nc, &p);
}

int element_create(Pool *pool, dg2d_shape shape, int order, int nc, int degree, int edge_degree,
                   Element **element) {
    SCRATCH(scratch);
    Element *e;
    double *lifting;
    NEW(pool, e, 1);
    *e = (Element){.shape = shape,
                   .order = order,
                   .nc = nc,
                   .edges = shape_edges(shape),
                   .nodes = shape_nodes(shape, order),
                   .edge_nodes = order + 1};
    TRY(place_points(pool, e, degree, edge_degree));
    NEW(&scratch, lifting, e->nodes * e->edge_points);
    TRY(find_lifting(pool, e, lifting));
    TRY(edge_maps(pool, e, lifting));
    *element = e;
    return shape == DG2D_TRIANGLE ? triangle_maps(pool, e, lifting) : quad_maps(pool, e);
}
