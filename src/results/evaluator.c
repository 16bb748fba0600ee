#include "results/evaluator.h"

#include <string.h>

// So many orders above the solution's, the interpolant of a nonlinear field adds no error to speak
// of.
enum { EXTRA_ORDERS = 2 };

int subject_create(Pool *pool, const Solution *solution, const double *mean, const double *variance,
                   int extras, Subject *subject) {
    *subject = (Subject){.solution = solution, .mean = mean, .variance = variance};
    return terms_list(pool, solution->problem, extras | (mean ? WITH_AVERAGES : 0),
                      &subject->terms);
}

static int prepare_slopes(Pool *pool, Subject *subject) {
    const int wanted = subject->solution->space->order + EXTRA_ORDERS;
    const int order = wanted < MAX_ORDER ? wanted : MAX_ORDER;
    for (int shape = 0; shape < SHAPES; shape++) {
        double xi[MAX_NODES][2];
        reference_nodes(shape, DG2D_LOBATTO, order, xi);
        TRY(evaluator_create(pool, subject, shape, shape_nodes(shape, order), xi,
                             &subject->nodes[shape]));
    }
    subject->slope_order = order;
    return DG2D_OK;
}

int subject_expect(Pool *pool, Subject *subject, const Expression *expression) {
    const Terms *terms = &subject->terms;
    const dg2d_app *app = &subject->solution->problem->app;
    for (int k = 0; k < 3 * terms->plain; k++) {
        if (!expression_uses_variables(expression, k, 1)) continue;
        const int plain = k % terms->plain;
        subject->used[k] = subject->used[plain] = true;
        subject->needs_derived |= plain >= app->nc && plain < app->nc + names_count(app->derived);
        subject->needs_averages |= terms->mean >= 0 && plain >= terms->mean;
        if (k != plain && !subject->slope_order) TRY(prepare_slopes(pool, subject));
    }
    return DG2D_OK;
}

static void tabulate_slopes(Evaluator *e, int i) {
    const Sampler *s = e->sampler;
    const int order = e->subject->slope_order;
    if (order)
        reference_basis(s->shape, DG2D_LOBATTO, order, s->xi[i], NULL,
                        e->slope + (size_t)i * shape_nodes(s->shape, order));
}

int evaluator_create(Pool *pool, const Subject *subject, dg2d_shape shape, int n,
                     const double (*xi)[2], Evaluator **evaluator) {
    Evaluator *e;
    NEW(pool, e, 1);
    e->subject = subject;
    TRY(sampler_create(pool, subject->solution->space, shape, n, xi, &e->sampler));
    NEW(pool, e->term, (size_t)subject->terms.count * n);
    NEW(pool, e->slope, (size_t)n * shape_nodes(shape, subject->slope_order));
    NEW(pool, e->length, n);
    e->sampler->fields = e->term; // they are the first terms
    for (int i = 0; i < n; i++) tabulate_slopes(e, i);
    *evaluator = e;
    return DG2D_OK;
}

void evaluator_set_point(Evaluator *e, int i, const double xi[2]) {
    sampler_set_point(e->sampler, i, xi);
    tabulate_slopes(e, i);
}

static double *row_of(const Evaluator *e, int term) {
    return e->term + (size_t)term * e->sampler->n;
}

static void find_averages(Evaluator *e, int cell) {
    const Subject *subject = e->subject;
    Sampler *s = e->sampler;
    const size_t count = (size_t)s->n * s->space->nc;
    double *mean = row_of(e, subject->terms.mean), *variance = mean + count;
    sampler_evaluate(s, cell, subject->mean);
    memcpy(mean, s->u, count * sizeof *mean);
    sampler_evaluate(s, cell, subject->variance);
    for (size_t k = 0; k < count; k++) variance[k] = s->u[k] < 0 ? 0 : s->u[k];
}

static void find_plain(Evaluator *e, int cell) {
    const Subject *subject = e->subject;
    const Terms *terms = &subject->terms;
    e->sampler->skip_derived = !subject->needs_derived;
    if (subject->needs_averages) find_averages(e, cell);
    sampler_fields(e->sampler, cell, subject->solution);
    if (terms->speed < 0 || !subject->used[terms->speed]) return;
    const double *u = row_of(e, names_find(terms->name, "u"));
    const double *v = row_of(e, names_find(terms->name, "v"));
    double *speed = row_of(e, terms->speed);
    for (int i = 0; i < e->sampler->n; i++) speed[i] = hypot(u[i], v[i]);
}

// Differences from the first node keep a large mean value out of the rounding.
static void differentiate(const Evaluator *e, const double *nodal, size_t nodes, double *dx,
                          double *dy) {
    const Sampler *s = e->sampler;
    for (size_t i = 0, n = s->n; i < n; i++) {
        const double(*slope)[2] = e->slope + i * nodes, *j = s->jacobian + i;
        double along[2] = {0};
        for (size_t k = 1; k < nodes; k++)
            for (int d = 0; d < 2; d++) along[d] += slope[k][d] * (nodal[k] - nodal[0]);
        dx[i] = (j[3 * n] * along[0] - j[2 * n] * along[1]) / s->det[i];
        dy[i] = (j[0] * along[1] - j[n] * along[0]) / s->det[i];
    }
}

static void find_slopes(Evaluator *e, int cell) {
    const Subject *subject = e->subject;
    Evaluator *nodes = subject->nodes[e->sampler->shape];
    find_plain(nodes, cell);
    for (int k = 0, plain = subject->terms.plain; k < plain; k++)
        if (subject->used[plain + k] || subject->used[2 * plain + k])
            differentiate(e, row_of(nodes, k), nodes->sampler->n, row_of(e, plain + k),
                          row_of(e, 2 * plain + k));
}

// A cell's edges run anticlockwise, so the normal is to the right of the tangent.
static void find_normal(Evaluator *e, int edge) {
    const Sampler *s = e->sampler;
    double t[2], *normal = row_of(e, e->subject->terms.normal);
    edge_tangent(s->shape, edge, t);
    for (size_t i = 0, n = s->n; i < n; i++) {
        const double *j = s->jacobian + i;
        const double tangent[2] = {j[0] * t[0] + j[n] * t[1], j[2 * n] * t[0] + j[3 * n] * t[1]};
        e->length[i] = hypot(tangent[0], tangent[1]);
        normal[i] = tangent[1] / e->length[i], normal[n + i] = -tangent[0] / e->length[i];
    }
}

void evaluator_visit(Evaluator *e, int cell, int edge) {
    find_plain(e, cell);
    if (e->subject->slope_order) find_slopes(e, cell);
    if (edge >= 0) find_normal(e, edge);
}

void evaluator_values(const Evaluator *e, const Expression *expression, double *values) {
    const Samples samples = sampler_samples(e->sampler, e->subject->solution->time);
    expression_evaluate(expression, &samples, values);
}
