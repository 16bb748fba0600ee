// Explicit Runge-Kutta steps, and their size.
#include "base/collective.h"
#include "dg/norm.h"
#include "solve/breakdown.h"
#include "solve/methods.h"
#include "solve/runge_kutta.h"

// The stepper's notes: one over the stability limit, and the step at which to find it anew.
enum { NOTE_RATE, NOTE_RENEWAL };

enum { STEPS_PER_ESTIMATE = 10, FEWEST_STEPS = 100 };

typedef struct {
    const RungeKutta *scheme;
    double *other[2]; // between stages; the second only if the scheme keeps its base
    CellRate *rate;
    BlowUp blow_up;
} Explicit;

static MPI_Comm comm_of(const Stepper *stepper) {
    return stepper->solution.space->part->comm;
}

// One over the stability limit. A broken cell is left for the stages to find.
static double limit_rate(const Stepper *stepper, double t) {
    const Explicit *self = stepper->method;
    double most = 0;
    operator_rates(stepper->op, stepper->solution.u, t, self->rate);
    for (int k = 0; k < stepper->solution.space->part->cells; k++) {
        const double rate = self->rate[k].waves + self->rate[k].diffusion;
        if (rate > most && rate < INFINITY) most = rate;
    }
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_DOUBLE, MPI_MAX, comm_of(stepper));
    return most / self->scheme->limit;
}

static void estimate_limit(Stepper *stepper) {
    const TimeSettings *settings = &stepper->settings;
    const double t = stepper->solution.time;
    const int steps = stepper->step < STEPS_PER_ESTIMATE ? 1 : STEPS_PER_ESTIMATE;
    double rate = limit_rate(stepper, t);
    // Data that are calm now may not stay so: look as far ahead as the estimate must last.
    if (problem_uses_time(stepper->solution.problem)) {
        rate = fmax(rate, settings->cfl * FEWEST_STEPS / settings->end);
        if (rate > 0)
            rate = fmax(rate,
                        limit_rate(stepper, fmin(t + steps * settings->cfl / rate, settings->end)));
    }
    stepper->note[NOTE_RATE] = rate;
    stepper->note[NOTE_RENEWAL] = (double)(stepper->step + steps);
}

static int check(Stepper *stepper) {
    const Explicit *self = stepper->method;
    return report_blow_up(stepper, &self->blow_up,
                          stepper->settings.dt ? "try a smaller dt, or none" : "try a smaller cfl");
}

static int choose_end(Stepper *stepper, double until, double *end) {
    const TimeSettings *settings = &stepper->settings;
    double dt = settings->dt;
    if (!dt) {
        if ((double)stepper->step >= stepper->note[NOTE_RENEWAL]) estimate_limit(stepper);
        if (stepper->note[NOTE_RATE] == 0) TRY(check(stepper));
        dt = settings->cfl / stepper->note[NOTE_RATE];
    }
    *end = stepper_landing(stepper, dt, until);
    if (*end == INFINITY) return BAD_INPUT("nothing limits the time step: set dt or end in [time]");
    if (*end > stepper->solution.time) return DG2D_OK;
    TRY(check(stepper));
    return FAILURE("the time step fell to %g at t = %g, too small to advance", dt, *end);
}

static int advance(Stepper *stepper, double until) {
    Explicit *self = stepper->method;
    Solution *solution = &stepper->solution;
    double end;
    TRY(choose_end(stepper, until, &end));
    stepper->dt = end - solution->time;

    Stage stage[MAX_STAGES];
    double *const other[2] = {self->other[0], self->other[1] ? self->other[1] : solution->u};
    double *result =
        runge_kutta_stages(self->scheme, solution->time, stepper->dt, solution->u, other, stage);
    const Breakdown place = operator_run_stages(stepper->op, stage);
    stepper->rhs_evaluations += self->scheme->stages;
    for (int k = 0; k < 2; k++)
        if (self->other[k] == result) self->other[k] = solution->u;
    solution->u = result, solution->time = end;
    stepper->step++;
    if (place.stage >= 0 && !stepper->unwell) {
        self->blow_up = (BlowUp){stepper->step, end, place};
        stepper->unwell = true;
    }
    return DG2D_OK;
}

static int residual(Stepper *stepper, double *norm) {
    const Explicit *self = stepper->method;
    operator_apply(stepper->op, stepper->solution.u, stepper->solution.time, self->other[0]);
    *norm = scaled_norm(stepper->op, self->other[0], stepper->size);
    return DG2D_OK;
}

static int start(Stepper *stepper, bool resumed) {
    // The checkpoint may come from another scheme, with other notes.
    const double wait = stepper->note[NOTE_RENEWAL] - (double)stepper->step;
    if (!resumed || wait > STEPS_PER_ESTIMATE) stepper->note[NOTE_RENEWAL] = 0;
    return DG2D_OK;
}

static int allocate(Stepper *stepper) {
    Explicit *self;
    NEW(&stepper->pool, self, 1);
    stepper->method = self;
    *self = (Explicit){.scheme = runge_kutta(stepper->settings.scheme), .blow_up.place.stage = -1};
    NEW(&stepper->pool, self->rate, stepper->solution.space->part->cells);
    for (int k = 0; k <= self->scheme->uses_base; k++)
        NEW(&stepper->pool, self->other[k], operator_state_size(stepper->op));
    return operator_plan_stages(stepper->op, self->scheme->stages, self->scheme->uses_sum);
}

int explicit_create(Stepper *stepper) {
    static const StepperMethods METHODS = {start, advance, residual, check, NULL};
    stepper->methods = &METHODS;
    return agree(comm_of(stepper), allocate(stepper));
}

int explicit_arrays(Scheme scheme) {
    return 2 + runge_kutta(scheme)->uses_sum + runge_kutta(scheme)->uses_base;
}
