#include "solve/explicit/levels.h"

#include "base/collective.h"
#include "base/reduction.h"
#include "parallel/partition.h"
#include "solve/explicit/paired.h"
// What it costs to make the batches anew, in evaluations. It is done once as much has been wasted.
static const double BATCHING = 30;

// A rate below this fraction of the largest is well within the lowest level, and may grow freely.
static const double SLOW = 0.1;

static bool has_constant_rates(const Stepper *stepper) {
    const Problem *problem = stepper->solution->problem;
    return problem_is_linear(problem) &&
           !expressions_use_time(problem->coefficient, problem->coefficients) &&
           !stepper->forcing.moves_rates;
}

static int allocate(Pool *pool, bool viscous, Levels *levels) {
    for (int k = 0; k < WEIGHTS; k++)
        if (k == SERVING_WEIGHTS && !viscous)
            levels->weight[k] = levels->weight[LEVEL_WEIGHTS];
        else
            NEW(pool, levels->weight[k], levels->part->cells);
    NEW(pool, levels->level, levels->part->cells);
    return DG2D_OK;
}

// The flux through an edge has the greater speed and diffusivity of its two sides.
static int weigh_by_rates(const Levels *levels, const SpectralRadius *rate) {
    double(*weight)[2] = levels->weight[OWN_WEIGHTS], (*factor)[2] = levels->weight[LEVEL_WEIGHTS];
    for (int k = 0; k < levels->part->cells; k++)
        factor[k][0] = rate[k].waves / weight[k][0],
        factor[k][1] = rate[k].diffusion / weight[k][1];
    TRY(operator_spread(levels->op, factor, factor));
    for (int k = 0; k < levels->part->cells; k++)
        weight[k][0] *= factor[k][0], weight[k][1] *= factor[k][1];
    return DG2D_OK;
}

// A fast cell's modes reach into the cells around it, which would amplify them at a lower level.
// They reach the farther, the more cells a wave crosses in a step, and with LDG's stencil.
static int buffer_layers(const Solution *solution) {
    const int order = solution->space->order;
    const bool wide = solution->problem->app.fvisv && solution->problem->viscous == VISCOUS_LDG;
    return order == 0 ? 4 : order == 1 || wide ? 2 : 1;
}

int levels_create(Pool *pool, const Stepper *stepper, const double *state, SpectralRadius *rate,
                  Levels *levels) {
    const Part *part = stepper->solution->space->part;
    const bool viscous = stepper->solution->problem->app.fvisv;
    *levels = (Levels){.op = stepper->op,
                       .part = part,
                       .constant_rates = has_constant_rates(stepper),
                       .updated = -1};
    TRY_ALL(part->comm, allocate(pool, viscous, levels));
    double(**weight)[2] = levels->weight;
    operator_unit_radii(stepper->op, weight[OWN_WEIGHTS]);
    if (levels->constant_rates) {
        operator_spectral_radii(stepper->op, state, stepper->solution->time, rate);
        TRY(weigh_by_rates(levels, rate));
    }
    for (int layer = 0; layer < buffer_layers(stepper->solution); layer++)
        TRY(operator_spread(stepper->op, weight[layer ? LEVEL_WEIGHTS : OWN_WEIGHTS],
                            weight[LEVEL_WEIGHTS]));
    if (!viscous) return DG2D_OK;
    return operator_spread(stepper->op, weight[LEVEL_WEIGHTS], weight[SERVING_WEIGHTS]);
}

static double bound_of(const Levels *levels, const RateBound *bound, int which, int cell) {
    const double *weight = levels->weight[which][cell];
    return fmin(bound->radius,
                levels->constant_rates
                    ? weight[0] + weight[1]
                    : weight[0] * bound->speed + weight[1] * bound->diffusivity + bound->reaction);
}

