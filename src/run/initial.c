#include "run/initial.h"

#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "dg/transfer.h"
#include "results/checkpoint/result.h"

typedef struct {
    const Case *c;
    int64_t uncovered; // points that the file's mesh does not reach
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

static int check_divisor(const Case *c, const Sampler *s, const double *field) {
    const char *key = problem_divisor(&c->problem, c->problem.app.nc - 1);
    for (int i = 0; key && i < s->n; i++)
        if (!(field[i] > 0 && isfinite(field[i])))
            return BAD_INPUT("%s: %s is %g at (%g, %g), and must be above zero", c->divisor_place,
                             key, field[i], s->x[i], s->x[s->n + i]);
    return DG2D_OK;
}

static int from_fields(const Case *c, Sampler *s, const bool *needed, double *values) {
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
            if (needed[i]) values[v * s->n + i] = s->fields[v * s->n + i];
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
    return from_fields(o->c, s, needed, values);
}

static bool is_open(const Problem *problem) {
    for (int k = 0; k < problem->conditions; k++)
        if (!app_is_closed(&problem->app, problem->condition[k].type)) return true;
    return false;
}

// Another free stream has another pressure or speed, which would spoil a warm
// start. A steady state in an open domain does not depend on its start, so that may be adjusted.
static void suit_to_freestream(const Case *c, Result *result) {
    const Freestream *now = case_freestream(c);
    const bool same_gas =
        problem_is_builtin_gas(&c->problem) &&
        (!strcmp(result->equations, "euler") || !strcmp(result->equations, "navier-stokes"));
    if (c->time.scheme != SCHEME_STEADY || now->mach == 0 || !same_gas || !is_open(&c->problem))
        return;
    Case *before;
    const CaseInput input = {
        .path = c->initial_file, .text = result->config, .scope = READ_EQUATIONS};
    if (case_read(c->comm, &input, &before)) return;
    const Freestream *was = case_freestream(before);
    if (was->mach > 0 && !freestreams_agree(was, now)) {
        log_note("the flow of %s is rescaled from Mach %g to %g, and to this free stream's speed "
                 "and density",
                 c->initial_file, was->mach, now->mach);
        freestream_rescale(was, now, result->space->nodes, result->solution.u);
    }
    case_destroy(before);
}

static int from_file(Origin *o, const Space *space, double *u) {
    const Case *c = o->c;
    const dg2d_app *app = &c->problem.app;
    Result *result = NULL;
    int status = result_read(c->comm, c->initial_file, &result);
    if (status == DG2D_BAD_INPUT) error_set("%s: %s", c->initial_place, dg2d_error_message());
    TRY(status);
    bool fits = result->space->nc == app->nc;
    for (int v = 0; fits && v < app->nc; v++)
        fits = !strcmp(result->components[v], app->conserved[v]);
    if (fits) suit_to_freestream(c, result);
    status = fits ? transfer(&result->solution, space, u, fill, o)
                  : BAD_INPUT("%s: %s holds a solution of '%s', whose components are not those of "
                              "'%s'",
                              c->initial_place, c->initial_file, result->equations, app->name);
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
