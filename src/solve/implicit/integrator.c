#include "solve/implicit/integrator.h"

#include <float.h>
#include <string.h>

#include "base/runtime.h"
#include "solve/implicit/boundary_in_time.h"
#include "solve/implicit/diagnosis.h"
#include "solve/system/profile.h"

static const double DEFAULT_TOLERANCE = 1e-5;

// By how much a stage's Newton solve reduces its function: with fixed steps, with fixed steps of
// a linear system, and under error control.
static const double NEWTON_DROP = 1e-6, LINEAR_DROP = 1e-10, CONTROLLED_DROP = 1e-2;

// It also goes on until its own error is this fraction of the tolerance; or with fixed steps, of
// the error of the embedded scheme, which is an order less accurate than the one in use.
static const double FRACTION_OF_TOLERANCE = 0.01, FRACTION_OF_ESTIMATE = 1e-3;

// One Newton step gains no more than this on a nonlinear system, however exact its linear solve.
static const double LEAST_FORCING = 1e-3;

// A change of the unknowns, against their size, that is near enough to rounding.
static const double NEGLIGIBLE_STEP = 1e-13;

// Such a change explains a function of up to this many times its rounding.
static const double NEGLIGIBLE_FUNCTION = 1e4;

enum { NEWTON_STEPS = 15, RETRIES = 20 };

static PetscErrorCode function(TS ts, PetscReal t, Vec x, Vec xdot, Vec f, void *context) {
    Integrator *self = context;
    PetscReal start;
    if (self->known[0]) return VecZeroEntries(f);
    PetscCall(TSGetTime(ts, &start));
    // ARKIMEX asks for the rate of its explicit first stage as if the mass were 1: it is -F(x, 0).
    if (self->has_stages && t == start) {
        self->gave_rate = true;
        return VecWAXPY(f, -1, self->rate, xdot);
    }
    if (self->has_stages) PetscCall(VecCopy(xdot, self->latest_rate));
    TRY_IN_CALLBACK(system_function(self->system, t, x, xdot, f));
    return 0;
}

// With an explicit part, ARKIMEX promises to treat F as xdot + G(x). Without one, what it does at
// the first stage depends on PETSc's version, and cannot be resumed from a checkpoint.
static PetscErrorCode explicit_part(TS ts, PetscReal t, Vec x, Vec g, void *context) {
    (void)ts, (void)t, (void)x, (void)context;
    return VecZeroEntries(g);
}

static int linearize(Integrator *self, double t, Vec x, double shift, double forcing) {
    System *s = self->system;
    s->shifted = true;
    for (int cell = 0; cell < system_cells(s); cell++) s->shift[cell] = shift;
    if (shift > 1.5 * self->built_shift || self->built_shift > 1.5 * shift)
        self->newton.stale = true;
    TRY(newton_linearize(&self->newton, t, x, forcing));
    if (!self->newton.solves) self->built_shift = shift;
    return DG2D_OK;
}

static PetscErrorCode jacobian(TS ts, PetscReal t, Vec x, Vec xdot, PetscReal shift, Mat a, Mat p,
                               void *context) {
    (void)ts, (void)xdot, (void)p;
    Integrator *self = context;
    const double needed = self->norm > 0 ? 0.5 * self->goal / self->norm : LINEAR_DROP;
    const bool in_reach = self->system->linear || needed > 0.1 * LEAST_FORCING;
    TRY_IN_CALLBACK(linearize(self, t, x, shift, in_reach ? fmin(needed, 0.1) : LEAST_FORCING));
    PetscCall(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY)); // for -snes_mf_operator
    return MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY);
}

static double default_drop(const Integrator *self) {
    return self->tolerance ? CONTROLLED_DROP : self->system->linear ? LINEAR_DROP : NEWTON_DROP;
}

