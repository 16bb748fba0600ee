#include "dg/signals.h"

#include "base/collective.h"
#include "dg/feedback.h"

// Callbacks see the state moved by this much of its scale, since k(t) u shows nothing at u = 0.
static const double OFFSET = 1e-3;

typedef struct {
    Pool *pool;
    const Discretization *d;
    Signal **first;
    bool moves_rates;
    const double *fields;
} Builder;

static int add(const Builder *b, Signal signal) {
    signal.next = *b->first, signal.moves_rates = b->moves_rates;
    NEW(b->pool, *b->first, 1);
    **b->first = signal;
    return DG2D_OK;
}

static int add_expressions(const Builder *b, const DataProbes *probes, const Expression *const *e,
                           int count) {
    for (; count > 0; e++, count--) {
        if (!expression_uses_time(*e)) continue;
        TRY(add(b, (Signal){.values = DATA_PROBES,
                            .probes = probes,
                            .fields = b->fields,
                            .expression = *e}));
        const Expression *part;
        for (int k = 0; (part = expression_time_part(*e, k)); k++)
            TRY(add(b, (Signal){.values = 1, .expression = part}));
    }
    return DG2D_OK;
}

static int add_callback(const Builder *b, const DataProbes *probes, dg2d_callback *callback,
                        dg2d_points at, int directions) {
    const int values = directions * b->d->space->nc * DATA_PROBES;
    return callback
               ? add(b,
                     (Signal){.values = values, .probes = probes, .callback = callback, .at = at})
               : DG2D_OK;
}

// The coefficients and boundary values stay those of the start: they are signals of their own.
static int offset_arguments(const Builder *b, DataProbes *probes, const Condition *condition,
                            dg2d_points *at) {
    const Problem *problem = &b->d->problem;
    const dg2d_app *app = &problem->app;
    const Samples start = data_probes_samples(probes, 0);
    double *coef, *bcs;
    NEW(b->pool, coef, DG2D_MAX_VALUES * DATA_PROBES);
    NEW(b->pool, bcs, DG2D_MAX_VALUES * DATA_PROBES);
    problem_coefficients(problem, &start, coef);
    for (int k = 0; k < 2 * app->nc * DATA_PROBES; k++) {
        const double offset = OFFSET * b->d->scale[k / DATA_PROBES % app->nc];
        if (k < app->nc * DATA_PROBES) probes->u[k] += offset;
        probes->q[k] += offset / sqrt(b->d->part->area);
    }
    for (int k = 0; condition && k < condition->values; k++)
        expression_evaluate(condition->value[k], &start, bcs + (size_t)k * DATA_PROBES);
    *at = (dg2d_points){.n = DATA_PROBES,
                        .bcm = condition ? condition->type : 0,
                        .arg = problem->arg,
                        .coef = coef,
                        .x = probes->x,
                        .u = probes->u,
                        .q = probes->q,
                        .normal = probes->normal,
                        .u_out = probes->u,
                        .coef_out = coef,
                        .bcs = bcs};
    return DG2D_OK;
}

static int add_callbacks(const Builder *b, const DataProbes *probes, const Condition *condition,
                         dg2d_points at) {
    const dg2d_app *app = &b->d->problem.app;
    if (!condition) {
        TRY(add_callback(b, probes, app->finvv, at, 2));
        TRY(add_callback(b, probes, app->fvisv, at, 2));
        return add_callback(b, probes, app->src, at, 1);
    }
    dg2d_callback *const on_boundary[] = {app->outside, app->finvb, app->fvisub, app->fvisb};
    for (int k = 0; k < COUNT(on_boundary); k++)
        TRY(add_callback(b, probes, on_boundary[k], at, 1));
    return DG2D_OK;
}

static int add_place(const Builder *b, const DataProbes *placed, const Condition *condition) {
    const Problem *problem = &b->d->problem;
    DataProbes *probes;
    NEW(b->pool, probes, 1);
    *probes = *placed;
    Builder of_rates = {b->pool, b->d, b->first, !condition, NULL};
    dg2d_points at;
    TRY(offset_arguments(b, probes, condition, &at));
    if (problem->from_module) TRY(add_callbacks(&of_rates, probes, condition, at));
    if (condition) return add_expressions(b, probes, condition->value, condition->values);
    TRY(add_expressions(&of_rates, probes, problem->coefficient, problem->coefficients));
    TRY(add_expressions(&of_rates, probes, &problem->sponge.strength, 1));
    double *room;
    NEW(b->pool, room, MAX_SOURCE_FIELDS * DATA_PROBES);
    of_rates.fields = feedback_fields(problem, &at, room);
    TRY(add_expressions(&of_rates, probes, problem->feedback.term, problem->app.nc));
    TRY(add_expressions(b, probes, problem->sponge.target, problem->app.nc));
    return add_expressions(b, probes, problem->source, problem->app.nc);
}

int signals_at(Pool *pool, const Discretization *d, int condition, const DataProbes *probes,
               Signal **first) {
    *first = NULL;
    return add_place(&(Builder){pool, d, first, false, NULL}, probes,
                     condition < 0 ? NULL : &d->problem.condition[condition]);
}

int signals_create(Pool *pool, const Discretization *d, Signal **first) {
    const Problem *problem = &d->problem;
    const Builder builder = {pool, d, first, false, NULL};
    *first = NULL;
    if (!problem->from_module && !problem_uses_time(problem)) return DG2D_OK;
    for (int k = -1; k < problem->conditions; k++) {
        DataProbes probes;
        bool found = false;
        TRY(data_probes_place(d, k, &probes, &found));
        if (found)
            TRY_ALL(d->part->comm,
                    add_place(&builder, &probes, k < 0 ? NULL : &problem->condition[k]));
    }
    return DG2D_OK;
}

void signal_sample(const Signal *signal, double t, double *values) {
    if (signal->expression) {
        Samples at =
            signal->probes ? data_probes_samples(signal->probes, t) : (Samples){.n = 1, .t = t};
        at.variables = signal->fields;
        expression_evaluate(signal->expression, &at, values);
        return;
    }
    dg2d_points at = signal->at;
    at.t = t;
    for (int k = 0; k < signal->values; k++) values[k] = 0;
    signal->callback(&at, values);
}
