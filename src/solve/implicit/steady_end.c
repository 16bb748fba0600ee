// When a steady solve has converged, and what it says when it cannot.
#include <float.h>
#include <inttypes.h>

#include "base/log.h"
#include "base/runtime.h"
#include "solve/implicit/diagnosis.h"
#include "solve/implicit/steady.h"
#include "solve/system/balance.h"

// On ordinary meshes, a residual that has fallen by the first leaves about the second in the
// solution.
static const double DEFAULT_TOLERANCE = 1e-10, DEFAULT_ERROR = 1e-8;
static const double ROUNDING_MARGIN = 2, MOST_ROUNDING = 0.01;

// The end is near once the residual has fallen this much, or a step changes this little.
static const double NEAR_DROP = 1e-5, NEAR_CHANGE = 1e-4;

// A solution that tends to zero is measured against this fraction of the start.
static const double LEAST_SIZE = 1e-6;

// Before a step has shown how errors spread, they may be this much above the local residual.
static const double DOUBT = 1e3;

// At the level of rounding, an error that is worth more steps, and one that is worth a warning.
static const double WORTH_REFINING = 1e-7, WORTH_A_WARNING = 1e-4;

// With more error than this, a solve whose residual has fallen still fails.
static const double USELESS = 0.05;

static double tolerance(const Stepper *stepper) {
    return stepper->settings.tolerance ? stepper->settings.tolerance : DEFAULT_TOLERANCE;
}

static double allowed_error(const Stepper *stepper) {
    return stepper->settings.tolerance ? stepper->settings.tolerance : DEFAULT_ERROR;
}

// The estimate of the error that is left, over what is allowed.
static double excess(const Stepper *stepper) {
    const IterationError *error = &((const Steady *)stepper->method)->error;
    return fmax(error->local / tolerance(stepper),
                fmax(error->update, error->remaining) / allowed_error(stepper));
}

static double target(const Stepper *stepper) {
    return tolerance(stepper) * stepper->initial_residual;
}

int steady_residual(Stepper *stepper, double *norm) {
    Steady *self = stepper->method;
    if (isnan(self->residual))
        TRY(system_norm(self->full, stepper->solution->time, self->x, &self->residual));
    *norm = self->residual;
    return DG2D_OK;
}

int steady_return_to(Stepper *stepper, Vec x) {
    Steady *self = stepper->method;
    self->residual = NAN;
    TRY_PETSC(VecCopy(x, self->x));
    return system_expand(self->full, x, stepper->solution->u);
}

int steady_mark_progress(Steady *self) {
    self->mark = self->level.norm, self->idle = self->failed_solves = 0, self->path = 0;
    TRY_PETSC(VecCopy(self->x, self->marked));
    return DG2D_OK;
}

int steady_drift(const Steady *self, double *drift) {
    TRY_PETSC(VecWAXPY(self->step, -1, self->marked, self->x));
    TRY_PETSC(VecNorm(self->step, NORM_2, drift));
    *drift = self->path > 0 ? *drift / self->path : 0;
    return DG2D_OK;
}

int steady_check_residual(Stepper *stepper, bool *fallen) {
    Steady *self = stepper->method;
    double norm;
    TRY(steady_residual(stepper, &norm));
    if (norm < self->least) {
        self->least = norm;
        TRY_PETSC(VecCopy(self->x, self->best));
    }
    if (norm > target(stepper))
        TRY(system_rounding(self->full, stepper->solution->time, self->x, false, &self->rounding));
    // A singular problem can grow a solution so large that any residual is rounding.
    if (self->first_rounding == 0) self->first_rounding = self->rounding + DBL_MIN;
    self->rounding = fmin(
        self->rounding, fmax(MOST_ROUNDING * stepper->initial_residual, 10 * self->first_rounding));
    *fallen = norm <= fmax(target(stepper), ROUNDING_MARGIN * self->rounding);
    return DG2D_OK;
}

// Far from the solution, the cells' stiffness says little of theirs there.
static int equilibrate_if_near(Stepper *stepper, bool fallen) {
    Steady *self = stepper->method;
    Level *level = &self->level;
    const bool settling =
        level->contraction < 1 && level->newton.fraction == 1 && level->newton.change < NEAR_CHANGE;
    const bool near = fallen || settling || self->residual <= NEAR_DROP * stepper->initial_residual;
    if (self->near || !(near || self->full->linear)) return DG2D_OK;
    self->near = true;
    TRY(level_equilibrate(level));
    return steady_mark_progress(self);
}

// The source that holds a closed domain's totals must vanish in the end. If it does not, it stands
// in for an outlet that the problem lacks.
static int check_totals(Stepper *stepper) {
    const Steady *self = stepper->method;
    const int status = balance_check(self->full, self->x);
    if (status) stepper->finished = false;
    return status;
}

