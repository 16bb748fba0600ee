#include "solve/explicit/step_size.h"

#include <string.h>

#include "base/log.h"
#include "solve/methods.h"

enum { STEPS_PER_ESTIMATE = 10, STEPS_PER_LOOK = 8, STEPS_PER_CHECK = 100, FEWEST_STEPS = 100 };
static const double SURELY_UNSTABLE = 1.5; // as a CFL number

// The error that a reaction may make while it changes the solution by its own size. A solution
// that has decayed to this fraction of its peak counts as zero.
static const double REACTION_TOLERANCE = 1e-4, NEGLIGIBLE = 1e-6;

// A source changes a nonlinear solution, and so its wave speeds, by at most these fractions in a
// step, and between two estimates. A rate that has grown by this factor is watched in every step.
static const double CHANGE_IN_STEP = 0.25, CHANGE_IN_ESTIMATE = 0.05, GROWTH = 1.1;

// Every cell of a multirate step is near its limit, and the steps are three times as long. So its
// estimate lasts only until rates may have grown by this fraction, and only so many steps if data
// that change in time can move them.
static const double DRIFT = 0.03;
enum { FORCED_STEPS = 3 };

// Above this level, coefficients must be smooth for so many steps: a sine turns by 0.05 in each.
enum { ROBUST_LEVEL = 6, SMOOTH_STEPS = 20 };

// A nonlinear solution may start rough, so its steps start at that level, and grow by this factor.
static const double EASING = 1.06;

// From rest, the first step is this fraction of the run, and the next ones grow by this factor.
static const double FIRST_STEP = 1e-6, RAMP = 1.5;

// Without shock capturing, the speeds in a front swing by this factor as it crosses each cell. It
// counts as gone when for so many steps its height has been below this part of the solution's size,
// or has not changed by as much as this.
static const double FRONT_MARGIN = 2, LOW_FRONT = 0.25, STEADY_FRONT = 0.03;
enum { WARY_STEPS = 30 };

static void raise_to(double *most, double value) {
    if (value > *most && value < INFINITY) *most = value;
}

static double fewest_steps_rate(const TimeSettings *settings) {
    return settings->cfl * FEWEST_STEPS / settings->end;
}

// Over this rank's cells.
static void raise_extremes(const Stepper *stepper, const StepSize *size, double t, Extremes *most) {
    const Part *part = stepper->solution->space->part;
    operator_spectral_radii(stepper->op, stepper->solution->u, t, size->rate);
    for (const SpectralRadius *r = size->rate; r < size->rate + part->cells; r++) {
        raise_to(&most->radius, r->waves + r->diffusion);
        raise_to(&most->reaction, r->reaction);
        raise_to(&most->source, r->source);
        raise_to(&most->size, r->size);
        if (r->reaction > 0)
            raise_to(&most->transient, r->source * pow(r->reaction, size->scheme->order - 1));
    }
    if ((double)stepper->step < stepper->controller.explicit_steps.wary_until)
        most->front = highest_front(stepper->op, stepper->solution->u);
    if (size->levels)
        levels_measure(size->levels, size->rate, &stepper->controller.explicit_steps.bound,
                       &most->bound, &most->excess);
}

static void find_extremes(const Stepper *stepper, const StepSize *size, double t, Extremes *most) {
    raise_extremes(stepper, size, t, most);
    reduce_now(stepper->solution->space->part->comm, MPI_MAX, DOUBLES(*most));
}

// One over the stability limit. A broken cell is left for the stages to find.
static double step_size_rate(const Stepper *stepper, const StepSize *size, double t) {
    Extremes most = {0};
    find_extremes(stepper, size, t, &most);
    return most.radius / size->scheme->limit;
}

