#include "results/monitors/integrals.h"

#include "dg/project.h"

static int edge_evaluators(Pool *pool, int degree, Integrals *in) {
    const int n = gauss_points_for(degree);
    double *s, *weight, (*xi)[2];
    NEW(pool, s, n);
    NEW(pool, weight, n);
    NEW(pool, xi, n);
    TRY(gauss_rule(n, s, weight));
    for (int shape = 0; shape < SHAPES; shape++)
        for (int e = 0; e < shape_edges(shape); e++) {
            for (int i = 0; i < n; i++) edge_point(shape, e, s[i], xi[i]);
            TRY(evaluator_create(pool, in->subject[1], shape, n, xi, &in->edge[shape][e]));
            in->edge[shape][e]->sampler->weight = weight;
        }
    return DG2D_OK;
}

int integrals_create(Pool *pool, const Solution *solution, const MonitorSettings *settings,
                     Integrals *in) {
    *in = (Integrals){.count = settings->integrals, .settings = settings->integral};
    if (!in->count) return DG2D_OK;
    for (int k = 0; k < 2; k++) {
        NEW(pool, in->subject[k], 1);
        TRY(subject_create(pool, solution, NULL, NULL, WITH_NORMAL, in->subject[k]));
    }
    for (const IntegralSettings *one = in->settings; one < in->settings + in->count; one++)
        TRY(subject_expect(pool, in->subject[one->boundary != NULL], one->expression));
    const int degree = projection_degree(solution->space);
    for (int shape = 0; shape < SHAPES; shape++) {
        Rule rule;
        TRY(cell_rule(pool, shape, degree, &rule));
        TRY(evaluator_create(pool, in->subject[0], shape, rule.count, rule.point,
                             &in->inside[shape]));
        in->inside[shape]->sampler->weight = rule.weight;
    }
    TRY(edge_evaluators(pool, degree, in));
    NEW(pool, in->values, in->inside[0]->sampler->n + in->inside[1]->sampler->n);
    NEW(pool, in->total, in->count);
    return DG2D_OK;
}

// `edge` is -1 for the inside of the cell.
static void add_integrals(const Integrals *in, const Cell *about, int cell, int edge) {
    Evaluator *e = edge < 0 ? in->inside[about->shape] : in->edge[about->shape][edge];
    const Sampler *s = e->sampler;
    const double *measure = edge < 0 ? s->det : e->length;
    bool visited = false;
    for (int k = 0; k < in->count; k++) {
        const bool *on = in->settings[k].boundary;
        if (edge < 0 ? on != NULL : !on || !on[about->link[edge].boundary]) continue;
        if (!visited) evaluator_visit(e, cell, edge);
        visited = true;
        evaluator_values(e, in->settings[k].expression, in->values);
        double sum = 0;
        for (int i = 0; i < s->n; i++) sum += s->weight[i] * measure[i] * in->values[i];
        total_add(&in->total[k], sum);
    }
}

void integrals_measure(const Integrals *in, double *values) {
    if (!in->count) return;
    const Part *part = in->subject[0]->solution->space->part;
    for (int k = 0; k < in->count; k++) in->total[k] = (Total){0};
    for (int cell = 0; cell < part->cells; cell++) {
        const Cell *about = &part->cell[cell];
        add_integrals(in, about, cell, -1);
        for (int e = 0; e < shape_edges(about->shape); e++)
            if (about->link[e].boundary >= 0) add_integrals(in, about, cell, e);
    }
    totals_reduce(part->comm, in->count, in->total);
    for (int k = 0; k < in->count; k++) values[k] = total_value(in->total[k]);
}
