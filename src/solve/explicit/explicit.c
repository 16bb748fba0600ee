// Explicit Runge-Kutta steps.
#include <stdio.h>

#include "base/collective.h"
#include "dg/norm.h"
#include "dg/shock/shocks.h"
#include "solve/explicit/breakdown.h"
#include "solve/explicit/step_size.h"
#include "solve/methods.h"

// With shocks = on, each retry halves the step; the later ones go without viscosity where it
// failed.
enum { RETRIES = 20, VISCOUS_RETRIES = 2 };

// With shocks = on, the sensor looks at each of the first steps, and at every one while there is
// viscosity. With shocks = off it looks after 1, 2, 4, ... steps, and then now and again.
enum { FIRST_STEPS = 2, STEPS_PER_LOOK_IF_OFF = 20 };

typedef struct {
    RungeKutta scheme;
    double *other[2]; // between stages; the second only if the step's first state is kept
    bool in_place;    // the stages need neither
    StepSize size;
    Levels levels;    // of a paired scheme
    double uncounted; // the fraction of an evaluation by which the effort lags
    BlowUp blow_up;
    bool shocked;     // there is artificial viscosity
    bool suspected;   // there would have been, with shocks = on
    ShockSigns signs; // of the latest look for that, on their way
    Reduction looking;
    bool signs_count; // an unstable step makes any solution rough, which is no sign of a shock
} Explicit;

static MPI_Comm comm_of(const Stepper *stepper) {
    return stepper->solution->space->part->comm;
}

static void finish_look(Stepper *stepper) {
    Explicit *self = stepper->method;
    if (reduction_finish(&self->looking))
        self->suspected = self->signs_count && shocks_suspected(stepper->op, &self->signs);
}

static int check(Stepper *stepper) {
    const Explicit *self = stepper->method;
    finish_look(stepper);
    const char *smaller = stepper->settings.dt ? "a smaller dt, or none" : "a smaller cfl";
    char advice[160];
    if (stepper->solution->problem->shocks)
        snprintf(advice, sizeof advice,
                 "shorter steps did not help: check the sources and the boundary values there");
    else if (self->suspected)
        snprintf(advice, sizeof advice,
                 "there seems to be a shock: set shocks = on in [discretization], or try %s",
                 smaller);
    else
        snprintf(advice, sizeof advice, "try %s%s", smaller,
                 stepper->solution->problem->from_module
                     ? "; if it then fails at the same time, check the module's fluxes and source"
                     : "");
    return report_blow_up(stepper, &self->blow_up, advice);
}

static void follow_shocks(Stepper *stepper) {
    Explicit *self = stepper->method;
    const double step = (double)stepper->step,
                 wait = stepper->controller.explicit_steps.next_sensing - step;
    // In quiet flow: a wave needs more steps than these to cross a cell.
    const int interval = 2 * stepper->solution->space->order + 1;
    if (wait > 0 && wait <= interval) return;
    self->shocked = shocks_update(stepper->op, stepper->solution->u, stepper->solution->time);
    stepper->controller.explicit_steps.next_sensing =
        self->shocked || step < FIRST_STEPS ? 0 : step + interval;
}

static void suspect_shocks(Stepper *stepper) {
    Explicit *self = stepper->method;
    const int64_t step = stepper->step;
    const bool doubled = step < STEPS_PER_LOOK_IF_OFF && (step & (step - 1)) == 0;
    if (!doubled && step % STEPS_PER_LOOK_IF_OFF != 0) return;
    finish_look(stepper);
    if (self->suspected) return;
    self->signs = shocks_signs(stepper->op, stepper->solution->u, stepper->solution->time);
    self->signs_count = step == 0 || self->size.cfl <= 1;
    reduction_start(&self->looking, comm_of(stepper), MPI_MAX, DOUBLES(self->signs));
}

static void sense_shocks(Stepper *stepper) {
    (stepper->solution->problem->shocks ? follow_shocks : suspect_shocks)(stepper);
}

static int choose_end(Stepper *stepper, double dt, double until, double *end) {
    if (dt == INFINITY) TRY(check(stepper));
    *end = stepper_landing(stepper, dt, until);
    if (*end == INFINITY) return BAD_INPUT("nothing limits the time step: set dt or end in [time]");
    if (*end > stepper->solution->time) return *end = step_size_follow_data(stepper, *end), DG2D_OK;
    TRY(check(stepper));
    return FAILURE("the time step fell to %g at t = %g, too small to advance", dt, *end);
}

// An evaluation counts by the share of the cells that take part.
static Breakdown run_paired_stages(Stepper *stepper, double end) {
    Explicit *self = stepper->method;
    const Solution *solution = stepper->solution;
    Stage stage[MAX_STAGES];
    double *const other[2] = {self->other[0], self->other[!self->in_place]};
    stepper->dt = end - solution->time;
    paired_stages(solution->time, stepper->dt, solution->u, other, stage);
    double whole;
    self->uncounted = modf(self->uncounted + self->levels.mean_cost, &whole);
    stepper->effort.rhs_evaluations += (int64_t)whole;
    stepper->effort.stage_imbalance = self->levels.imbalance;
    return operator_run_stages(stepper->op, stage);
}