// A state is S / k from the equilibrium of a reaction of rate k. A scheme of order p gets that part
// wrong by (k dt)^p / (p + 1)! as it decays, so in equilibrium only stability limits the step.
static double reaction_rate(const Extremes *most, int order, double peak) {
    const double whole = pow(most->reaction, order), size = fmax(most->size, NEGLIGIBLE * peak);
    const double part = most->transient > 0 ? fmin(most->transient / size, whole) : 0;
    return pow(part / (tgamma(order + 2) * REACTION_TOLERANCE), 1.0 / order);
}

// How fast sources change the solution, against its size.
static double growth_rate(const Extremes *most, double peak, double end) {
    const double at_rest = isfinite(end) ? FIRST_STEP * end * most->source : 0;
    const double size = fmax(most->size, fmax(0.01 * peak, at_rest));
    return size > 0 ? most->source / size : 0;
}

// A boundary may change a nonlinear solution no faster than a source may. The steps grow back along
// the ramp, which damps the stiff modes that a jump excites. Returns how many steps `rate` lasts.
static int follow_boundaries(Stepper *stepper, BoundaryPull pull, double rate, int steps) {
    ExplicitController *control = &stepper->controller.explicit_steps;
    const double end = stepper->settings.end;
    const double from_rest = isfinite(end) ? 1 / (FIRST_STEP * end) : rate / FIRST_STEP;
    const double needed =
        fmax(fmin(pull.now, fmax(from_rest, rate)), fmin(pull.ahead / steps, rate)) /
        CHANGE_IN_STEP;
    if (needed > rate) {
        control->ramp = fmax(control->ramp, needed);
        if (!stepper->solution->problem->shocks && !stepper->settings.dt)
            control->wary_until = (double)stepper->step + WARY_STEPS;
    }
    return pull.ahead > 0 ? (int)fmax(fmin(steps * CHANGE_IN_STEP * rate / pull.ahead, steps), 1)
                          : steps;
}

// A nonlinear system's rates follow its solution. Raises `rate`, and returns how many steps it
// lasts.
static int anticipate_growth(Stepper *stepper, const Extremes *most, double *rate, int steps) {
    ExplicitController *control = &stepper->controller.explicit_steps;
    const double end = stepper->settings.end, growth = growth_rate(most, control->peak, end);
    if (stepper->step == 0 && most->radius * end < 1) control->ramp = 1 / (FIRST_STEP * end);
    *rate = fmax(*rate, growth / CHANGE_IN_STEP);

    if (control->ramp > *rate) {
        *rate = control->ramp, control->ramp /= RAMP;
        return 1;
    }
    control->ramp = 0;
    if (control->rate > 0 && *rate > GROWTH * control->rate) return 1;
    return growth > 0 ? (int)fmax(fmin(CHANGE_IN_ESTIMATE * *rate / growth, steps), 1) : steps;
}

// Returns how many steps the new bound lasts, of at most `steps`.
static int renew_bound(Stepper *stepper, const Extremes *most, int steps) {
    ExplicitController *control = &stepper->controller.explicit_steps;
    const double elapsed = fmax((double)stepper->step - control->bounded, 1);
    const double lasts = most->excess > 1 ? DRIFT * elapsed / (most->excess - 1) : INFINITY;
    control->bound = most->bound, control->bounded = (double)stepper->step;
    return (int)fmax(fmin(fmin(lasts, 2 * elapsed + 1), steps), 1);
}

// At the start every jump at a boundary is new; later only what the data did in the last steps.
static void measure_pull(const Stepper *stepper, const StepSize *size, double dt, double ahead,
                         Extremes *most) {
    if (problem_is_linear(stepper->solution->problem)) return;
    const double t = stepper->solution->time;
    const double earlier =
        stepper->step < STEPS_PER_ESTIMATE ? -INFINITY : fmax(t - STEPS_PER_ESTIMATE * dt, 0);
    most->pull = boundary_pull(stepper->op, stepper->solution->u, size->rate,
                               (const double[]){earlier, t, ahead});
}

