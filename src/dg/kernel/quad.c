// The quad's maps, by sum factorisation. Its sums are values at the Gauss points, whose Lagrange
// polynomials have a diagonal mass matrix and span the test functions.
#include "dg/kernel/element.h"
#include "master/dense.h"

// Points of a line, with the weights of their rule.
typedef struct {
    int count;
    double *s, *weight;
} Line;

typedef struct {
    Pool *pool, *scratch;
    Element *element;
    Line nodes, points, edge;
} Builder;

static int gauss_line(Pool *pool, int count, Line *line) {
    line->count = count;
    NEW(pool, line->s, count);
    NEW(pool, line->weight, count);
    return gauss_rule(count, line->s, line->weight);
}

// [to's points][from's points]: the Lagrange basis of `from`, or its slope.
static int basis_matrix(Pool *pool, Line from, Line to, bool slope, double **matrix) {
    NEW(pool, *matrix, to.count * from.count);
    for (int q = 0; q < to.count; q++) {
        double other[from.count], *row = *matrix + (size_t)q * from.count;
        line_basis(from.count, from.s, to.s[q], slope ? other : row, slope ? row : NULL);
    }
    return DG2D_OK;
}

// [tests][rule's points]: integrals against the Lagrange basis of `tests`, or its slope.
static int moment_matrix(Pool *pool, Line tests, Line rule, bool slope, double **matrix) {
    double *basis;
    TRY(basis_matrix(pool, tests, rule, slope, &basis));
    NEW(pool, *matrix, tests.count * rule.count);
    for (int i = 0; i < tests.count; i++)
        for (int q = 0; q < rule.count; q++)
            (*matrix)[i * rule.count + q] = rule.weight[q] * basis[q * tests.count + i];
    return DG2D_OK;
}

static int inverse_mass(const Builder *b, Line line, double **inverse) {
    double *basis, *moments;
    TRY(basis_matrix(b->scratch, line, b->points, false, &basis));
    TRY(moment_matrix(b->scratch, line, b->points, false, &moments));
    NEW(b->scratch, *inverse, line.count * line.count);
    dense_multiply(line.count, b->points.count, line.count, moments, basis, *inverse);
    return dense_invert(line.count, *inverse);
}

// [line's points][rule's points]: the L2 projection onto the line's polynomials, or that of the
// weak derivative.
static int projection(const Builder *b, Line line, Line rule, bool slope, double **matrix) {
    double *inverse, *moments;
    TRY(inverse_mass(b, line, &inverse));
    TRY(moment_matrix(b->scratch, line, rule, slope, &moments));
    NEW(b->scratch, *matrix, line.count * rule.count);
    dense_multiply(line.count, line.count, rule.count, inverse, moments, *matrix);
    return DG2D_OK;
}

// The two ends of a line, as a rule that subtracts what leaves through them.
static Line outflow_ends(void) {
    static double s[] = {0, 1}, weight[] = {-1, -1};
    return (Line){2, s, weight};
}

// The lines in direction d of a square of points that starts at `first`.
static int *square_lines(const Builder *b, int first, int side, int d) {
    return index_lattice(b->scratch, first, side, d ? 1 : side, side, d ? side : 1);
}

// Where line `line` of direction d meets an edge, among edges of `count` points each.
static int end_point(int count, int d, int line, int end) {
    static const int EDGE[2][2] = {{3, 1}, {0, 2}};
    const int edge = EDGE[d][end];
    return edge * count + (edge < 2 ? line : count - 1 - line);
}

static int append(const Builder *b, LinearMap *map, Product product) {
    return map_append(b->pool, map, b->element->nc, &product);
}

// The same matrix in both directions.
static int append_tensor(const Builder *b, LinearMap *map, int rows, int columns,
                         const double *matrix, int points) {
    Pool *scratch = b->scratch;
    TRY(append(b, map,
               (Product){rows, columns, columns, matrix, square_lines(b, 0, columns, 0),
                         index_lattice(scratch, 0, columns, rows, rows, 1), MAP_IN, MAP_SPARE, 0,
                         false}));
    return append(b, map,
                  (Product){rows, columns, rows, matrix,
                            index_lattice(scratch, 0, rows, 1, columns, rows),
                            square_lines(b, 0, rows, 1), MAP_SPARE, MAP_OUT, points, false});
}

