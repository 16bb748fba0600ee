// Implicit time steps: their size, and what a checkpoint must keep of them.
#include <inttypes.h>
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/runtime.h"
#include "solve/implicit/diagnosis.h"
#include "solve/implicit/integrator.h"
#include "solve/methods.h"

// Of the fastest rate's time scale. The error control soon finds the right size.
static const double FIRST_CFL = 10;

// A history that leaves this much of the residual belongs to other equations.
static const double STALE = 1e-3;

// Steps that creep along the edge of a source's domain: so many, each cut to this part of the run.
enum { MOST_CREEPING = 20 };
static const double CREEP = 1e-6;

typedef struct {
    System *system;
    Integrator integrator;
    bool has_rate;
    int creeping;
    double deepest_cut; // of the given dt, that the user has been told of
} Unsteady;

static bool keeps_history(const Stepper *stepper) {
    const Unsteady *self = stepper->method;
    return stepper->settings.scheme == SCHEME_BDF2 && self->integrator.has_history;
}

static bool keeps_rate(const Stepper *stepper) {
    const Unsteady *self = stepper->method;
    return stepper->settings.scheme != SCHEME_BDF2 && self->integrator.has_stages;
}

static int residual(Stepper *stepper, double *norm) {
    Unsteady *self = stepper->method;
    TRY(system_restrict(self->system, stepper->solution->u, self->integrator.latest_rate));
    return system_norm(self->system, stepper->solution->time, self->integrator.latest_rate, norm);
}

static int choose_first_step(Stepper *stepper) {
    SCRATCH(scratch);
    Unsteady *self = stepper->method;
    System *s = self->system;
    SpectralRadius *rate = pool_allocate(&scratch, system_cells(s), sizeof *rate);
    TRY_ALL(s->comm, rate ? DG2D_OK : DG2D_FAILED);
    TRY(system_spectral_radii(s, stepper->solution->time, self->integrator.x, rate));
    double most = FIRST_CFL * 100 / stepper->settings.end;
    for (int k = 0; k < system_cells(s); k++) most = fmax(most, rate[k].waves + rate[k].diffusion);
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_DOUBLE, MPI_MAX, s->comm);
    if (most == 0) return BAD_INPUT("nothing limits the time step: set dt or end in [time]");
    stepper->controller.unsteady.next_dt = FIRST_CFL / most;
    return DG2D_OK;
}

static int replay_history(Stepper *stepper) {
    Unsteady *self = stepper->method;
    Integrator *integrator = &self->integrator;
    const double *dt = stepper->controller.unsteady.previous_dt;
    for (int k = (int)stepper->controller.unsteady.filled - 1; k >= 0; k--) {
        Vec from = integrator->rate, to = integrator->latest_rate; // BDF has no other use for them
        TRY(system_restrict(self->system, stepper->history[k], from));
        TRY(system_restrict(self->system, k ? stepper->history[k - 1] : stepper->solution->u, to));
        TRY(integrator_replay(integrator, stepper->solution->time - dt[0] - (k ? dt[1] : 0), dt[k],
                              from, to));
    }
    return DG2D_OK;
}

// du/dt as the history has it: the stored rate, or the slope of BDF's parabola.
static int remembered_rate(Stepper *stepper, Vec rate) {
    System *s = ((Unsteady *)stepper->method)->system;
    if (keeps_rate(stepper)) return system_restrict(s, stepper->history[0], rate);
    const UnsteadyController *control = &stepper->controller.unsteady;
    const double *dt = control->previous_dt, times[] = {0, -dt[0], -dt[0] - dt[1]};
    const double *const state[] = {stepper->solution->u, stepper->history[0], stepper->history[1]};
    double value[3], slope[3] = {0};
    line_basis(control->filled < 2 ? 2 : 3, times, 0, value, slope);
    for (size_t k = 0; k < space_values(s->space); k++)
        s->v[k] = slope[0] * state[0][k] + slope[1] * state[1][k] + slope[2] * state[2][k];
    return system_restrict(s, s->v, rate);
}

