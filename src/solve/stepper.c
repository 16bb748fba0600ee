#include "solve/stepper.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "dg/norm.h"
#include "dg/shock/shocks.h"
#include "solve/implicit/newton.h"
#include "solve/methods.h"
#include "solve/system/flow_scales.h"
#include "solve/system/rest_scales.h"

int stepper_new_state(Stepper *stepper, double **state) {
    *state = pool_allocate(&stepper->pool, operator_state_size(stepper->op), sizeof **state);
    return agree(stepper->solution->space->part->comm, *state ? DG2D_OK : DG2D_FAILED);
}

static int build(Stepper *stepper) {
    const Scheme scheme = stepper->settings.scheme;
    if (scheme_is_explicit(scheme)) return explicit_create(stepper);
    return scheme == SCHEME_STEADY ? steady_create(stepper) : unsteady_create(stepper);
}

int stepper_create(Discretization *d, const TimeSettings *settings, Stepper **created) {
    SCRATCH(pool);
    Stepper *stepper = pool_allocate(&pool, 1, sizeof *stepper);
    TRY_ALL(d->part->comm, stepper ? DG2D_OK : DG2D_FAILED);
    *stepper = (Stepper){.pool = pool_take(&pool),
                         .settings = *settings,
                         .discretization = d,
                         .op = d->op,
                         .solution = &d->solution,
                         .home = d->solution.u};
    const int status = build(stepper);
    if (status)
        stepper_destroy(stepper);
    else
        *created = stepper;
    return status;
}

static void note_if_finished(Stepper *stepper) {
    const TimeSettings *settings = &stepper->settings;
    if (settings->steps && stepper->step >= settings->steps) {
        if (settings->scheme == SCHEME_STEADY && !stepper->finished)
            log_warning("the steady solve has not converged: [time] steps ended it after %" PRId64
                        ". Raise that, and go on with --restart",
                        stepper->step);
        stepper->finished = true;
    }
    if (settings->scheme != SCHEME_STEADY && stepper->solution->time >= settings->end)
        stepper->finished = true;
}

int stepper_start(Stepper *stepper, bool resumed) {
    if (!resumed) shocks_limit(stepper->op, stepper->solution->u, stepper->solution->time);
    if (!resumed) TRY(reference_scales(stepper->solution, stepper->discretization->scale));
    if (!resumed) TRY(flow_scales(stepper->discretization, stepper->settings.end));
    if (!resumed && (!scheme_is_explicit(stepper->settings.scheme) ||
                     stepper->solution->problem->feedback.nonlinear))
        TRY(rest_scales(stepper->discretization, stepper->settings.end));
    operator_set_scales(stepper->op, stepper->discretization->scale);
    TRY(stepper->methods->start(stepper, resumed));
    if (!resumed) TRY(stepper_residual(stepper, &stepper->initial_residual));
    note_if_finished(stepper);
    return DG2D_OK;
}

int stepper_watch_forcing(Stepper *stepper, double dt) {
    const TimeSettings *settings = &stepper->settings;
    const double reach = stepper->solution->time + dt * (double)(settings->steps - stepper->step);
    return forcing_create(&stepper->pool, stepper->discretization,
                          isfinite(settings->end) ? settings->end : reach,
                          isfinite(settings->end) && !settings->dt, &stepper->forcing);
}

double stepper_landing(const Stepper *stepper, double dt, double until) {
    const double end = stepper->solution->time + dt;
    const double rounding = 1e-9 * dt + (double)stepper->step * DBL_EPSILON * fabs(end);
    return end + fmin(rounding, 1e-3 * dt) >= until ? until : end;
}

int stepper_advance(Stepper *stepper, double until) {
    const int status = stepper->methods->advance(stepper, until);
    // Newton's method leaves the viscosity of the last state that it tried.
    if (!scheme_is_explicit(stepper->settings.scheme))
        shocks_update(stepper->op, stepper->solution->u, stepper->solution->time);
    TRY(status);
    note_if_finished(stepper);
    return DG2D_OK;
}

int stepper_check(Stepper *stepper) {
    return stepper->methods->check ? stepper->methods->check(stepper) : DG2D_OK;
}

int stepper_residual(Stepper *stepper, double *residual) {
    return stepper->methods->residual(stepper, residual);
}

void stepper_destroy(Stepper *stepper) {
    if (!stepper) return;
    if (stepper->methods && stepper->methods->destroy) stepper->methods->destroy(stepper);
    Solution *solution = stepper->solution;
    if (solution->u != stepper->home)
        memcpy(stepper->home, solution->u, space_values(solution->space) * sizeof *solution->u);
    solution->u = stepper->home;
    pool_free(&stepper->pool);
}

double stepper_bytes(const Problem *problem, const TimeSettings *settings, const double cells[2],
                     int ranks) {
    double values = 0;
    for (int shape = 0; shape < SHAPES; shape++)
        values += cells[shape] * shape_nodes(shape, problem->order) * problem->app.nc;
    const Scheme scheme = settings->scheme;
    const double bytes = operator_bytes(problem, cells), array = values * sizeof(double);
    if (scheme_is_explicit(scheme)) return bytes + explicit_arrays(problem, scheme) * array;
    return bytes + newton_bytes(problem, cells, ranks) +
           (scheme == SCHEME_STEADY ? 0 : unsteady_arrays(scheme) * array);
}

double stepper_fallback_bytes(const Problem *problem, const TimeSettings *settings,
                              const double cells[2], int ranks) {
    if (scheme_is_explicit(settings->scheme)) return 0;
    return preconditioner_fallback_bytes(problem, cells, ranks);
}
