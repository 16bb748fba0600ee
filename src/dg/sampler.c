#include "dg/sampler.h"

#include <string.h>

int field_names(const Problem *problem, const char *names[MAX_FIELDS + 1]) {
    const dg2d_app *app = &problem->app;
    int count = 0;
    for (int c = 0; c < app->nc; c++) names[count++] = app_variables(app)[c];
    for (int k = 0; k < names_count(app->derived); k++) names[count++] = app->derived[k];
    if (problem->shocks) names[count++] = "sensor", names[count++] = "viscosity";
    for (int c = 0; c < app->nc; c++)
        if (names_find(app_variables(app), app->conserved[c]) < 0)
            names[count++] = app->conserved[c];
    names[count] = NULL;
    return count;
}

static void tabulate(const Sampler *s, dg2d_spacing spacing, int order, int i, const double xi[2],
                     double *table) {
    const size_t nodes = shape_nodes(s->shape, order), n = s->n;
    double gradient[MAX_NODES][2];
    reference_basis(s->shape, spacing, order, xi, table + i * nodes, gradient);
    for (int d = 0; d < 2; d++)
        for (size_t k = 0; k < nodes; k++) table[((1 + d) * n + i) * nodes + k] = gradient[k][d];
}

void sampler_set_point(Sampler *s, int i, const double xi[2]) {
    tabulate(s, DG2D_LOBATTO, s->space->order, i, xi, s->basis);
    tabulate(s, DG2D_UNIFORM, s->space->part->geometry_order, i, xi, s->geometry);
    double linear[MAX_EDGES];
    reference_basis(s->shape, DG2D_UNIFORM, 1, xi, linear, NULL);
    for (int k = 0; k < shape_edges(s->shape); k++)
        s->corner_weight[i * MAX_EDGES + k] = linear[corner_node(s->shape, 1, k)];
}

int sampler_create(Pool *pool, const Space *space, dg2d_shape shape, int n, const double (*xi)[2],
                   Sampler **sampler) {
    Sampler *s;
    NEW(pool, s, 1);
    *s = (Sampler){.space = space, .shape = shape, .n = n, .npl = shape_nodes(shape, space->order)};
    NEW(pool, s->basis, 3 * n * s->npl);
    NEW(pool, s->geometry, 3 * n * shape_nodes(shape, space->part->geometry_order));
    NEW(pool, s->corner_weight, n * MAX_EDGES);
    NEW(pool, s->x, 2 * n);
    NEW(pool, s->jacobian, 4 * n);
    NEW(pool, s->det, n);
    NEW(pool, s->region, n);
    NEW(pool, s->u, space->nc * n);
    NEW(pool, s->q, 2 * space->nc * n);
    NEW(pool, s->coef, DG2D_MAX_VALUES * n);
    NEW(pool, s->fields, MAX_FIELDS * n);
    for (int i = 0; i < n; i++) sampler_set_point(s, i, xi[i]);
    *sampler = s;
    return DG2D_OK;
}

int sampler_for_rule(Pool *pool, const Space *space, dg2d_shape shape, int degree,
                     Sampler **sampler) {
    Rule rule;
    TRY(cell_rule(pool, shape, degree, &rule));
    TRY(sampler_create(pool, space, shape, rule.count, rule.point, sampler));
    (*sampler)->weight = rule.weight;
    return DG2D_OK;
}

int sampler_for_nodes(Pool *pool, const Space *space, dg2d_shape shape, Sampler **sampler) {
    double xi[MAX_NODES][2];
    reference_nodes(shape, DG2D_LOBATTO, space->order, xi);
    return sampler_create(pool, space, shape, shape_nodes(shape, space->order), xi, sampler);
}