// Projects each edge's values onto the line's points.
static int append_edge_projection(const Builder *b, LinearMap *map, Line line, int from, int to,
                                  MapBuffer target) {
    const int rows = line.count, columns = b->edge.count;
    double *matrix;
    TRY(projection(b, line, b->edge, false, &matrix));
    return append(
        b, map,
        (Product){rows, columns, 4, matrix, index_lattice(b->scratch, from, 4, columns, columns, 1),
                  index_lattice(b->scratch, to, 4, rows, rows, 1), MAP_IN, target, 0, false});
}

// With `inner` = 0 only the edges count; else it is the number of points on a line.
static int divergence_map(const Builder *b, LinearMap *map, int inner) {
    const int m = b->points.count, columns = inner + 2;
    int edges = 2 * m * m;
    if (b->edge.count != m) {
        TRY(append_edge_projection(b, map, b->points, edges, edges + 4 * b->edge.count, MAP_IN));
        edges += 4 * b->edge.count;
    }
    double *volume, *ends, matrix[m * columns];
    TRY(projection(b, b->points, b->points, true, &volume));
    TRY(projection(b, b->points, outflow_ends(), false, &ends));
    for (int d = 0; d < 2; d++) {
        int from[m * columns];
        for (int i = 0; i < m; i++)
            for (int k = 0; k < columns; k++) {
                matrix[i * columns + k] = k < inner ? volume[i * m + k] : ends[2 * i + k - inner];
                from[i * columns + k] = k < inner ? d * m * m + (d ? k * m + i : i * m + k)
                                                  : edges + end_point(m, d, i, k - inner);
            }
        TRY(append(b, map,
                   (Product){m, columns, m, matrix, from, square_lines(b, 0, m, d), MAP_IN, MAP_OUT,
                             0, d > 0 || inner == 0}));
    }
    return DG2D_OK;
}

static int flux_maps(const Builder *b) {
    Element *e = b->element;
    const int n = b->nodes.count, m = b->points.count;
    double *matrix;
    TRY(basis_matrix(b->scratch, b->nodes, b->points, false, &matrix));
    TRY(append_tensor(b, &e->interpolate, m, n, matrix, e->points));
    TRY(divergence_map(b, &e->integrate, m));
    TRY(divergence_map(b, &e->integrate_edges, 0));
    const int *each = index_lattice(b->scratch, 0, e->points, 1, 1, 0);
    TRY(append(b, &e->integrate_source,
               (Product){1, 1, e->points, &(double){1}, each, each, MAP_IN, MAP_OUT, 0, true}));
    TRY(projection(b, b->nodes, b->points, false, &matrix));
    TRY(append_tensor(b, &e->finish[0], n, m, matrix, 0));
    TRY(moment_matrix(b->scratch, b->nodes, b->points, false, &matrix));
    return append_tensor(b, &e->finish[1], n, m, matrix, 0);
}

static int gradient_maps(const Builder *b) {
    Element *e = b->element;
    const int n = b->nodes.count;
    double *slope, *ends;
    TRY(basis_matrix(b->scratch, b->nodes, b->nodes, true, &slope));
    TRY(projection(b, b->nodes, (Line){2, (double[]){0, 1}, (double[]){-1, 1}}, false, &ends));
    TRY(append_edge_projection(b, &e->lift, b->nodes, 0, 0, MAP_SPARE));
    for (int d = 0; d < 2; d++) {
        const int *to = square_lines(b, d * n * n, n, d);
        int from[2 * MAX_EDGE_NODES];
        for (int k = 0; k < 2 * n; k++) from[k] = end_point(n, d, k / 2, k % 2);
        TRY(append(
            b, &e->gradient,
            (Product){n, n, n, slope, square_lines(b, 0, n, d), to, MAP_IN, MAP_OUT, 0, false}));
        TRY(append(b, &e->lift, (Product){n, 2, n, ends, from, to, MAP_SPARE, MAP_OUT, 0, true}));
    }
    return DG2D_OK;
}

int quad_maps(Pool *pool, Element *e) {
    SCRATCH(scratch);
    const int n = e->edge_nodes, m = (int)lround(sqrt(e->points));
    double nodes[MAX_EDGE_NODES];
    line_nodes(DG2D_LOBATTO, e->order, nodes);
    Builder b = {.pool = pool, .scratch = &scratch, .element = e, .nodes = {n, nodes, NULL}};
    TRY(gauss_line(&scratch, m, &b.points));
    TRY(gauss_line(&scratch, e->per_edge, &b.edge));
    e->sums = e->points;
    e->flux_points = 2 * e->points + e->edge_points + (e->per_edge == m ? 0 : 4 * m);
    e->spare_points = n * (m > 4 ? m : 4);
    TRY(flux_maps(&b));
    return gradient_maps(&b);
}
