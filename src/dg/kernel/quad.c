// Builds the quad's tables.
#include "dg/kernel/quad.h"

#include "master/dense.h"

// Points of a line, with the weights of their rule.
typedef struct {
    int count;
    double *s, *weight;
} Line;

typedef struct {
    Pool *pool, *scratch;
    Element *element;
    Line nodes, points, edge, ends;
    Line sums, values; // the nodes or the points: of the sums, and of what is differentiated
} Builder;

static int gauss_line(Pool *pool, int count, Line *line) {
    line->count = count;
    NEW(pool, line->s, count);
    NEW(pool, line->weight, count);
    return gauss_rule(count, line->s, line->weight);
}

// [at's points][line's points]: the Lagrange basis of a line, or its slope.
static int basis_matrix(Pool *pool, Line line, Line at, bool slope, double **matrix) {
    NEW(pool, *matrix, at.count * line.count);
    for (int q = 0; q < at.count; q++) {
        double other[MAX_LINE_POINTS], *row = *matrix + (size_t)q * line.count;
        line_basis(line.count, line.s, at.s[q], slope ? other : row, slope ? row : NULL);
    }
    return DG2D_OK;
}

static int weighted_basis(Pool *pool, Line line, Line rule, bool slope, double **matrix) {
    TRY(basis_matrix(pool, line, rule, slope, matrix));
    for (int k = 0; k < rule.count * line.count; k++) (*matrix)[k] *= rule.weight[k / line.count];
    return DG2D_OK;
}

// [line's points][other's points]: the integrals of the products of two bases.
static int mass_matrix(const Builder *b, Line line, Line other, double **mass) {
    double *left, *right;
    TRY(weighted_basis(b->scratch, line, b->points, false, &left));
    TRY(basis_matrix(b->scratch, other, b->points, false, &right));
    NEW(b->scratch, *mass, line.count * other.count);
    for (int q = 0; q < b->points.count; q++)
        for (int k = 0; k < line.count * other.count; k++)
            (*mass)[k] +=
                left[q * line.count + k / other.count] * right[q * other.count + k % other.count];
    return DG2D_OK;
}

// [rule's points][line's points]: the L2 projection onto a line's basis, or the weak derivative's.
static int projection(const Builder *b, Line line, Line rule, bool slope, double **matrix) {
    double *inverse, *weighted;
    TRY(mass_matrix(b, line, line, &inverse));
    TRY(dense_invert(line.count, inverse));
    TRY(weighted_basis(b->scratch, line, rule, slope, &weighted));
    NEW(b->scratch, *matrix, rule.count * line.count);
    dense_multiply(rule.count, line.count, line.count, weighted, inverse, *matrix);
    return DG2D_OK;
}

static int folded_projection(const Builder *b, Line rule, bool slope, Lanes **folded) {
    double *matrix;
    TRY(projection(b, b->sums, rule, slope, &matrix));
    return fold_line_matrix(b->pool, rule.count, b->sums.count, matrix, folded);
}

// The lifted derivative at some points, with `times` both liftings. At each point, that of the
// line's start counts `more` times more, and so does that of its end at the mirror image.
static int lifted_derivative(const Builder *b, Line at, double times, double more, Lanes **folded) {
    const int n = b->nodes.count;
    double *value, *slope, *lifting, *matrix;
    NEW(b->scratch, matrix, at.count * (n + 2));
    TRY(basis_matrix(b->scratch, b->values, at, false, &value));
    TRY(basis_matrix(b->scratch, b->values, at, true, &slope));
    TRY(projection(b, b->values, b->ends, false, &lifting));
    for (int q = 0; q < at.count; q++) {
        double *row = matrix + q * (n + 2);
        for (int i = 0; i < n; i++) {
            row[0] += (times + more) * value[q * n + i] * lifting[i];
            row[i + 1] = slope[q * n + i];
            row[n + 1] -= times * value[q * n + i] * lifting[n + i];
        }
    }
    return fold_line_matrix(b->pool, at.count, n + 2, matrix, folded);
}

