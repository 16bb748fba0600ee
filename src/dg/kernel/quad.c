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
    Line nodes, points, edge;
    Line sums; // the nodes or the points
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
        double other[MAX_EDGE_NODES], *row = *matrix + (size_t)q * line.count;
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
    NEW(b->pool, *matrix, rule.count * line.count);
    dense_multiply(rule.count, line.count, line.count, weighted, inverse, *matrix);
    return DG2D_OK;
}

static int edge_lifting(const Builder *b, Line line, EdgeLifting *lifting) {
    const Line ends = {2, (double[]){0, 1}, (double[]){-1, -1}};
    TRY(projection(b, line, b->edge, false, &lifting->along));
    return projection(b, line, ends, false, &lifting->ends);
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

static int tensor_maps(const Builder *b, const QuadTables *tables) {
    Element *e = b->element;
    const int n = b->nodes.count, m = b->points.count;
    double source[n * m], *matrix;
    for (int k = 0; k < n * m; k++) source[k] = tables->test[k % m * n + k / m];
    TRY(append_tensor(b, &e->integrate_source, m, source, true));
    TRY(mass_matrix(b, b->nodes, b->sums, &matrix));
    TRY(append_tensor(b, &e->finish[1], n, matrix, false));
    if (!e->spec.collocated) return DG2D_OK;
    TRY(basis_matrix(b->scratch, b->sums, b->nodes, false, &matrix));
    return append_tensor(b, &e->finish[0], n, matrix, false);
}

static void fold_columns(int n, int columns, double *matrix) {
    for (int q = 0; q < columns; q++, matrix += n)
        for (int i = 0; i < n / 2; i++) fold_entries(&matrix[i], &matrix[n - 1 - i]);
}

int quad_complete(Pool *pool, Element *e) {
    SCRATCH(scratch);
    QuadTables *tables;
    double nodes[MAX_EDGE_NODES];
    NEW(pool, tables, 1);
    NEW(pool, tables->room, e->points * (e->nc + 2));
    e->kernels = &QUAD_KERNELS[e->order], e->tables = tables;
    tables->side = (int)lround(sqrt(e->points));
    line_nodes(DG2D_LOBATTO, e->order, nodes);
    Builder b = {
        .pool = pool, .scratch = &scratch, .element = e, .nodes = {e->edge_nodes, nodes, NULL}};
    TRY(gauss_line(&scratch, tables->side, &b.points));
    TRY(gauss_line(&scratch, e->per_edge, &b.edge));
    b.sums = e->spec.collocated ? b.points : b.nodes;
    TRY(basis_matrix(pool, b.nodes, b.points, false, &tables->value));
    TRY(basis_matrix(pool, b.nodes, b.nodes, true, &tables->derivative));
    TRY(projection(&b, b.sums, b.points, false, &tables->test));
    TRY(projection(&b, b.sums, b.points, true, &tables->slope));
    TRY(edge_lifting(&b, b.sums, &tables->to_sums));
    TRY(edge_lifting(&b, b.nodes, &tables->to_nodes));
    TRY(tensor_maps(&b, tables));
    fold_columns(e->edge_nodes, tables->side, tables->test);
    fold_columns(e->edge_nodes, tables->side, tables->slope);
    fold_columns(e->edge_nodes, e->per_edge, tables->to_sums.along);
    fold_columns(e->edge_nodes, e->per_edge, tables->to_nodes.along);
    fold_columns(e->edge_nodes, 2, tables->to_sums.ends);
    return DG2D_OK;
}