void levels_measure(const Levels *levels, const SpectralRadius *rate, const RateBound *old,
                    RateBound *bound, double *excess) {
    for (int cell = 0; cell < levels->part->cells; cell++) {
        const SpectralRadius *r = &rate[cell];
        const double *weight = levels->weight[OWN_WEIGHTS][cell], radius = r->waves + r->diffusion;
        if (!(radius > 0 && radius < INFINITY)) continue;
        bound->radius = fmax(bound->radius, radius);
        *excess = fmax(*excess,
                       radius / fmax(bound_of(levels, old, OWN_WEIGHTS, cell), SLOW * old->radius));
        if (levels->constant_rates) continue;
        bound->speed = fmax(bound->speed, r->waves / weight[0]);
        bound->diffusivity = fmax(bound->diffusivity, (r->diffusion - r->reaction) / weight[1]);
        bound->reaction = fmax(bound->reaction, r->reaction);
    }
}

// Returns the sum of this rank's costs.
static double assign(Levels *levels, const RateBound *bound, double step) {
    double cost = 0;
    for (int cell = 0; cell < levels->part->cells; cell++) {
        CellLevel *level = &levels->level[cell];
        level->own = paired_level(step * bound_of(levels, bound, LEVEL_WEIGHTS, cell));
        level->serving = paired_level(step * bound_of(levels, bound, SERVING_WEIGHTS, cell));
        cost += level_cost(*level);
    }
    return cost;
}

static double in_evaluations(const Part *part, double cost) {
    return cost / EVALUATION_COST /
           (double)(part->global_cells[DG2D_TRIANGLE] + part->global_cells[DG2D_QUAD]);
}

double levels_cost(Levels *levels, const RateBound *bound, double step) {
    double cost = assign(levels, bound, step);
    MPI_Allreduce(MPI_IN_PLACE, &cost, 1, MPI_DOUBLE, MPI_SUM, levels->part->comm);
    return in_evaluations(levels->part, cost);
}

static bool is_same(const RateBound *a, const RateBound *b) {
    return a->radius == b->radius && a->speed == b->speed && a->diffusivity == b->diffusivity &&
           a->reaction == b->reaction;
}

// Each stage lasts as long as its busiest rank needs.
static double stage_imbalance(const Levels *levels) {
    const Part *part = levels->part;
    double most[HIGHEST_LEVEL] = {0}, all = 0, slowest = 0;
    for (int cell = 0; cell < part->cells; cell++)
        for (int k = 0; k < levels->level[cell].serving; k++) {
            const double cost = shape_cost(part->cell[cell].shape) *
                                level_cost((CellLevel){k < levels->level[cell].own, 1});
            most[k] += cost, all += cost;
        }
    MPI_Allreduce(MPI_IN_PLACE, most, HIGHEST_LEVEL, MPI_DOUBLE, MPI_MAX, part->comm);
    MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_DOUBLE, MPI_SUM, part->comm);
    for (int k = 0; k < HIGHEST_LEVEL; k++) slowest += most[k];
    return slowest * comm_size(part->comm) / all;
}

int levels_update(Levels *levels, const RateBound *bound, double step, int64_t number) {
    const bool first = levels->updated < 0;
    if (!first && step == levels->step && is_same(bound, &levels->bound)) return DG2D_OK;
    const int top = paired_level(step * bound->radius);
    const double cost = assign(levels, bound, step);
    double waste = 0;
    const int status = operator_set_levels(levels->op, levels->level, top, &waste);
    levels->wasted += fmax(waste - levels->unavoidable, 0) * (double)(number - levels->updated);
    double sum[3] = {cost, levels->wasted > BATCHING * levels->part->cells, status != DG2D_OK};
    reduce_now(levels->part->comm, MPI_SUM, DOUBLES(sum));
    if (sum[2] > 0) return agree(levels->part->comm, status);
    levels->bound = *bound, levels->step = step, levels->updated = number;
    levels->mean_cost = in_evaluations(levels->part, sum[0]);
    if (!first && sum[1] == 0) return DG2D_OK;
    // The levels of the longest step suit any shorter one too.
    if (bound->radius > 0) assign(levels, bound, paired_limit(HIGHEST_LEVEL) / bound->radius);
    levels->imbalance = stage_imbalance(levels);
    TRY(operator_batch_by_level(levels->op, levels->level));
    assign(levels, bound, step);
    levels->wasted = 0;
    return agree(levels->part->comm,
                 operator_set_levels(levels->op, levels->level, top, &levels->unavoidable));
}