// The first Newton step tells how far the stage moves, and so what fraction of that may be wrong.
// Until it is taken, the stage before is the guide.
static PetscErrorCode set_goal(Integrator *self, SNES snes, PetscInt iteration, double x_norm,
                               double step_norm, double norm) {
    PetscReal absolute, relative;
    PetscInt unknowns;
    PetscCall(SNESGetTolerances(snes, &absolute, &relative, NULL, NULL, NULL));
    PetscCall(VecGetSize(self->x, &unknowns));
    if (iteration == 0) self->first_norm = norm;
    if (iteration == 1 && step_norm > 0) {
        self->needed_drop = self->allowed_error * sqrt(unknowns) / step_norm;
        self->least_drop = NEGLIGIBLE_STEP * x_norm / step_norm;
    }
    if (self->needed_drop > 0 && relative == default_drop(self))
        relative = fmin(relative, self->needed_drop);
    self->goal = fmax(absolute, fmax(relative, fmin(self->least_drop, 0.5)) * self->first_norm);
    return 0;
}

static PetscErrorCode test(SNES snes, PetscInt iteration, PetscReal x_norm, PetscReal step_norm,
                           PetscReal norm, SNESConvergedReason *reason, void *context) {
    Integrator *self = context;
    const double before = self->norm;
    double rounding = 0;
    self->norm = norm;
    TRY_IN_CALLBACK(newton_judge(&self->newton));
    PetscCall(set_goal(self, snes, iteration, x_norm, step_norm, norm));
    if (iteration && norm > self->goal && norm > 0.3 * before) {
        Vec x;
        PetscCall(SNESGetSolution(snes, &x));
        TRY_IN_CALLBACK(system_rounding(self->system, self->system->time, x, true, &rounding));
    }
    // A wrong Jacobian gives tiny steps too, so the function must bear them out.
    const bool tiny = iteration && self->newton.solved && step_norm <= NEGLIGIBLE_STEP * x_norm &&
                      norm <= fmax(0.5 * self->first_norm, NEGLIGIBLE_FUNCTION * rounding);
    *reason = !isfinite(norm)      ? SNES_DIVERGED_FUNCTION_DOMAIN
              : norm <= self->goal ? SNES_CONVERGED_FNORM_RELATIVE
              : norm <= rounding   ? SNES_CONVERGED_FNORM_ABS
              : tiny               ? SNES_CONVERGED_SNORM_RELATIVE
                                   : SNES_CONVERGED_ITERATING;
    return 0;
}

// TS has no hook that follows a failed stage, so each is looked at before the next begins.
static int review_stage(Integrator *self) {
    SNESConvergedReason reason;
    PetscReal norm;
    Vec f;
    TRY(newton_judge(&self->newton));
    TRY_PETSC(SNESGetConvergedReason(self->newton.snes, &reason));
    if (reason >= 0) return DG2D_OK;
    TRY_PETSC(SNESGetFunction(self->newton.snes, &f, NULL, NULL));
    TRY_PETSC(VecNorm(f, NORM_2, &norm));
    self->met_undefined |= !isfinite(norm) || self->newton.broke_down;
    self->trouble = !isfinite(norm) ? "the residual is not finite"
                    : self->newton.broke_down && !self->newton.preconditioner.singular
                        ? "the Jacobian is singular or not finite"
                    : self->newton.solved                  ? "Newton's method does not converge"
                    : self->newton.preconditioner.singular ? "the factorization meets a zero pivot"
                                                           : "the linear solves do not converge";
    return DG2D_OK;
}

static PetscErrorCode before_stage(TS ts, PetscReal t) {
    Integrator *self;
    PetscCall(TSGetApplicationContext(ts, &self));
    self->stage_time = t;
    TRY_IN_CALLBACK(review_stage(self));
    if (self->newton.interrupted) PetscCall(TSSetMaxSNESFailures(ts, 1));
    return 0;
}

// The last stage is the step's result, so the error is measured against that.
static int follow_amplitude(Integrator *self, Vec x) {
    PetscReal dt;
    if (!self->scales.absolute) return DG2D_OK;
    TRY_PETSC(TSGetTimeStep(self->ts, &dt));
    TRY(error_scales_update(&self->scales, self->system, x, dt));
    self->allowed_error = FRACTION_OF_TOLERANCE * self->scales.least;
    TRY_PETSC(
        TSSetTolerances(self->ts, self->scales.least, self->scales.absolute, DBL_EPSILON, NULL));
    return DG2D_OK;
}

