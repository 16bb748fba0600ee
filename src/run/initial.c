#include "run/initial.h"

#include "base/collective.h"
#include "base/log.h"
#include "dg/transfer.h"
#include "results/checkpoint/result.h"
#include "run/restate.h"

typedef struct {
    const Case *c;
    int64_t uncovered; // points that the file's mesh does not reach
    bool as_variables; // the state is transferred as those, and not as conserved components
} Origin;

static int check_variables(const Case *c, const Sampler *s, const bool *needed) {
    const dg2d_app *app = &c->problem.app;
    for (int v = 0; v < app->nc; v++) {
        const char *name = app_variables(app)[v];
        const bool positive = names_find(app->positive, name) >= 0;
        for (int i = 0; i < s->n; i++) {
            const double value = s->u[v * s->n + i];
            if (!needed[i] || (isfinite(value) && (!positive || value > 0))) continue;
            return BAD_INPUT("%s: [initial] %s is %g at (%g, %g), and must be %s%s",
                             c->initial_place, name, value, s->x[i], s->x[s->n + i],
                             positive ? "above zero" : "finite",
                             c->initial[v] ? "" : "; give it, or a [freestream]");
        }
    }
    return DG2D_OK;
}

static int from_fields(const Origin *o, Sampler *s, const bool *needed, double *values) {
    const Case *c = o->c;
    const Samples samples = sampler_samples(s, 0);
    const int nc = c->problem.app.nc;
    for (int v = 0; v < nc; v++)
        expression_evaluate(c->initial[v], &samples, s->u + (size_t)v * s->n);
    TRY(check_variables(c, s, needed));
    const dg2d_points at = sampler_points(s, &c->problem, 0);
    TRY(check_divisor(c, s, at.coef));
    app_to_conserved(&c->problem.app, &at, s->fields);
    for (int v = 0; v < nc; v++)
        for (int i = 0; i < s->n; i++)
            if (needed[i])
                values[v * s->n + i] = (o->as_variables ? s->u : s->fields)[v * s->n + i];
    return DG2D_OK;
}

static bool has_fields(const Case *c) {
    for (int v = 0; v < c->problem.app.nc; v++)
        if (c->initial[v]) return true;
    return false;
}

static int fill(void *context, Sampler *s, const bool *needed, double *values) {
    Origin *o = context;
    for (int i = 0; i < s->n && o->c->initial_file; i++) {
        o->uncovered += needed[i];
        if (needed[i] && !has_fields(o->c))
            return BAD_INPUT("%s: the mesh of %s does not reach (%g, %g)", o->c->initial_place,
                             o->c->initial_file, s->x[i], s->x[s->n + i]);
    }
    return from_fields(o, s, needed, values);
}

static bool is_open(const Problem *problem) {
    for (int k = 0; k < problem->conditions; k++)
        if (!app_is_closed(&problem->app, problem->condition[k].type)) return true;
    return false;
}

// Another free stream has another pressure or speed, which would spoil a warm
// start. A steady state in an open domain does not depend on its start, so that may be adjusted.
static bool suit_to_freestream(const Case *c, const Case *before, Result *result) {
    const Freestream *now = case_freestream(c), *was = case_freestream(before);
    if (c->time.scheme != SCHEME_STEADY || now->mach == 0 || was->mach == 0 ||
        !problem_is_builtin_gas(&c->problem) || !problem_is_builtin_gas(&before->problem) ||
        !is_open(&c->problem) || freestreams_agree(was, now))
        return false;
    log_note("the flow of %s is rescaled from Mach %g to %g, and to this free stream's speed "
             "and density",
             c->initial_file, was->mach, now->mach);
    freestream_rescale(was, now, result->space->nodes, result->solution.u);
    return true;
}

// Each case's coefficients are used on its own mesh, along whose edges they may jump.
static int from_result(Origin *o, const Case *before, Result *result, const Space *space,
                       double *u) {
    const Case *c = o->c;
    Solution *stored = &result->solution;
    if (before && !suit_to_freestream(c, before, result)) {
        stored->problem = &before->problem;
        TRY(restate_is_needed(stored, c, 0, &o->as_variables));
    }
    if (!o->as_variables) return transfer(stored, space, u, fill, o);
    restate_note(c, c->initial_file);
    TRY(restate(before, NULL, stored->space, stored->time, stored->u));
    TRY(transfer(stored, space, u, fill, o));
    return restate(NULL, c, space, 0, u);
}

static int from_file(Origin *o, const Space *space, double *u) {
    const Case *c = o->c;
    Result *result = NULL;
    Case *before = NULL;
    int status = result_read(c->comm, c->initial_file, &result);
    if (!status) {
        const StoredCase stored = {result->config, result->equations, result->space->nc,
                                   result->components};
        status = restate_origin(c, c->initial_file, &stored, &before);
    }
    if (status == DG2D_BAD_INPUT) error_set("%s: %s", c->initial_place, dg2d_error_message());
    if (!status) status = from_result(o, before, result, space, u);
    case_destroy(before);
    result_destroy(result);
    return status;
}

int initial_state(const Case *c, const Space *space, double *u) {
    Origin origin = {.c = c};
    if (!c->initial_file) return transfer(NULL, space, u, fill, &origin);
    TRY(from_file(&origin, space, u));
    MPI_Allreduce(MPI_IN_PLACE, &origin.uncovered, 1, MPI_INT64_T, MPI_SUM, c->comm);
    if (origin.uncovered)
        log_warning("the mesh of %s does not cover this one; the rest starts as the free stream",
                    c->initial_file);
    return DG2D_OK;
}
