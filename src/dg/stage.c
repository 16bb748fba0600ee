// Runs a schedule: the passes of one evaluation of R, or of all the stages of a step.
#include "dg/stage.h"

#include <string.h>

#include "dg/kernel/transpose.h"
#include "dg/shock/private.h"

typedef enum { GIVE_RATE, GIVE_WEAK_RESIDUAL, GIVE_STAGE } Result;

typedef struct {
    Operator *op;
    const Stage *stage;
    Result result;
    Breakdown breakdown;
    Lanes *partial, *sum; // the batch's slots: what the first pass leaves, and the running sum
} Traversal;

static int nonpositive_variable(const Operator *op, Batch *batch, int lane, double t) {
    const dg2d_app *app = &op->problem->app;
    Lanes *variables = batch->group->work.variables;
    for (int on_edges = 0; on_edges < 2; on_edges++) {
        const dg2d_points at = (on_edges ? edge_arguments : cell_arguments)(op, batch, t);
        const int n = at.n / LANES;
        (on_edges ? own_at_edges : own_at_points)(batch->group);
        app_to_variables(app, &at, (double *)variables);
        for (int k = 0; k < names_count(app->positive); k++) {
            const int variable = names_find(app_variables(app), app->positive[k]);
            for (int q = 0; q < n && variable >= 0; q++)
                if (variables[variable * n + q][lane] <= 0) return variable;
        }
    }
    return -1;
}

// `squares` is not finite for the cells that broke down.
__attribute__((cold)) static void record_breakdown(Traversal *traversal, Batch *batch, int index,
                                                   Lanes squares) {
    const Operator *op = traversal->op;
    const Cell *cell = op->space->part->cell;
    Breakdown *first = &traversal->breakdown;
    if (first->stage >= 0 && first->stage < index) return;
    for (int lane = 0; lane < batch->cells; lane++) {
        const int k = batch->cell[lane];
        const int variable = isfinite(squares[lane])
                                 ? -1
                                 : nonpositive_variable(op, batch, lane, traversal->stage[index].t);
        // A cell that holds the cause comes before those that only border on it.
        const bool later =
            first->stage == index &&
            ((variable < 0) != (first->variable < 0) ? variable < 0
                                                     : cell[k].number > cell[first->cell].number);
        if (isfinite(squares[lane]) || later) continue;
        const double *out = traversal->stage[index].out + batch->at[lane];
        int worst = 0;
        for (int i = 0; i < batch->group->element->nodes * op->nc && !isnan(out[worst]); i++)
            if (!(fabs(out[i]) <= fabs(out[worst]))) worst = i;
        *first = (Breakdown){index, k, variable, worst % op->nc};
    }
}

// Which of a stage's terms there are: the default scheme's combinations get loops of their own.
enum { KEEPS = 1, SUMS = 2, ADDS_SUM = 4, HAS_BASE = 8 };

typedef struct {
    double keep, of_base, of_in, of_rate;
    const Lanes *base, *in, *rate;
    Lanes *sum;
} Update;

DG2D_INLINE Lanes updated(int terms, Update u, size_t k) {
    const Lanes rate = u.rate[k], total = terms & KEEPS ? u.keep * u.sum[k] + rate : rate;
    if (terms & SUMS) u.sum[k] = total;
    const Lanes result = u.of_rate * (terms & ADDS_SUM ? total : rate) + u.of_in * u.in[k];
    return terms & HAS_BASE ? result + u.of_base * u.base[k] : result;
}

// The first `stored` values of the stage's result, in whole chunks, go straight to stage->out, and
// the others overwrite the rate. Returns the sum of squares of the chunks that went with the first
// node.
DG2D_INLINE Lanes combine_with(int terms, const Batch *batch, const Stage *stage, Lanes *sum,
                               Lanes *rate, size_t size, size_t stored) {
    const Work *work = &batch->group->work;
    const size_t nc = batch->group->element->nc;
    if (terms & HAS_BASE) lanes_gather(stage->base, batch->at, (int)size, work->base);
    const Update u = {stage->keep, stage->of_base, stage->of_in, stage->of_rate,
                      work->base,  work->own,      rate,         sum};
    double *out = stage->out;
    Offsets at; // a copy stays in registers
    memcpy(at, batch->at, sizeof at);
    Lanes squares = {0};
    for (size_t k = 0; k < stored; k += CHUNK) {
        const Lanes chunk[CHUNK] = {updated(terms, u, k), updated(terms, u, k + 1),
                                    updated(terms, u, k + 2), updated(terms, u, k + 3)};
        for (size_t i = 0; i < CHUNK && k < nc; i++) squares += chunk[i] * chunk[i];
        scatter_chunk(chunk, at, out + k);
    }
    for (size_t k = stored; k < size; k++) rate[k] = updated(terms, u, k);
    return squares;
}

