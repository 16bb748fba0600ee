// Steady solves: Newton steps in pseudo-time with a growing CFL number, order after order.
#include "solve/implicit/steady.h"
#include "base/collective.h"
#include "base/log.h"
#include "base/runtime.h"
#include "dg/project.h"
#include "solve/implicit/diagnosis.h"
#include "solve/implicit/local_steps.h"
#include "solve/methods.h"
#include "solve/system/null_space.h"

// The most with which a later order begins. The step from constants to slopes is the most violent.
static const double SLOPES_CFL = 300, RAISED_CFL = 1e4, CAREFUL_CFL = 2;

static const double LOWER_ORDER_DROP = 1e-2, TOLERABLE_LOSS = 3, WARM_LOSS = 1.5;
static const double FORCING = 0.03, LEAST_FORCING = 1e-3;
static const double LEAST_CFL = 0.02, MOST_CFL = 1e14;

// Steps without progress, after which an order is left and a solve is given up.
enum { SHORT_PATIENCE = 20, PATIENCE = 100, LINEAR_PATIENCE = 3 };

// Bold steps are given up sooner if they go round in circles: if they cover less than this of their
// length. A shock on its way to its place gains nothing for long, but keeps its direction.
enum { BOLD_PATIENCE = 40 };
static const double CIRCLING = 0.3;

enum { LOCAL_STEPS = 300 };

// Makes the level's state the solution.
static int publish(Stepper *stepper) {
    Steady *self = stepper->method;
    System *s = self->level.system;
    TRY(system_expand(s, self->level.x, s->u));
    TRY_ALL(s->comm, change_order(s->space, s->u, self->full->space, stepper->solution->u));
    self->residual = NAN;
    TRY_PETSC(VecCopy(self->x, self->step));
    TRY(system_restrict(self->full, stepper->solution->u, self->x));
    TRY_PETSC(VecAYPX(self->step, -1, self->x));
    double length;
    TRY_PETSC(VecNorm(self->step, NORM_2, &length));
    self->path += length;
    return DG2D_OK;
}

static int enter_order(Stepper *stepper, int order) {
    Steady *self = stepper->method;
    System *s = self->full;
    level_destroy(&self->level);
    system_destroy(self->lower);
    self->lower = NULL;
    if (order < s->space->order) {
        TRY(system_create(stepper->discretization, order, true, &stepper->effort, &self->lower));
        s = self->lower;
        TRY(null_space_copy_totals(self->full, s));
    }
    TRY_ALL(s->comm, change_order(self->full->space, stepper->solution->u, s->space, s->v));
    if (self->careful) TRY(take_local_steps(s, LOCAL_STEPS, s->v));
    TRY(level_create(s, s->v, &self->level));
    // In a boundary layer, the thinnest cells would veto good steps. An app that knows its scales
    // has a stiffness that is typical from the start.
    if (s->traits.elliptic && s->problem->app.scale && !s->problem->shocks)
        TRY(level_equilibrate(&self->level));
    self->near = false;
    TRY_PETSC(VecCopy(self->x, self->entry));
    stepper->controller.steady.order = order;
    return steady_mark_progress(self);
}

// By how much the residual grows if the state is cut to that order.
static int find_loss(Stepper *stepper, int order, double *loss) {
    SCRATCH(scratch);
    Steady *self = stepper->method;
    System *s = self->full;
    Space *lower;
    double norm;
    TRY_ALL(s->comm, space_create(&scratch, s->space->part, order, s->space->nc, &lower));
    TRY_ALL(s->comm, change_order(s->space, stepper->solution->u, lower, s->v));
    TRY_ALL(s->comm, change_order(lower, s->v, s->space, s->r));
    TRY(system_restrict(s, s->r, self->best));
    TRY(system_norm(s, stepper->solution->time, self->best, &norm));
    *loss = norm / self->residual;
    return DG2D_OK;
}

// A lower order is the place to start, unless it would throw away what is good in the state. An
// earlier solution is `warm` if it is better than its cell means: it needs no short steps either.
static int first_order(Stepper *stepper, int *order) {
    Steady *self = stepper->method;
    const System *s = self->full;
    const int last = s->space->order;
    double loss = 0;
    *order = s->linear || s->problem->space != SPACE_DG ? last : s->problem->app.fvisv != NULL;
    if (stepper->from_solution && !s->linear && s->problem->space == SPACE_DG && last > 0)
        TRY(find_loss(stepper, 0, &loss));
    self->warm = loss > WARM_LOSS;
    if (self->warm) *order = last;
    for (; *order < last; ++*order) {
        TRY(find_loss(stepper, *order, &loss));
        if (loss <= TOLERABLE_LOSS) break;
    }
    return DG2D_OK;
}