static int gradient_tables(const Builder *b, QuadTables *tables) {
    const ElementSpec *spec = &b->element->spec;
    const int n = b->nodes.count, m = b->points.count, per_edge = b->edge.count;
    TRY(lifted_derivative(b, b->points, 1, 0, &tables->lifted));
    TRY(lifted_derivative(b, b->edge, 1, 0, &tables->lifted_on_edge));
    TRY(lifted_derivative(b, b->ends, spec->ldg, spec->penalty, &tables->lifted_at_ends));
    TRY(basis_matrix(b->pool, b->points, b->edge, false, &tables->to_edge_points));
    double *to_nodes, value[MAX_EDGE_NODES];
    TRY(projection(b, b->nodes, b->edge, false, &to_nodes));
    NEW(b->pool, tables->projection, (m + 2) * per_edge);
    for (int r = 0; r < m + 2; r++) {
        line_basis(n, b->nodes.s, r < m ? b->points.s[r] : b->ends.s[r - m], value, NULL);
        dense_multiply(per_edge, n, 1, to_nodes, value, tables->projection + r * per_edge);
    }
    return DG2D_OK;
}

// The same matrix[n][columns] in both directions.
static int append_tensor(const Builder *b, LinearMap *map, int columns, const double *matrix,
                         bool add) {
    const int n = b->nodes.count;
    TRY(map_append(b->pool, map, b->element->nc,
                   &(Product){n, columns, columns, matrix,
                              index_lattice(b->scratch, 0, columns, columns, columns, 1),
                              index_lattice(b->scratch, 0, columns, n, n, 1), MAP_IN, MAP_SPARE, 0,
                              false}));
    return map_append(
        b->pool, map, b->element->nc,
        &(Product){n, columns, n, matrix, index_lattice(b->scratch, 0, n, 1, columns, n),
                   index_lattice(b->scratch, 0, n, 1, n, n), MAP_SPARE, MAP_OUT, 0, add});
}

static int tensor_maps(const Builder *b) {
    Element *e = b->element;
    const int n = b->nodes.count, m = b->points.count;
    double *source, *matrix;
    NEW(b->scratch, source, n * m);
    TRY(projection(b, b->sums, b->points, false, &matrix));
    for (int k = 0; k < n * m; k++) source[k] = matrix[k % m * n + k / m];
    TRY(append_tensor(b, &e->integrate_source, m, source, true));
    TRY(mass_matrix(b, b->nodes, b->sums, &matrix));
    return append_tensor(b, &e->to_weak, n, matrix, false);
}

int quad_complete(Pool *pool, Element *e) {
    SCRATCH(scratch);
    QuadTables *tables;
    double nodes[MAX_EDGE_NODES], *value;
    NEW(pool, tables, 1);
    e->tables = tables;
    tables->side = (int)lround(sqrt(e->points));
    const bool usual =
        choose_kernels(e, QUAD_KERNELS,
                       tables->side == e->edge_nodes       ? USUAL_RULES
                       : tables->side == e->edge_nodes + 1 ? WIDER_RULES
                                                           : ANY_RULES) == USUAL_RULES;
    if (usual || e->spec.bilinear) e->to_nodes = QUAD_TO_NODES[e->order][e->nc == 4];
    line_nodes(DG2D_LOBATTO, e->order, nodes);
    Builder b = {.pool = pool,
                 .scratch = &scratch,
                 .element = e,
                 .nodes = {e->edge_nodes, nodes, NULL},
                 .ends = {2, (double[]){0, 1}, (double[]){-1, -1}}};
    TRY(gauss_line(&scratch, tables->side, &b.points));
    TRY(gauss_line(&scratch, e->per_edge, &b.edge));
    b.sums = e->to_nodes ? b.points : b.nodes, b.values = usual ? b.points : b.nodes;
    TRY(basis_matrix(&scratch, b.sums, b.nodes, false, &value));
    TRY(fold_line_matrix(pool, e->edge_nodes, e->edge_nodes, value, &tables->to_nodes));
    TRY(basis_matrix(&scratch, b.nodes, b.points, false, &value));
    TRY(fold_line_matrix(pool, tables->side, e->edge_nodes, value, &tables->value));
    TRY(folded_projection(&b, b.points, false, &tables->test));
    TRY(folded_projection(&b, b.points, true, &tables->slope));
    TRY(folded_projection(&b, b.edge, false, &tables->edge_test));
    TRY(folded_projection(&b, b.ends, false, &tables->ends));
    TRY(gradient_tables(&b, tables));
    return tensor_maps(&b);
}