DG2D_INLINE Lanes combine(const Batch *batch, const Stage *stage, Lanes *sum, Lanes *rate,
                          size_t size, size_t stored) {
    const int terms = (sum ? SUMS : 0) | (sum && stage->keep != 0 ? KEEPS : 0) |
                      (stage->adds_sum ? ADDS_SUM : 0) | (stage->of_base != 0 ? HAS_BASE : 0);
    if (terms == (KEEPS | SUMS | ADDS_SUM))
        return combine_with(KEEPS | SUMS | ADDS_SUM, batch, stage, sum, rate, size, stored);
    if (terms == (SUMS | ADDS_SUM))
        return combine_with(SUMS | ADDS_SUM, batch, stage, sum, rate, size, stored);
    return combine_with(terms, batch, stage, sum, rate, size, stored);
}

// The same for a paired stage. A cell that sits it out gets the bits that the first stage gave it,
// whatever its rate is here: so no result depends on which cells share a batch.
__attribute__((noinline)) static void combine_paired(const Operator *op, const Batch *batch,
                                                     const Stage *stage, Lanes *restrict kept,
                                                     Lanes *restrict rate, int size) {
    const PairedStage *paired = &stage->paired;
    const uint8_t *level = op->levels[batch - op->batch].lane;
    const double of_kept = paired->of_kept;
    const bool replaces = paired->replaces;
    Lanes of_change, *base = batch->group->work.base;
    for (int lane = 0; lane < LANES; lane++) of_change[lane] = paired->of_change[level[lane]];
    const LaneMask takes_part = of_change != 0;
    lanes_gather(stage->base, batch->at, size, base);
    if (paired->starts) memcpy(kept, rate, size * sizeof *rate);
    for (int k = 0; k < size; k++) {
        const Lanes r = rate[k], change = (Lanes)(takes_part & (LaneMask)(r - kept[k]));
        rate[k] = base[k] + (of_kept * kept[k] + of_change * change);
        if (replaces) kept[k] = r;
    }
}

static void conclude(Traversal *traversal, Batch *batch, int index, Lanes *sums) {
    const Operator *op = traversal->op;
    const Stage *stage = &traversal->stage[index];
    const double *mass = op->problem->app.mass;
    const int size = batch->group->element->nodes * op->nc;
    fetch_some(op->fetcher);
    Lanes *values = batch_finish(batch, sums, traversal->result == GIVE_WEAK_RESIDUAL),
          squares = {0};
    int stored = 0;
    if (traversal->result == GIVE_STAGE) {
        for (int c = 0; mass && c < op->nc; c++) {
            const double inverse = 1 / mass[c];
            for (int k = c; k < size; k += op->nc) values[k] *= inverse;
        }
        if (stage->paired.is)
            combine_paired(op, batch, stage, traversal->sum, values, size);
        else {
            stored = stage->limited ? 0 : size / CHUNK * CHUNK;
            squares = combine(batch, stage, traversal->sum, values, size, stored);
        }
        // A flux that is not finite spoils every node, so the first one tells.
        for (int c = stored; c < op->nc; c++) squares += values[c] * values[c];
        if (stage->limited) squares += limit_batch(op, batch, stage->t, values);
    }
    fetch_some(op->fetcher);
    const bool broken = lanes_any(~(squares < INFINITY));
    if (broken && stage->paired.is) gather_own(op, batch, stage->in);
    if (stored < size)
        lanes_scatter(values + stored, batch->at, size - stored, stage->out + stored);
    if (stage->paired.copy) lanes_scatter(values, batch->at, size, stage->paired.copy);
    if (broken) record_breakdown(traversal, batch, index, squares);
}

static void first_pass(Traversal *traversal, Batch *batch, int index) {
    const Operator *op = traversal->op;
    const Stage *stage = &traversal->stage[index];
    const Work *work = &batch->group->work;
    const bool viscous = batch_is_viscous(op, batch);
    batch_residual_of(op, batch, stage->t, stage->in, viscous ? traversal->partial : work->sums);
    if (!viscous) conclude(traversal, batch, index, work->sums);
}

static void second_pass(Traversal *traversal, Batch *batch, int index) {
    if (!batch_is_viscous(traversal->op, batch)) return;
    batch_add_outer_viscous_fluxes(traversal->op, batch, traversal->partial);
    if (traversal->result == GIVE_STAGE && !traversal->stage[index].paired.is)
        gather_own(traversal->op, batch, traversal->stage[index].in);
    conclude(traversal, batch, index, traversal->partial);
}

