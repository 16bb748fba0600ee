#include "run/restate.h"

#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/suggest.h"
#include "dg/project.h"

static bool same_names(int count, const char *const *a, const char *const *b) {
    for (int k = 0; k < count; k++)
        if (strcmp(a[k], b[k]) != 0) return false;
    return true;
}

static int misfit(const char *path, const StoredCase *stored, const dg2d_app *app) {
    Listing theirs = {""};
    for (int k = 0; k < stored->nc; k++) listing_add(&theirs, stored->components[k]);
    return BAD_INPUT("%s does not fit this case: it holds a solution of '%s', whose components are "
                     "%s, and those of '%s' are %s",
                     path, stored->equations, theirs.text, app->name,
                     listing_of(app->conserved).text);
}

static bool is_divided(const Problem *problem) {
    return problem_divisor(problem, problem->app.nc - 1);
}

int restate_origin(const Case *c, const char *path, const StoredCase *stored, Case **before) {
    const dg2d_app *app = &c->problem.app;
    *before = NULL;
    if (stored->nc != app->nc) return misfit(path, stored, app);
    const bool alike = same_names(app->nc, stored->components, app->conserved);
    // A warm start of a gas needs the earlier free stream.
    const bool matters = is_divided(&c->problem) || problem_is_builtin_gas(&c->problem);
    if (alike && (!matters || !strcmp(stored->config, c->text))) return DG2D_OK;
    if (!alike && strcmp(stored->equations, app->name ? app->name : "") != 0)
        return misfit(path, stored, app);
    const CaseInput input = {.path = path, .text = stored->config, .scope = READ_EQUATIONS};
    const bool is_read = !case_read(c->comm, &input, before);
    const dg2d_app *old = is_read ? &(*before)->problem.app : NULL;
    if (old && old->nc == app->nc && same_names(app->nc, old->conserved, stored->components) &&
        same_names(app->nc, app_variables(old), app_variables(app)))
        return DG2D_OK;
    case_destroy(*before);
    *before = NULL;
    if (!alike) return misfit(path, stored, app);
    log_warning("the components %s of %s are taken as they are, even if coefficients have changed, "
                "as its variables are unknown here: %s",
                listing_of(app->conserved).text, path,
                is_read ? "its equations have others" : dg2d_error_message());
    return DG2D_OK;
}

int check_divisor(const Case *c, const Sampler *s, const double *field) {
    const char *key = problem_divisor(&c->problem, c->problem.app.nc - 1);
    for (int i = 0; key && i < s->n; i++)
        if (!(field[i] > 0 && isfinite(field[i])))
            return BAD_INPUT("%s: %s is %g at (%g, %g), and must be above zero", c->divisor_place,
                             key, field[i], s->x[i], s->x[s->n + i]);
    return DG2D_OK;
}

// Replaces the sampler's state by its variables.
static void take_variables(Sampler *s, const Problem *problem, double time) {
    const dg2d_points at = sampler_points(s, problem, time);
    app_to_variables(&problem->app, &at, s->fields);
    memcpy(s->u, s->fields, sizeof *s->u * s->n * problem->app.nc);
}

static void give_components(Sampler *s, const Problem *problem, double time, double *out) {
    const dg2d_points at = sampler_points(s, problem, time);
    app_to_conserved(&problem->app, &at, out);
}

static int compare_shape(const Solution *stored, const Problem *now, double time, dg2d_shape shape,
                         bool *differs) {
    SCRATCH(scratch);
    const Space *space = stored->space;
    Sampler *s;
    TRY(sampler_for_rule(&scratch, space, shape, projection_degree(space), &s));
    s->skip_derived = true;
    const size_t size = (size_t)space->nc * s->n;
    double *components;
    NEW(&scratch, components, 2 * size);
    for (int cell = 0; cell < space->part->cells && !*differs; cell++) {
        if (space->part->cell[cell].shape != (int)shape) continue;
        sampler_evaluate(s, cell, stored->u);
        take_variables(s, stored->problem, stored->time);
        give_components(s, stored->problem, stored->time, components);
        give_components(s, now, time, components + size);
        for (size_t k = 0; k < size; k++) {
            const double was = components[k], is = components[size + k];
            *differs |= isfinite(was) && !(fabs(is - was) <= 1e-14 * fabs(was));
        }
    }
    return DG2D_OK;
}

int restate_is_needed(const Solution *stored, const Case *c, double time, bool *needed) {
    *needed = false;
    if (!is_divided(stored->problem) && !is_divided(&c->problem)) return DG2D_OK;
    for (int shape = 0; shape < SHAPES; shape++)
        TRY_ALL(c->comm, compare_shape(stored, &c->problem, time, shape, needed));
    MPI_Allreduce(MPI_IN_PLACE, needed, 1, MPI_C_BOOL, MPI_LOR, c->comm);
    return DG2D_OK;
}

static int restate_shape(const Case *from, const Case *to, const Space *space, dg2d_shape shape,
                         double time, double *u) {
    SCRATCH(scratch);
    Projector projector;
    TRY(projector_create(&scratch, space, shape, projection_degree(space), &projector));
    Sampler *s = projector.sampler;
    s->skip_derived = true;
    for (int cell = 0; cell < space->part->cells; cell++) {
        if (space->part->cell[cell].shape != (int)shape) continue;
        sampler_evaluate(s, cell, u);
        if (from) take_variables(s, &from->problem, time);
        if (to) give_components(s, &to->problem, time, s->fields);
        if (to) TRY(check_divisor(to, s, s->coef));
        TRY(project_cell(&projector, cell, to ? s->fields : s->u, u));
    }
    return DG2D_OK;
}

int restate(const Case *from, const Case *to, const Space *space, double time, double *u) {
    for (int shape = 0; shape < SHAPES; shape++)
        TRY_ALL(space->part->comm, restate_shape(from, to, space, shape, time, u));
    return DG2D_OK;
}

void restate_note(const Case *c, const char *path) {
    log_note("%s has other coefficients: its %s are kept, and the conserved components follow",
             path, listing_of(app_variables(&c->problem.app)).text);
}