// Nothing records a module's code, so only the equations can tell whether it has changed.
static int forget_stale_history(Stepper *stepper) {
    Unsteady *self = stepper->method;
    Integrator *integrator = &self->integrator;
    double norm[2];
    if (!self->system->problem->from_module || !(keeps_rate(stepper) || keeps_history(stepper)))
        return DG2D_OK;
    TRY(remembered_rate(stepper, integrator->rate));
    for (int k = 0; k < 2; k++) {
        TRY(system_function(self->system, stepper->solution->time, integrator->x,
                            k ? integrator->rate : NULL, integrator->latest_rate));
        TRY_PETSC(VecNorm(integrator->latest_rate, NORM_2, &norm[k]));
    }
    if (norm[1] > STALE * norm[0]) stepper->controller.unsteady.filled = 0;
    return DG2D_OK;
}

static int start(Stepper *stepper, bool resumed) {
    Unsteady *self = stepper->method;
    double norm;
    TRY(system_create(stepper->discretization, stepper->solution->space->order, false,
                      &stepper->effort, &self->system));
    TRY(integrator_create(self->system, &stepper->settings, &self->integrator));
    TRY(residual(stepper, &norm));
    if (!isfinite(norm)) return refuse_initial_state(self->system, self->integrator.x);
    if (!stepper->settings.dt && !stepper->controller.unsteady.next_dt)
        TRY(choose_first_step(stepper));
    const double dt = stepper->settings.dt;
    TRY(stepper_watch_forcing(stepper, dt ? dt : stepper->controller.unsteady.next_dt));
    if (resumed && stepper->controller.unsteady.filled) TRY(forget_stale_history(stepper));
    if (!resumed || !stepper->controller.unsteady.filled) return DG2D_OK;
    if (keeps_history(stepper)) return replay_history(stepper);
    self->has_rate = keeps_rate(stepper);
    return system_restrict(self->system, stepper->history[0], self->integrator.rate);
}

// Where this step should end. Steps before `goal` are evened out, so that none is a sliver.
static double choose_end(Stepper *stepper, double until) {
    UnsteadyController *control = &stepper->controller.unsteady;
    const double t = stepper->solution->time, fixed = stepper->settings.dt;
    double goal = until, dt = control->next_dt;
    if (fixed) {
        const bool split = control->goal > t;
        goal = control->goal =
            stepper_landing(stepper, split ? fmin(control->goal - t, fixed) : fixed, until);
        if (!(dt > 0 && dt < fixed)) return goal;
    }
    const double steps = ceil((goal - t) / dt - 0.01);
    return steps <= 1 ? goal : t + (steps <= 4 ? (goal - t) / steps : dt);
}

static int remember_step(Stepper *stepper, double dt) {
    Unsteady *self = stepper->method;
    UnsteadyController *control = &stepper->controller.unsteady;
    if (keeps_history(stepper)) {
        double *oldest = stepper->history[1];
        stepper->history[1] = stepper->history[0], stepper->history[0] = stepper->solution->u;
        stepper->solution->u = oldest;
        control->previous_dt[1] = control->previous_dt[0], control->previous_dt[0] = dt;
        control->filled = fmin(control->filled + 1, 2);
    } else {
        control->filled = keeps_rate(stepper);
        TRY(system_expand(self->system, self->integrator.rate, stepper->history[0]));
    }
    return system_expand(self->system, self->integrator.x, stepper->solution->u);
}

static int give_up(Stepper *stepper, double dt) {
    const Problem *problem = stepper->solution->problem;
    const Unsteady *self = stepper->method;
    Diagnosis diagnosis;
    snprintf(diagnosis.text, sizeof diagnosis.text,
             "Check the data at that time, and try a finer mesh%s",
             problem->app.watch && !problem->shocks ? " or, if there are shocks, shocks = on" : "");
    TRY(system_restrict(self->system, stepper->solution->u, self->integrator.x));
    TRY(diagnose_sources(self->system, stepper->solution->time, self->integrator.x, &diagnosis));
    stepper->worth_saving = true;
    return FAILURE(
        "the implicit solve stalled in step %" PRId64 " (t = %g): %s, even with dt = %.3g. %s",
        stepper->step + 1, stepper->solution->time, self->integrator.trouble, dt, diagnosis.text);
}