// Data that are calm now may not stay so: looks as far ahead as the estimate must last, if its rate
// is no less than `rate`. Rates that follow the data may peak in between, unless these are smooth
// until then. Leaves the extremes to be reduced.
static void look_ahead(const Stepper *stepper, const StepSize *size, double rate, Estimate *e) {
    const TimeSettings *settings = &stepper->settings;
    const double t = stepper->solution->time;
    int steps = e->steps;
    rate = settings->dt ? settings->cfl / settings->dt : fmax(rate, fewest_steps_rate(settings));
    e->least_rate = rate;
    if (!(rate > 0)) return;
    if (size->levels && !size->levels->constant_rates && steps > FORCED_STEPS) steps = FORCED_STEPS;
    double ahead = fmin(t + steps * settings->cfl / rate, settings->end);
    const double smooth = forcing_rates_end(&stepper->forcing, t, ahead);
    if (smooth < ahead) {
        ahead = fmax(smooth, t + settings->dt);
        steps = (int)fmax((ahead - t) * rate / settings->cfl, 1);
    }
    measure_pull(stepper, size, settings->cfl / rate, ahead, &e->most);
    raise_extremes(stepper, size, ahead, &e->most);
    e->steps = steps;
}

// A high level is stable only if the equations stay nearly the same during a step. Where data or
// sources change them faster, the steps shrink, at most to those of a level as robust as lsrk4.
static double rate_for_steady_equations(const Stepper *stepper, const Extremes *most, double rate) {
    const TimeSettings *settings = &stepper->settings;
    const double t = stepper->solution->time;
    double change = 0;
    if (stepper->forcing.moves_rates && rate > 0) {
        const double ahead = t + SMOOTH_STEPS * settings->cfl / rate;
        const double smooth = forcing_rates_end(&stepper->forcing, t, ahead);
        if (smooth < ahead) change = SMOOTH_STEPS * settings->cfl / (smooth - t);
    }
    if (!problem_is_linear(stepper->solution->problem))
        change =
            fmax(change, growth_rate(most, stepper->controller.explicit_steps.peak, settings->end) /
                             CHANGE_IN_ESTIMATE);
    return fmax(rate, fmin(change, most->radius / paired_limit(ROBUST_LEVEL)));
}

// A linear instability may grow to any finite size, and end the run as if all were well.
static void check_stability(const Stepper *stepper, StepSize *size, double rate) {
    const double dt = stepper->settings.dt, cfl = dt ? dt * rate : stepper->settings.cfl;
    size->cfl = cfl;
    if (cfl <= SURELY_UNSTABLE || size->warned) return;
    size->warned = true;
    log_warning("at t = %g the step is %.2g times the estimated limit of stability: give a smaller "
                "%s, or none",
                stepper->solution->time, cfl, dt ? "dt" : "cfl");
}

// Returns whether it has raised the rates, which then last for one step.
static bool allow_for_front(Stepper *stepper, Extremes *most) {
    ExplicitController *control = &stepper->controller.explicit_steps;
    const double step = (double)stepper->step;
    if (step >= control->wary_until) return false;
    const double front = most->front.size > 0 ? most->front.height / most->front.size : 0;
    if (front > LOW_FRONT && fabs(front - control->front) > STEADY_FRONT * front)
        control->front = front, control->wary_until = step + WARY_STEPS;
    most->radius *= FRONT_MARGIN, most->bound.radius *= FRONT_MARGIN;
    most->bound.speed *= FRONT_MARGIN, most->bound.diffusivity *= FRONT_MARGIN;
    return true;
}