static Lanes *slot_at(const Operator *op, const Schedule *schedule, int slot) {
    return slot < 0 ? NULL : schedule->slot + slot * op->most_values;
}

static void fetch(const Operator *op, const Schedule *schedule, const Task *task,
                  const Stage *stage) {
    Fetcher *fetcher = op->fetcher;
    const size_t bytes = task->count * sizeof(double);
    if (task->kind == TASK_FETCH_IN) fetch_later(fetcher, stage->in + task->first, bytes);
    if (task->kind == TASK_FETCH_OUT) fetch_later(fetcher, stage->out + task->first, bytes);
    if (task->kind == TASK_FETCH_BASE) fetch_later(fetcher, stage->base + task->first, bytes);
    if (task->kind == TASK_FETCH_ONE_SIDED)
        fetch_later(fetcher, op->one_sided + task->first, bytes);
    if (task->kind == TASK_FETCH_SLOT)
        fetch_later(fetcher, slot_at(op, schedule, task->sum), sizeof(Lanes) * op->most_values);
    if (task->kind != TASK_FETCH_GEOMETRY) return;
    const Batch *batch = &op->batch[task->batch];
    const Element *e = batch->group->element;
    const size_t outer = e->edge_nodes * e->edges + (op->problem->app.fvisv ? e->edge_points : 0);
    fetch_later(fetcher, batch->outer, sizeof(Offsets) * outer);
    fetch_later(fetcher, batch->geometry, sizeof(Lanes) * batch->group->at.size);
    if (batch->source) fields_fetch(op, batch);
    if (stage->of_base != 0) fetch_later(fetcher, stage->base + task->first, bytes);
}

static void run(Traversal *traversal, const Schedule *schedule) {
    enum { AHEAD = 8 };
    Operator *op = traversal->op;
    const int two_passes = schedule->passes - 1;
    const Task *end = schedule->task + schedule->tasks;
    for (const Task *task = schedule->task; task < end; task++) {
        const int index = task->phase >> two_passes, pass = task->phase & two_passes;
        if (end - task > AHEAD && task[AHEAD].kind == TASK_FETCH_GEOMETRY)
            for (size_t k = 0; k < sizeof(Batch) + CACHE_LINE; k += CACHE_LINE)
                __builtin_prefetch((const char *)&op->batch[task[AHEAD].batch] + k);
        if (task->kind == TASK_RUN) {
            traversal->partial = slot_at(op, schedule, task->partial);
            traversal->sum = slot_at(op, schedule, task->sum);
            (pass ? second_pass : first_pass)(traversal, &op->batch[task->batch], index);
        } else if (task->kind >= TASK_FETCH_IN)
            fetch(op, schedule, task, &traversal->stage[index]);
        else if (task->kind == TASK_SEND)
            halo_start(&op->halo[pass], pass ? op->one_sided : traversal->stage[index].in);
        else if (task->kind == TASK_PROGRESS)
            halo_progress(&op->halo[pass]);
        else
            halo_finish(&op->halo[pass]);
    }
}

void operator_apply(Operator *op, double *u, double t, double *r) {
    run(&(Traversal){.op = op, .stage = &(Stage){.t = t, .in = u, .out = r}, .result = GIVE_RATE},
        &op->once);
}

void operator_apply_weak(Operator *op, double *u, double t, double *r) {
    run(&(Traversal){.op = op,
                     .stage = &(Stage){.t = t, .in = u, .out = r},
                     .result = GIVE_WEAK_RESIDUAL},
        &op->once);
}

// Whether the second pass is there for artificial viscosity alone.
static bool may_be_quiet(const Operator *op) {
    return op->problem->shocks && !op->problem->app.fvisv;
}

int operator_plan_stages(Operator *op, StagePlan plan) {
    if (may_be_quiet(op)) TRY(schedule_create(op, plan, 1, &op->quiet_stages));
    if (plan.paired) NEW(&op->pool, op->levels, op->batches);
    return schedule_create(op, plan, op->passes, &op->stages);
}

Breakdown operator_run_stages(Operator *op, const Stage *stage) {
    Traversal traversal = {.op = op, .stage = stage, .result = GIVE_STAGE, .breakdown.stage = -1};
    const bool quiet = may_be_quiet(op) && !op->shocks->active;
    run(&traversal, quiet ? &op->quiet_stages : op->levels ? &op->needed : &op->stages);
    return traversal.breakdown;
}
