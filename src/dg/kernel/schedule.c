#include "dg/kernel/kernel.h"

enum { TASKS_PER_PROGRESS = 32, MAX_NEIGHBOURS = LANES * MAX_EDGES };

typedef struct {
    Schedule *schedule;
    int batches;
    size_t *first; // [batches + 1], into neighbour
    int *neighbour;
    int *depth; // layers of batches between a batch and the ghost faces; at most the phases
    int *done;  // phases
    int in_flight, since_progress; // the phase whose faces travel, or -1
} Planner;

static int list_neighbours(const Operator *op, int batch, int *list) {
    int count = 0;
    for (int lane = 0; lane < op->batch[batch].cells; lane++) {
        const Cell *cell = &op->space->part->cell[op->batch[batch].cell[lane]];
        for (int edge = 0; edge < shape_edges(cell->shape); edge++) {
            if (cell->link[edge].local < 0) continue;
            int k = 0;
            list[count] = op->place[cell->link[edge].local] / LANES;
            while (list[k] != list[count]) k++;
            count += k == count;
        }
    }
    return count;
}

static int connect_batches(Pool *pool, const Operator *op, Planner *p) {
    int list[MAX_NEIGHBOURS];
    NEW(pool, p->first, p->batches + 1);
    for (int k = 0; k < p->batches; k++)
        p->first[k + 1] = p->first[k] + list_neighbours(op, k, list);
    NEW(pool, p->neighbour, p->first[p->batches] + 1);
    for (int k = 0; k < p->batches; k++) list_neighbours(op, k, p->neighbour + p->first[k]);
    return DG2D_OK;
}

static void measure_depths(const Operator *op, int phases, const Planner *p) {
    for (int k = 0; k < p->batches; k++) p->depth[k] = phases;
    for (int k = 0; k < op->seam.faces; k++) p->depth[op->place[op->seam.sent[k].cell] / LANES] = 0;
    for (int depth = 1; depth < phases; depth++)
        for (int k = 0; k < p->batches; k++)
            for (size_t i = p->first[k]; i < p->first[k + 1] && p->depth[k] == depth - 1; i++)
                if (p->depth[p->neighbour[i]] > depth) p->depth[p->neighbour[i]] = depth;
}

static void add_task(Planner *p, int batch, int phase) {
    p->schedule->task[p->schedule->tasks++] = (Task){batch, phase};
}

// Takes a batch to the end of a phase. The recursion is as deep as the phases are many.
static void demand(Planner *p, int batch, int phase) { // NOLINT(misc-no-recursion)
    if (p->done[batch] > phase) return;
    if (phase > 0) {
        demand(p, batch, phase - 1);
        for (size_t i = p->first[batch]; i < p->first[batch + 1]; i++)
            demand(p, p->neighbour[i], phase - 1);
    }
    add_task(p, batch, phase);
    p->done[batch] = phase + 1;
    if (p->in_flight >= 0 && ++p->since_progress % TASKS_PER_PROGRESS == 0)
        add_task(p, TASK_PROGRESS, p->in_flight);
}

static void demand_layer(Planner *p, int depth, int phase) {
    for (int k = 0; k < p->batches; k++)
        if (p->depth[k] == depth) demand(p, k, phase);
}

// Each exchange is covered by an equal share of the batches that need none of them.
static void plan_exchanges(Planner *p, int phases) {
    int64_t deep = 0, taken = 0;
    for (int k = 0; k < p->batches; k++) deep += p->depth[k] == phases;
    for (int phase = 0, next = 0; phase < phases; phase++) {
        add_task(p, TASK_SEND, phase);
        p->in_flight = phase;
        for (int depth = 1; depth < phases; depth++) demand_layer(p, depth, phase);
        for (; taken < deep * (phase + 1) / phases; next++)
            if (p->depth[next] == phases) demand(p, next, phases - 1), taken++;
        add_task(p, TASK_WAIT, phase);
        p->in_flight = -1;
        demand_layer(p, 0, phase);
    }
}

int schedule_create(Operator *op, int phases, Schedule *schedule) {
    SCRATCH(scratch);
    Planner p = {.schedule = schedule, .batches = op->batches, .in_flight = -1};
    const size_t work = (size_t)phases * op->batches;
    *schedule = (Schedule){0};
    NEW(&op->pool, schedule->task, work + work / TASKS_PER_PROGRESS + 2 * (size_t)phases);
    NEW(&scratch, p.depth, p.batches);
    NEW(&scratch, p.done, p.batches);
    TRY(connect_batches(&scratch, op, &p));
    measure_depths(op, phases, &p);
    if (op->seam.faces) plan_exchanges(&p, phases);
    for (int k = 0; k < p.batches; k++) demand(&p, k, phases - 1);
    return DG2D_OK;
}