static Breakdown run_stages(Stepper *stepper, double end, double **result) {
    const Explicit *self = stepper->method;
    const Solution *solution = stepper->solution;
    Stage stage[MAX_STAGES];
    double *const other[2] = {self->in_place ? solution->u : self->other[0],
                              self->other[1] ? self->other[1] : solution->u};
    stepper->dt = end - solution->time;
    *result =
        runge_kutta_stages(&self->scheme, solution->time, stepper->dt, solution->u, other, stage);
    // In quiet flow only the step's result is limited. Should that be too little, the step fails.
    const bool quiet = stepper->controller.explicit_steps.next_sensing > 0;
    for (int k = quiet ? self->scheme.stages - 1 : 0; k < self->scheme.stages; k++)
        stage[k].limited = solution->problem->shocks;
    stepper->effort.rhs_evaluations += self->scheme.stages;
    return operator_run_stages(stepper->op, stage);
}

// Collective. Leaves `place` as that of the last attempt.
static void retry(Stepper *stepper, Breakdown *place, double *end, double **result) {
    const double t = stepper->solution->time;
    for (int attempt = 0; attempt < RETRIES; attempt++) {
        if (!any_rank(comm_of(stepper), place->stage >= 0) || t + stepper->dt / 2 == t) break;
        shocks_fall_back(stepper->op, attempt < VISCOUS_RETRIES);
        stepper->controller.explicit_steps.next_sensing = 0;
        *end = t + stepper->dt / 2;
        *place = run_stages(stepper, *end, result);
    }
    if (place->stage >= 0 && place->variable < 0)
        place->variable = shocks_negative_mean(stepper->op, place->cell);
}

static int advance(Stepper *stepper, double until) {
    Explicit *self = stepper->method;
    Solution *solution = stepper->solution;
    double end, *result = solution->u;
    TRY(choose_end(stepper, step_size_next(stepper, &self->size, self->shocked), until, &end));
    if (self->scheme.paired) TRY(step_size_set_levels(stepper, &self->size));
    step_size_begin_renewal(stepper, &self->size);
    Breakdown place =
        self->scheme.paired ? run_paired_stages(stepper, end) : run_stages(stepper, end, &result);
    step_size_finish_renewal(stepper, &self->size);
    if (solution->problem->shocks) retry(stepper, &place, &end, &result);
    for (int k = 0; k < 2; k++)
        if (self->other[k] == result) self->other[k] = solution->u;
    solution->u = result, solution->time = end;
    stepper->step++;
    if (place.stage >= 0 && !stepper->diverged) {
        self->blow_up = (BlowUp){stepper->step, end, place};
        stepper->diverged = true;
    }
    sense_shocks(stepper);
    return DG2D_OK;
}

static int residual(Stepper *stepper, double *norm) {
    const Explicit *self = stepper->method;
    operator_apply(stepper->op, stepper->solution->u, stepper->solution->time, self->other[0]);
    *norm = scaled_norm(stepper->op, self->other[0], stepper->discretization->scale);
    return DG2D_OK;
}

static int start(Stepper *stepper, bool resumed) {
    Explicit *self = stepper->method;
    TRY(step_size_start(stepper, &self->size, self->other[0], resumed));
    sense_shocks(stepper);
    return DG2D_OK;
}

static void destroy(Stepper *stepper) {
    if (stepper->method) finish_look(stepper);
}

static bool keeps_first_state(const Problem *problem, const RungeKutta *scheme) {
    return scheme->uses_base || problem->shocks;
}

static bool goes_in_place(const Problem *problem, const RungeKutta *scheme) {
    return problem->app.fvisv && (scheme->paired || !keeps_first_state(problem, scheme));
}

static int other_arrays(const Problem *problem, const RungeKutta *scheme) {
    return goes_in_place(problem, scheme) ? 1 : 1 + keeps_first_state(problem, scheme);
}

static int allocate(Stepper *stepper) {
    const Problem *problem = stepper->solution->problem;
    Explicit *self;
    NEW(&stepper->pool, self, 1);
    stepper->method = self;
    *self = (Explicit){.scheme = runge_kutta(stepper->settings.scheme), .blow_up.place.stage = -1};
    const RungeKutta *scheme = self->size.scheme = &self->scheme;
    if (scheme->paired) self->size.levels = &self->levels;
    NEW(&stepper->pool, self->size.rate, stepper->solution->space->part->cells);
    for (int k = 0; k < other_arrays(problem, scheme); k++)
        NEW(&stepper->pool, self->other[k], operator_state_size(stepper->op));
    self->in_place = goes_in_place(problem, scheme);
    return operator_plan_stages(
        stepper->op, (StagePlan){scheme->stages, scheme->uses_sum, self->in_place, scheme->paired});
}

int explicit_create(Stepper *stepper) {
    static const StepperMethods METHODS = {start, advance, residual, check, destroy};
    stepper->methods = &METHODS;
    return agree(comm_of(stepper), allocate(stepper));
}

int explicit_arrays(const Problem *problem, Scheme scheme) {
    const RungeKutta method = runge_kutta(scheme);
    return 1 + other_arrays(problem, &method) + method.paired;
}

int explicit_multirate_gain(Stepper *stepper, double *gain) {
    return step_size_multirate_gain(stepper, &((Explicit *)stepper->method)->size, gain);
}