static PetscErrorCode after_stage(TS ts, PetscReal t, PetscInt stage, Vec *y) {
    Integrator *self;
    PetscCall(TSGetApplicationContext(ts, &self));
    PetscReal start, dt;
    PetscBool by_newton;
    PetscCall(TSGetTime(ts, &start));
    PetscCall(PetscObjectTypeCompare((PetscObject)self->newton.snes, SNESNEWTONLS, &by_newton));
    // Other solvers need not end with an evaluation at their result, which is what gives the rate.
    if (self->has_stages && !by_newton && t != start)
        PetscCall(SNESComputeFunction(self->newton.snes, y[stage], self->newton.merit));
    if (!self->known[0]) return follow_amplitude(self, y[stage]) ? PETSC_ERR_USER : 0;
    PetscCall(TSGetTimeStep(ts, &dt));
    // BDF starts with half a step, which only serves its first estimate of the error.
    if (t - start > 0.75 * dt) return VecCopy(self->known[1], y[stage]);
    return VecAXPBYPCZ(y[stage], 0.5, 0.5, 0, self->known[0], self->known[1]);
}

// PETSc's options replace our scales by its own rule, in which a multiplier has no error either.
static int set_tolerances(Integrator *self) {
    System *s = self->system;
    self->scales.tolerance = self->tolerance;
    if (!option_is_given("-ts_atol") && !option_is_given("-ts_rtol"))
        return system_vector(s, &self->scales.absolute);
    Vec absolute;
    for (size_t k = 0; k < space_values(s->space); k++) {
        const size_t c = k % s->space->nc;
        s->v[k] = s->scale[c] * (s->traits.multiplier[c] ? 1e30 : self->tolerance);
    }
    TRY(system_vector(s, &absolute));
    const int status = system_restrict(s, s->v, absolute);
    // A uniform tolerance stays a number, so that -ts_atol applies.
    TRY_PETSC(TSSetTolerances(self->ts, self->tolerance, s->problem->app.mass ? absolute : NULL,
                              self->tolerance, NULL));
    TRY_PETSC(VecDestroy(&absolute));
    return status;
}