// On the way the totals stray a little from their means, so a checkpoint keeps those.
static void store_totals(Stepper *stepper, bool goes_on) {
    const Steady *self = stepper->method;
    double *stored = stepper->controller.steady.mean;
    const NullSpace *null = self->full->null_space;
    double *held[STORED_MEANS];
    int count = 0, known = 0;
    for (int k = 0; k < null->totals; k++)
        for (int p = 0; p < null->connected.count; p++)
            if (!isnan(null->total[k].mean[p]) && count++ < STORED_MEANS)
                held[count - 1] = &null->total[k].mean[p];
    while (goes_on && known < STORED_MEANS && !isnan(stored[known])) known++;
    if (known && known != count)
        log_warning("the checkpoint does not hold the totals of this closed domain, such as its "
                    "mass: they stay as in the checkpoint's state");
    for (int j = 0; j < STORED_MEANS; j++) {
        if (j < count && known == count) *held[j] = stored[j];
        stored[j] = j < count ? *held[j] : NAN;
    }
}

static int start(Stepper *stepper, bool resumed) {
    Steady *self = stepper->method;
    SteadyController *control = &stepper->controller.steady;
    double norm;
    TRY(system_create(stepper->discretization, stepper->solution->space->order, true,
                      &stepper->effort, &self->full));
    TRY(system_vector(self->full, &self->x));
    TRY(system_vector(self->full, &self->best));
    TRY(system_vector(self->full, &self->entry));
    TRY(system_vector(self->full, &self->step));
    TRY(system_vector(self->full, &self->marked));
    TRY(system_restrict(self->full, stepper->solution->u, self->x));
    TRY_PETSC(VecNorm(self->x, NORM_INFINITY, &self->first_size));
    self->residual = self->error.update = NAN, self->least = INFINITY;
    TRY(steady_residual(stepper, &norm));
    if (!isfinite(norm)) return refuse_initial_state(self->full, self->x);
    const bool goes_on = resumed && control->cfl > 0;
    if (!goes_on)
        stepper->initial_residual = resumed ? fmax(stepper->initial_residual, norm) : norm;
    TRY(null_space_find_totals(self->full, self->x));
    store_totals(stepper, goes_on);
    bool fallen = false;
    TRY(steady_check_residual(stepper, &fallen));
    int order = goes_on ? (int)control->order : self->full->space->order;

    if (!goes_on && !fallen) TRY(first_order(stepper, &order));
    TRY(enter_order(stepper, order));
    const double warm_cfl = self->full->problem->shocks ? SLOPES_CFL : RAISED_CFL;
    if (!goes_on)
        control->cfl = self->warm ? warm_cfl : FIRST_CFL, control->first_norm = self->level.norm;
    return steady_check_convergence(stepper, goes_on);
}

// The better the linear model held, the longer the next step.

static double next_cfl(const Steady *self, double cfl) {
    const Newton *newton = &self->level.newton;
    if (newton->fraction == 0) return cfl / 10;
    if (!newton->solved) return cfl / 3;
    if (newton->fraction < 1) return cfl * fmax(newton->fraction, 0.2);
    const double gain = newton->gain;
    const bool shocks = newton->system->problem->shocks;
    if (shocks && gain >= 1) return cfl / (2 * gain);
    const double factor = gain < 0.1 ? 10 : gain < 0.3 ? 4 : gain < 0.6 ? 2 : 1.3;
    return fmin(cfl * (self->careful ? sqrt(factor) : factor), MOST_CFL);
}

// Loose while the step is in doubt; tighter as it proves good; and no tighter than the end needs.
static double choose_forcing(const Stepper *stepper) {
    const Steady *self = stepper->method;
    if (self->lower) return FORCING;
    const Level *level = &self->level;
    const double needed = steady_needed_drop(stepper);
    const double drop = self->near ? 0 : level->norm / stepper->controller.steady.first_norm;
    if (self->full->linear) return fmin(0.1 * needed, 0.1);
    // A solve gains nothing from being much better than the linear model proved in the last step.
    const double model = fmin(0.2 * level->newton.gain, 0.1);
    const double forcing = fmax(fmin(FORCING, fmax(drop, LEAST_FORCING)), model);
    return needed > 0.1 * forcing ? fmin(0.2 * needed, 0.1) : forcing;
}

static int begin_order(Stepper *stepper, int order, double cfl) {
    const Steady *self = stepper->method;
    TRY(enter_order(stepper, order));
    stepper->controller.steady.cfl = cfl, stepper->controller.steady.first_norm = self->level.norm;
    return self->lower ? DG2D_OK : steady_check_convergence(stepper, false);
}