static int check_creeping(Stepper *stepper, double taken) {
    Unsteady *self = stepper->method;
    Diagnosis diagnosis = {""};
    if (taken > CREEP * stepper->settings.end)
        self->creeping = 0;
    else
        self->creeping += self->integrator.met_undefined;
    if (self->creeping < MOST_CREEPING) return DG2D_OK;
    self->creeping = 0;
    TRY(diagnose_sources(self->system, stepper->solution->time, self->integrator.x, &diagnosis));
    return *diagnosis.text ? give_up(stepper, taken) : DG2D_OK;
}

// Once, and again whenever it gets much worse.
static void report_cut(Stepper *stepper, double taken) {
    Unsteady *self = stepper->method;
    const double dt = stepper->settings.dt, cut = dt / taken;
    if (cut < 10 * self->deepest_cut) return;
    self->deepest_cut = cut;
    log_warning(
        "at t = %g the step was cut from dt = %g to %.3g, because %s; the steps then grow back. "
        "If that goes on, give a smaller dt, or none",
        stepper->solution->time, dt, taken, self->integrator.trouble);
}

static int advance(Stepper *stepper, double until) {
    Unsteady *self = stepper->method;
    Integrator *integrator = &self->integrator;
    const double t = stepper->solution->time, fixed = stepper->settings.dt;
    double end = choose_end(stepper, until);
    if (fixed)
        forcing_check_step(&stepper->forcing, t, end);
    else
        end = forcing_step_end(&stepper->forcing, t, end, &integrator->jumps);
    integrator->scales.peak = stepper->controller.unsteady.peak;
    integrator->scales.duration = stepper->forcing.duration;
    double taken, next, *proposed = &stepper->controller.unsteady.next_dt;
    const bool projects = stepper->step == 0 && self->system->traits.constrained;
    if ((integrator->has_stages || projects) && !self->has_rate)
        TRY(integrator_find_rate(integrator, t, end - t));
    self->has_rate = true;
    TRY(integrator_step(integrator, stepper->step, t, end - t, &taken, &next));
    if (taken == 0 && integrator->newton.interrupted) return DG2D_OK;
    if (taken == 0) return give_up(stepper, next);
    const bool whole = taken == end - t;
    if (!whole && taken < fmax(1e-13 * t, 1e-10 * fixed)) return give_up(stepper, taken);
    TRY(check_creeping(stepper, taken));
    if (fixed)
        *proposed = !whole ? taken : *proposed > 0 && *proposed < fixed ? 2 * *proposed : 0;
    else
        *proposed = whole && next > taken ? fmax(next, fmin(*proposed, 2 * next)) : next;
    if (fixed && !whole) report_cut(stepper, taken);
    stepper->controller.unsteady.peak = fmax(integrator->scales.peak, integrator->scales.amplitude);
    TRY(remember_step(stepper, taken));
    stepper->solution->time = whole ? end : t + taken, stepper->dt = taken;
    stepper->step++;
    return DG2D_OK;
}

static void destroy(Stepper *stepper) {
    Unsteady *self = stepper->method;
    if (!self) return;
    if (self->integrator.ts && TSViewFromOptions(self->integrator.ts, NULL, "-ts_view"))
        log_warning("%s", dg2d_error_message());
    integrator_destroy(&self->integrator);
    system_destroy(self->system);
}

int unsteady_create(Stepper *stepper) {
    static const StepperMethods METHODS = {start, advance, residual, NULL, destroy};
    stepper->methods = &METHODS;
    stepper->history_length = stepper->settings.scheme == SCHEME_BDF2 ? 2 : 1;
    for (int k = 0; k < stepper->history_length; k++)
        TRY(stepper_new_state(stepper, &stepper->history[k]));
    stepper->method = pool_allocate(&stepper->pool, 1, sizeof(Unsteady));
    return agree(stepper->solution->space->part->comm, stepper->method ? DG2D_OK : DG2D_FAILED);
}

int unsteady_arrays(Scheme scheme) {
    const int stages = scheme == SCHEME_ESDIRK4 ? 6 : 4;
    return 10 + 3 * stages;
}