static void adopt_estimate(Stepper *stepper, StepSize *size, const Estimate *e) {
    ExplicitController *control = &stepper->controller.explicit_steps;
    Extremes most = e->most;
    int steps = e->steps;
    const bool wary = allow_for_front(stepper, &most);
    control->peak = fmax(control->peak, most.size);
    double rate = fmax(e->least_rate, most.radius / size->scheme->limit);
    if (size->levels) {
        rate = rate_for_steady_equations(stepper, &most, rate);
        if (wary) rate = fmax(rate, most.radius / paired_limit(ROBUST_LEVEL));
        check_stability(stepper, size, rate);
        const double eased = most.radius / (paired_limit(ROBUST_LEVEL) *
                                            pow(EASING, fmin((double)stepper->step, 100)));
        if (eased > rate && !size->levels->constant_rates) rate = eased, steps = 1;
    }
    rate = fmax(rate, reaction_rate(&most, size->scheme->order, control->peak));
    if (!problem_is_linear(stepper->solution->problem)) {
        const int lasts = follow_boundaries(stepper, most.pull, rate, e->steps);
        steps = anticipate_growth(stepper, &most, &rate, steps < lasts ? steps : lasts);
    }
    if (wary) steps = 1;
    if (size->levels) steps = renew_bound(stepper, &most, steps);
    control->rate = rate, control->renewal = (double)(stepper->step + steps);
}

static void estimate_limit(Stepper *stepper, StepSize *size, int steps) {
    Estimate e = {.steps = steps};
    const double t = stepper->solution->time;
    raise_extremes(stepper, size, t, &e.most);
    if (stepper->step < STEPS_PER_ESTIMATE) measure_pull(stepper, size, 0, t, &e.most);
    reduce_now(stepper->solution->space->part->comm, MPI_MAX, DOUBLES(e.most));
    if (stepper->forcing.first) {
        look_ahead(stepper, size, e.most.radius / size->scheme->limit, &e);
        reduce_now(stepper->solution->space->part->comm, MPI_MAX, DOUBLES(e.most));
    }
    adopt_estimate(stepper, size, &e);
    size->is_fresh = true;
}

// Such steps need no estimate, but are checked against one now and then.
static bool has_given_steps(const Stepper *stepper, const StepSize *size) {
    return stepper->settings.dt && !size->levels;
}

void step_size_begin_renewal(Stepper *stepper, StepSize *size) {
    const ExplicitController *control = &stepper->controller.explicit_steps;
    const bool given = has_given_steps(stepper, size);
    const bool is_due = given ? (stepper->step + 1) % STEPS_PER_CHECK == 0
                              : control->renewal == (double)stepper->step + 1;
    if (!is_due || size->is_fresh) return;
    size->next = (Estimate){.steps = STEPS_PER_ESTIMATE};
    raise_extremes(stepper, size, stepper->solution->time, &size->next.most);
    if (stepper->forcing.first && !given)
        look_ahead(stepper, size, control->rate / GROWTH, &size->next);
    else if (!given && stepper->step < STEPS_PER_ESTIMATE)
        measure_pull(stepper, size, 0, stepper->solution->time, &size->next.most);
    reduction_start(&size->renewing, stepper->solution->space->part->comm, MPI_MAX,
                    DOUBLES(size->next.most));
}

void step_size_finish_renewal(Stepper *stepper, StepSize *size) {
    size->is_fresh = false;
    if (!reduction_finish(&size->renewing)) return;
    if (has_given_steps(stepper, size))
        check_stability(stepper, size, size->next.most.radius / size->scheme->limit);
    else
        adopt_estimate(stepper, size, &size->next);
}

// Constant rates are taken at the state 0, so that a restart finds the same bits.
static int start_levels(Stepper *stepper, StepSize *size, double *room) {
    memset(room, 0, operator_state_size(stepper->op) * sizeof *room);
    TRY(levels_create(&stepper->pool, stepper, room, size->rate, size->levels));
    Extremes most = {0};
    find_extremes(stepper, size, stepper->solution->time, &most);
    if (most.excess > GROWTH) stepper->controller.explicit_steps.renewal = 0;
    return DG2D_OK;
}