// A warm start gives way to a cold one. Else begins the order again: first with explicit steps and
// short ones, then at the next order, or at the last with a safer flux.
static int fall_back(Stepper *stepper) {
    Steady *self = stepper->method;
    Problem *problem = &stepper->discretization->problem;
    int order = self->level.system->space->order;
    bool cautious = true;
    if (self->warm) {
        log_note("Newton's method is not gaining from this warm start: beginning again at the "
                 "lowest order");
        self->warm = self->wandered = false;
        TRY(steady_return_to(stepper, self->entry));
        return begin_order(stepper, problem->app.fvisv != NULL, FIRST_CFL);
    }
    if (!self->cautioned) {
        log_note("Newton's method is not gaining: beginning order %d again, with more caution",
                 order);
    } else if (self->lower) {
        order++;
    } else if (problem_is_builtin_gas(problem) && gas_drop_correction(problem->arg)) {
        log_warning("the steady solve does not converge with the flux's correction for low Mach "
                    "numbers, so it goes on without: "
                    "the pressure is then less accurate, the more so the slower the flow. A finer "
                    "mesh may need no such help");
        self->least = INFINITY, self->wandered = cautious = false;
    } else if (problem->shocks && problem->app.finv && !self->own_flux) {
        log_warning(
            "the steady solve does not converge with the equations' flux between cells, so it "
            "goes on with Rusanov's, which smears layers more");
        self->own_flux = problem->app.finv, problem->app.finv = NULL;
        self->least = INFINITY;
    } else {
        return steady_stall(stepper);
    }
    self->careful = cautious, self->cautioned = true;
    TRY(steady_return_to(stepper, self->entry));
    return begin_order(stepper, order, cautious ? CAREFUL_CFL : FIRST_CFL);
}

// At the solution's order, after a step that did not finish.
static int review_progress(Stepper *stepper) {
    Steady *self = stepper->method;
    if (self->full->linear || steady_has_fallen(stepper))
        return self->idle < (self->full->linear ? LINEAR_PATIENCE : SHORT_PATIENCE)
                   ? DG2D_OK
                   : steady_stall(stepper);
    double drift = 1;
    self->wandered |=
        self->idle >= BOLD_PATIENCE && self->full->traits.flows && self->full->traits.elliptic;
    if (self->idle >= BOLD_PATIENCE) TRY(steady_drift(self, &drift));
    if (self->idle >= PATIENCE && drift > STEADY_DRIFT) return steady_stall(stepper);
    return self->idle >= PATIENCE || (drift < CIRCLING && !self->cautioned) ? fall_back(stepper)
                                                                            : DG2D_OK;
}

// A lower order's solution may undershoot between its own points, to where a source has no value.
static int is_out_of_domain(Stepper *stepper, bool *out) {
    const Problem *problem = stepper->solution->problem;
    double norm = 0;
    if (problem->feedback.nonlinear || (problem->from_module && problem->app.src))
        TRY(steady_residual(stepper, &norm));
    *out = !isfinite(norm);
    return DG2D_OK;
}

static int raise_order_if_due(Stepper *stepper) {
    const Steady *self = stepper->method;
    const Level *level = &self->level;
    const SteadyController *control = &stepper->controller.steady;
    const double drop = level->norm / control->first_norm;
    const bool settled = level->newton.fraction == 1 && level->newton.change < 1e-9;
    if (drop > LOWER_ORDER_DROP && !settled && self->idle < SHORT_PATIENCE) return DG2D_OK;
    bool spoilt = false;
    TRY(is_out_of_domain(stepper, &spoilt));
    if (spoilt || (drop > 1 && !settled)) TRY(steady_return_to(stepper, self->entry));
    const int order = self->lower->space->order + 1;
    const double most = self->careful ? FIRST_CFL : order == 1 ? SLOPES_CFL : RAISED_CFL;
    return begin_order(stepper, order, fmax(fmin(control->cfl, most), FIRST_CFL));
}

static int advance(Stepper *stepper, double until) {
    (void)until;
    Steady *self = stepper->method;
    Level *level = &self->level;
    SteadyController *control = &stepper->controller.steady;
    const bool linear = self->full->linear;
    TRY(level_step(level, linear ? INFINITY : control->cfl, choose_forcing(stepper)));
    if (level->newton.interrupted) return DG2D_OK;

    if (!linear) control->cfl = next_cfl(self, control->cfl);
    self->idle++, self->failed_solves += !level->newton.solved;
    stepper->step++;
    TRY(publish(stepper));
    bool released = false;
    TRY(null_space_review_totals(self->full, self->x, &released));
    if (released) {
        store_totals(stepper, false);
        return begin_order(stepper, level->system->space->order, fmin(control->cfl, FIRST_CFL));
    }
    if (level->norm < 0.8 * self->mark) TRY(steady_mark_progress(self));
    if (control->cfl < LEAST_CFL) return fall_back(stepper);
    if (self->lower) return raise_order_if_due(stepper);
    TRY(steady_check_convergence(stepper, false));
    return stepper->finished ? DG2D_OK : review_progress(stepper);
}

static void destroy(Stepper *stepper) {
    Steady *self = stepper->method;
    if (!self) return;
    if (self->own_flux) stepper->discretization->problem.app.finv = self->own_flux;
    level_destroy(&self->level);
    VecDestroy(&self->x);
    VecDestroy(&self->best);
    VecDestroy(&self->entry);
    VecDestroy(&self->step);
    VecDestroy(&self->marked);
    system_destroy(self->lower);
    system_destroy(self->full);
}

int steady_create(Stepper *stepper) {
    static const StepperMethods METHODS = {start, advance, steady_residual, NULL, destroy};
    stepper->methods = &METHODS;
    stepper->method = pool_allocate(&stepper->pool, 1, sizeof(Steady));
    return agree(stepper->solution->space->part->comm, stepper->method ? DG2D_OK : DG2D_FAILED);
}