// A fallen residual is not enough, since the thinnest cells rule it: what is left in the solution
// must be below the tolerance too. Nor is it needed if the start was that good.
int steady_check_convergence(Stepper *stepper, bool resumed) {
    Steady *self = stepper->method;
    IterationError *error = &self->error;
    const double allowed = allowed_error(stepper), update_before = error->update;
    bool fallen = false;
    TRY(steady_check_residual(stepper, &fallen));
    if (self->lower) return DG2D_OK;
    TRY(equilibrate_if_near(stepper, fallen));
    if (!self->near) return DG2D_OK;
    TRY(iteration_error(&self->level, self->step, LEAST_SIZE * self->first_size, error));

    const double doubt = isnan(error->update) && !resumed ? DOUBT : 1;
    const bool small = doubt * excess(stepper) <= 1;
    const bool refines =
        error->update > fmax(allowed, WORTH_REFINING) && !(error->update > 0.5 * update_before);
    double size;
    TRY_PETSC(VecNorm(self->x, NORM_INFINITY, &size));
    const bool began_well = error->change <= tolerance(stepper) && size <= 2 * self->first_size;
    stepper->finished = (fallen || began_well) && (small || (error->at_rounding && !refines));
    if (stepper->finished) TRY(check_totals(stepper));
    if (stepper->finished && self->wandered)
        log_warning("the steps wandered before they found this steady state, so it may be an "
                    "unstable one that no real flow "
                    "settles in: check it with a scheme in time, from [initial] file");
    if (stepper->finished && error->update > fmax(allowed, WORTH_A_WARNING))
        log_warning(
            "the problem is so ill-conditioned that rounding leaves an error of about %.0e of the "
            "solution's size: avoid extreme ratios of cell sizes or coefficients",
            error->update);
    return DG2D_OK;
}

bool steady_has_fallen(const Stepper *stepper) {
    const Steady *self = stepper->method;
    return self->near && self->least <= fmax(target(stepper), ROUNDING_MARGIN * self->rounding);
}

int steady_stall(Stepper *stepper) {
    Steady *self = stepper->method;

    Diagnosis diagnosis, sources = {""};
    double drift = 0;
    TRY(steady_drift(self, &drift));
    TRY(diagnose(self->full, self->x, drift, &diagnosis));
    TRY(diagnose_sources(self->full, stepper->solution->time, self->x, &sources));
    TRY(steady_return_to(stepper, self->best));
    stepper->controller.steady.order = self->full->space->order,
    stepper->controller.steady.cfl = FIRST_CFL;
    const double left = excess(stepper) * allowed_error(stepper);
    stepper->finished = steady_has_fallen(stepper) && left <= USELESS;
    if (stepper->finished) {
        TRY(check_totals(stepper));
        log_warning("the residual has fallen by the tolerance, but the steps stopped gaining with "
                    "an error of about %.0e of the solution's size left, where %g is asked for: "
                    "trust no more digits than that",
                    left, allowed_error(stepper));
        return DG2D_OK;
    }
    stepper->worth_saving = true;
    const char *what = "Newton's method stopped gaining";
    const char *advice = diagnosis.text;
    if (*sources.text) {
        advice = sources.text;
    } else if (self->full->linear) {
        what = self->level.newton.preconditioner.singular
                   ? "the linear solver cannot reduce it, as the factorization meets a zero pivot"
                   : "the linear solver cannot reduce it";
        advice = "The problem may be singular: check that the boundary conditions fix the solution "
                 "and balance the sources; else try -pc_type lu, or a larger [time] tolerance";
    } else if (2 * self->failed_solves > self->idle) {
        what = "the linear solves do not converge";
        advice = "Try -ksp_gmres_restart 200 -ksp_max_it 600, or -pc_type lu";
        if (self->full->problem->feedback.nonlinear &&
            self->level.newton.preconditioner.kind == PRECONDITIONER_DIRECT)
            advice = "Even LU fails, so the Jacobian may be singular in this state, as it is at u "
                     "= 0 if only a source such as -u^3 holds the solution. Start from another "
                     "[initial] state";
    }

    char state[80];
    if (steady_has_fallen(stepper))
        snprintf(state, sizeof state, "a relative error of about %.0e where %g", left,
                 allowed_error(stepper));
    else
        snprintf(state, sizeof state, "the residual at best %.2e where %.2e", self->least,
                 target(stepper));
    return FAILURE("the steady solve stalled in step %" PRId64 ", with %s is needed: %s. %s",
                   stepper->step, state, what, advice);
}

double steady_needed_drop(const Stepper *stepper) {
    const Steady *self = stepper->method;
    const double for_residual = fmax(target(stepper), self->rounding) / self->residual;
    if (!self->near) return for_residual;
    // From a start at zero, the whole solution is missing.
    const double for_error = fmax(1 / excess(stepper), tolerance(stepper));
    return fmax(fmin(for_residual, for_error), self->error.rounding / self->level.norm);
}