// The value and the two reference derivatives at point i of the polynomial through
// nodal[k * stride]. Differences from the first node keep the digits of a small variation.
static void combine(const double *table, size_t n, size_t nodes, size_t i, const double *nodal,
                    size_t stride, double sum[3]) {
    const double *row = table + i * nodes;
    double value = 0, dxi = 0, deta = 0;
    for (size_t k = 1; k < nodes; k++) {
        double offset = nodal[k * stride] - nodal[0];
        value += row[k] * offset;
        dxi += row[n * nodes + k] * offset, deta += row[2 * n * nodes + k] * offset;
    }
    sum[0] = nodal[0] + value, sum[1] = dxi, sum[2] = deta;
}

void sampler_place(Sampler *s, int cell) {
    const Part *part = s->space->part;
    const size_t n = s->n, nodes = shape_nodes(s->shape, part->geometry_order);
    const double *x = *cell_nodes(part, &part->cell[cell]);
    double *j = s->jacobian;
    for (size_t i = 0; i < n; i++) {
        for (size_t d = 0; d < 2; d++) {
            double sum[3];
            combine(s->geometry, n, nodes, i, x + d, 2, sum);
            s->x[d * n + i] = sum[0];
            j[2 * d * n + i] = sum[1], j[(2 * d + 1) * n + i] = sum[2];
        }
        s->det[i] = j[i] * j[3 * n + i] - j[n + i] * j[2 * n + i];
        s->region[i] = part->cell[cell].region;
    }
}

void sampler_evaluate(Sampler *s, int cell, const double *u) {
    sampler_place(s, cell);
    const size_t n = s->n, nc = s->space->nc;
    const double *nodal = u + cell_offset(s->space, cell), *j = s->jacobian;
    for (size_t i = 0; i < n; i++) {
        const double inverse = 1 / s->det[i];
        for (size_t c = 0; c < nc; c++) {
            double sum[3];
            combine(s->basis, n, s->npl, i, nodal + c, nc, sum);
            s->u[c * n + i] = sum[0];
            s->q[c * n + i] = (j[3 * n + i] * sum[1] - j[2 * n + i] * sum[2]) * inverse;
            s->q[(nc + c) * n + i] = (j[i] * sum[2] - j[n + i] * sum[1]) * inverse;
        }
    }
}

Samples sampler_samples(const Sampler *s, double t) {
    return (Samples){.n = s->n,
                     .x = s->x,
                     .y = s->x + s->n,
                     .t = t,
                     .region = s->region,
                     .variables = s->fields};
}

dg2d_points sampler_points(Sampler *s, const Problem *problem, double t) {
    const Samples samples = sampler_samples(s, t);
    problem_coefficients(problem, &samples, s->coef);
    return (dg2d_points){
        .n = s->n, .t = t, .arg = problem->arg, .coef = s->coef, .x = s->x, .u = s->u, .q = s->q};
}

static void shock_fields(const Sampler *s, int cell, const Solution *solution, double *out) {
    for (int i = 0; i < s->n; i++) {
        double viscosity = 0;
        for (int k = 0; solution->viscosity && k < shape_edges(s->shape); k++)
            viscosity += s->corner_weight[i * MAX_EDGES + k] * solution->viscosity[cell][k];
        out[i] = solution->sensor ? solution->sensor[cell] : 0;
        out[s->n + i] = viscosity;
    }
}

void sampler_fields(Sampler *s, int cell, const Solution *solution) {
    const dg2d_app *app = &solution->problem->app;
    const size_t n = s->n;
    sampler_evaluate(s, cell, solution->u);
    const dg2d_points at = sampler_points(s, solution->problem, solution->time);
    double *out = s->fields;
    app_to_variables(app, &at, out);
    out += app->nc * n;
    if (app->derive) app->derive(&at, out);
    out += names_count(app->derived) * n;
    if (solution->problem->shocks) {
        shock_fields(s, cell, solution, out);
        out += 2 * n;
    }
    for (int c = 0; c < app->nc; c++) {
        if (names_find(app_variables(app), app->conserved[c]) >= 0) continue;
        memcpy(out, s->u + c * n, n * sizeof *out);
        out += n;
    }
}