static int set_scheme(Integrator *self, const TimeSettings *settings) {
    TS ts = self->ts;
    TSAdapt adapt;
    TRY_PETSC(TSSetType(ts, settings->scheme == SCHEME_BDF2 ? TSBDF : TSARKIMEX));
    if (settings->scheme == SCHEME_BDF2)
        TRY_PETSC(TSBDFSetOrder(ts, 2));
    else
        TRY_PETSC(
            TSARKIMEXSetType(ts, settings->scheme == SCHEME_ESDIRK3 ? TSARKIMEX3 : TSARKIMEX4));
    TRY_PETSC(TSGetAdapt(ts, &adapt));
    TRY_PETSC(TSAdaptSetType(adapt, settings->dt ? TSADAPTNONE : TSADAPTBASIC));
    TRY_PETSC(TSAdaptSetClip(adapt, 0.1, settings->scheme == SCHEME_BDF2 ? 2 : 4));
    TRY_PETSC(TSAdaptSetStepLimits(adapt, 0, PETSC_MAX_REAL));
    if (!settings->dt) {
        self->tolerance = settings->tolerance ? settings->tolerance : DEFAULT_TOLERANCE;
        self->allowed_error = FRACTION_OF_TOLERANCE * self->tolerance;
        TRY(set_tolerances(self));
    }
    TRY_PETSC(TSSetMaxSteps(ts, PETSC_MAX_INT - 1));
    TRY_PETSC(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
    TRY_PETSC(TSSetMaxSNESFailures(ts, PETSC_MAX_INT));
    TRY_PETSC(TSSetMaxStepRejections(ts, RETRIES));
    TRY_PETSC(TSSetErrorIfStepFails(ts, PETSC_FALSE));
    return DG2D_OK;
}

// Ours begin with an explicit stage. Others that the user picks need not.
static int begins_explicitly(TS ts, bool *begins) {
    TSARKIMEXType type;
    TRY_PETSC(TSARKIMEXGetType(ts, &type));
    *begins = !strcmp(type, TSARKIMEX3) || !strcmp(type, TSARKIMEX4);
    return DG2D_OK;
}

static int identify_scheme(Integrator *self) {
    PetscBool stages, history, one_step;
    PetscObject ts = (PetscObject)self->ts;
    TRY_PETSC(PetscObjectTypeCompare(ts, TSARKIMEX, &stages));
    TRY_PETSC(PetscObjectTypeCompare(ts, TSBDF, &history));
    TRY_PETSC(PetscObjectTypeCompareAny(ts, &one_step, TSBEULER, TSCN, TSTHETA, ""));
    self->has_stages = stages, self->has_history = history;
    if (stages) TRY_PETSC(TSSetRHSFunction(self->ts, NULL, explicit_part, NULL));
    if (stages) TRY(begins_explicitly(self->ts, &self->needs_rate));
    if (stages || history || one_step) return DG2D_OK;
    return BAD_INPUT("-ts_type must suit a mass matrix: arkimex, bdf, beuler, cn or theta");
}

int integrator_create(System *s, const TimeSettings *settings, Integrator *self) {
    Newton *newton = &self->newton;
    SNES snes;
    *self = (Integrator){.system = s};
    TRY(system_vector(s, &self->x));
    TRY(system_vector(s, &self->rate));
    TRY(system_vector(s, &self->latest_rate));
    TRY(system_restrict(s, s->solution->u, self->x));
    TRY_PETSC(TSCreate(s->comm, &self->ts));
    TRY_PETSC(TSSetApplicationContext(self->ts, self));
    TRY_PETSC(TSSetSolution(self->ts, self->x));
    TRY(set_scheme(self, settings));
    TRY_PETSC(TSGetSNES(self->ts, &snes));
    TRY(newton_create(s, snes, newton));
    TRY_PETSC(SNESSetTolerances(snes, 0, default_drop(self), 0, NEWTON_STEPS, PETSC_MAX_INT));
    TRY_PETSC(SNESSetConvergenceTest(snes, test, self, NULL));
    TRY_PETSC(TSSetIFunction(self->ts, NULL, function, self));
    TRY_PETSC(TSSetIJacobian(self->ts, newton->jacobian, newton->jacobian, jacobian, self));
    TRY_PETSC(TSSetPreStage(self->ts, before_stage));
    TRY_PETSC(TSSetPostStage(self->ts, after_stage));
    TRY(boundary_in_time_attach(self));
    TRY_PETSC(TSSetFromOptions(self->ts));
    TRY(identify_scheme(self));
    TRY(newton_configure(newton, s->solution->time, self->x));
    TRY_PETSC(TSSetIJacobian(self->ts, NULL, newton->matrix, jacobian, self));
    TRY_PETSC(TSSetUp(self->ts));
    return DG2D_OK;
}

void integrator_destroy(Integrator *self) {
    TSDestroy(&self->ts);
    newton_destroy(&self->newton);
    VecDestroy(&self->x);
    VecDestroy(&self->scales.absolute);
    VecDestroy(&self->rate);
    VecDestroy(&self->latest_rate);
}

// The weights suit steps within a factor of four.
static int equilibrate(Integrator *self, double t, double dt) {
    if (dt < 4 * self->weighted_dt && self->weighted_dt < 4 * dt) return DG2D_OK;
    self->weighted_dt = dt;
    return newton_equilibrate(&self->newton, t, self->x, 2 / dt);
}

static int refuse_rate(Integrator *self, double t) {
    Diagnosis diagnosis = {"Check that the equations have values for all states near this one"};
    TRY(diagnose_sources(self->system, t, self->x, &diagnosis));
    return FAILURE(
        "the implicit solve cannot start at t = %g: the Jacobian is singular or not finite. %s", t,
        diagnosis.text);
}

// By a linearised backward Euler step so short that its error is lost in the first step's.
int integrator_find_rate(Integrator *self, double t, double dt) {
    System *s = self->system;
    const double instant = 1e-7 * dt;
    const int projections = s->traits.constrained ? 3 : 0;
    TRY(equilibrate(self, t, instant));
    for (int k = 0; k <= projections; k++) {
        // Constraints may move with time, and the rate must follow them.
        const double when = k == projections && s->restriction ? t + instant : t;
        TRY(system_function(s, when, self->x, NULL, self->latest_rate));
        TRY(linearize(self, when, self->x, 1 / instant, LINEAR_DROP));
        TRY(boundary_in_time_solve(self, t, k == 0, self->latest_rate, self->rate));
        if (self->newton.broke_down) return refuse_rate(self, t);
        if (k < projections) TRY_PETSC(VecAXPY(self->x, -1, self->rate));
    }
    TRY_PETSC(VecScale(self->rate, -1 / instant));
    return DG2D_OK;
}

static int step(Integrator *self, double t, double dt) {
    TRY_PETSC(TSSetTime(self->ts, t));
    TRY_PETSC(TSSetTimeStep(self->ts, dt));
    TRY(profile_stage("Implicit steps"));
    const PetscErrorCode code = TSStep(self->ts);
    TRY_PETSC(PetscLogStagePop());
    TRY_PETSC(code);
    return review_stage(self);
}

int integrator_replay(Integrator *self, double t, double dt, Vec from, Vec to) {
    TSAdapt adapt;
    TRY_PETSC(TSGetAdapt(self->ts, &adapt));
    TRY_PETSC(TSAdaptSetAlwaysAccept(adapt, PETSC_TRUE));
    TRY_PETSC(VecCopy(from, self->x));
    self->known[0] = from, self->known[1] = to;
    const int status = step(self, t, dt);
    self->known[0] = self->known[1] = NULL;
    TRY_PETSC(TSAdaptSetAlwaysAccept(adapt, PETSC_FALSE));
    return status;
}

static int estimate_error(Integrator *self) {
    TSAdapt adapt;
    PetscInt count, unknowns;
    const PetscInt *order;
    PetscBool done;
    double error;
    Vec embedded = self->latest_rate;
    TRY_PETSC(TSGetAdapt(self->ts, &adapt));
    TRY_PETSC(TSAdaptCandidatesGet(adapt, &count, &order, NULL, NULL, NULL));
    TRY_PETSC(TSEvaluateStep(self->ts, order[0] - 1, embedded, &done));
    if (!done) return DG2D_OK;
    TRY_PETSC(VecAXPY(embedded, -1, self->x));
    TRY_PETSC(VecNorm(embedded, NORM_2, &error));
    TRY_PETSC(VecGetSize(embedded, &unknowns));
    self->allowed_error = FRACTION_OF_ESTIMATE * error / sqrt(unknowns);
    return DG2D_OK;
}

int integrator_step(Integrator *self, int64_t steps_before, double t, double dt, double *taken,
                    double *next) {
    TSConvergedReason reason;
    PetscReal end;
    const PetscInt number = (PetscInt)steps_before;
    self->trouble = "the error stays above the tolerance";
    self->gave_rate = self->met_undefined = false;
    TRY(equilibrate(self, t, dt));
    TRY_PETSC(TSSetTimeStep(self->ts, dt));
    TRY(follow_amplitude(self, self->x));
    TRY_PETSC(TSSetStepNumber(self->ts, number));
    TSAdapt adapt;
    TRY_PETSC(TSGetAdapt(self->ts, &adapt));
    if (self->jumps) TRY_PETSC(TSAdaptSetAlwaysAccept(adapt, PETSC_TRUE));
    TRY(step(self, t, dt));
    if (self->jumps) TRY_PETSC(TSAdaptSetAlwaysAccept(adapt, PETSC_FALSE));
    TRY_PETSC(TSGetConvergedReason(self->ts, &reason));
    TRY_PETSC(TSGetTime(self->ts, &end));
    TRY_PETSC(TSGetTimeStep(self->ts, next));
    if (self->jumps) *next = fmax(*next, 2 * dt);
    *taken = reason < 0 ? 0 : end == t + dt ? dt : end - t;
    if (reason < 0) return DG2D_OK;
    if (self->needs_rate && !self->gave_rate)
        return FAILURE("this PETSc's ARKIMEX did not ask for its first stage's rate, so its steps "
                       "would be wrong: use scheme = bdf2, or a PETSc that the manual names");
    TRY_PETSC(VecCopy(self->latest_rate, self->rate));
    if (self->has_stages && !self->tolerance) TRY(estimate_error(self));
    TRY_PETSC(TSMonitor(self->ts, number + 1, end, self->x));
    return DG2D_OK;
}