int step_size_start(Stepper *stepper, StepSize *size, double *room, bool resumed) {
    ExplicitController *control = &stepper->controller.explicit_steps;
    const StepSize without_levels = {.scheme = size->scheme, .rate = size->rate};
    const double dt = stepper->settings.dt,
                 rate = step_size_rate(stepper, &without_levels, stepper->solution->time);
    // The checkpoint may come from another scheme, or from before a module was changed.
    const double wait = control->renewal - (double)stepper->step;
    if (!resumed || wait > STEPS_PER_ESTIMATE || rate > GROWTH * control->rate)
        control->renewal = 0;
    check_stability(stepper, size, rate);
    TRY(stepper_watch_forcing(stepper, dt ? dt : 1 / rate));
    return size->levels ? start_levels(stepper, size, room) : DG2D_OK;
}

// Nobody can know the viscosity in advance, and the limiter would hide that a step is unstable.
static double shorten_for_shock(const Stepper *stepper, StepSize *size) {
    const double t = stepper->solution->time, dt = stepper->settings.dt;
    const double limit = 1 / step_size_rate(stepper, size, t);
    size->is_fresh = true;
    if (dt > limit && !size->warned) {
        log_warning("at t = %g a shock needs steps of %g: dt = %g is taken as their upper bound", t,
                    limit, dt);
        size->warned = true;
    }
    return fmin(dt, limit);
}

double step_size_next(Stepper *stepper, StepSize *size, bool shocked) {
    const TimeSettings *settings = &stepper->settings;
    if (has_given_steps(stepper, size))
        return shocked ? shorten_for_shock(stepper, size) : settings->dt;
    if (shocked || (double)stepper->step >= stepper->controller.explicit_steps.renewal)
        estimate_limit(stepper, size,
                       shocked || stepper->step < STEPS_PER_ESTIMATE ? 1 : STEPS_PER_ESTIMATE);
    return settings->dt ? settings->dt : settings->cfl / stepper->controller.explicit_steps.rate;
}

double step_size_follow_data(Stepper *stepper, double end) {
    ExplicitController *control = &stepper->controller.explicit_steps;
    const double t = stepper->solution->time, ahead = t + STEPS_PER_LOOK * (end - t);
    if (!stepper->forcing.first || end <= control->smooth_until) return end;
    if (forcing_is_smooth(&stepper->forcing, t, ahead)) return control->smooth_until = ahead, end;
    if (stepper->settings.dt) return forcing_check_step(&stepper->forcing, t, end), end;
    bool jumps;
    const double followed = forcing_step_end(&stepper->forcing, t, end, &jumps);
    if (followed < end) control->renewal = 0;
    return followed;
}

int step_size_set_levels(Stepper *stepper, const StepSize *size) {
    const TimeSettings *settings = &stepper->settings;
    const ExplicitController *control = &stepper->controller.explicit_steps;
    const double step = settings->dt        ? settings->dt / settings->cfl
                        : control->rate > 0 ? 1 / control->rate
                                            : 0;
    return levels_update(size->levels, &control->bound, step, stepper->step);
}

int step_size_multirate_gain(Stepper *stepper, const StepSize *size, double *gain) {
    SCRATCH(scratch);
    const RungeKutta paired = runge_kutta(SCHEME_MULTIRATE);
    Levels levels;
    Extremes most = {0};
    TRY(levels_create(&scratch, stepper, stepper->solution->u, size->rate, &levels));
    find_extremes(stepper, &(StepSize){.scheme = &paired, .rate = size->rate, .levels = &levels},
                  stepper->solution->time, &most);
    const double fewest = stepper->forcing.first ? fewest_steps_rate(&stepper->settings) : 0;
    const double rate = rate_for_steady_equations(
        stepper, &most,
        fmax(fmax(most.radius / paired.limit, fewest),
             reaction_rate(&most, paired.order, stepper->controller.explicit_steps.peak)));
    // If it is not stability that limits this step, the same will limit that one.
    const bool is_free =
        stepper->dt * most.radius > 0.8 * stepper->settings.cfl * size->scheme->limit;
    *gain = is_free ? size->scheme->stages * most.radius / size->scheme->limit /
                          (levels_cost(&levels, &most.bound, 1 / rate) * rate)
                    : 0;
    return DG2D_OK;
}
