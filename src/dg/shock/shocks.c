#include <string.h>

#include "base/collective.h"
#include "dg/shock/private.h"

// Of a component's typical size: no resolved solution jumps by this much between two cells.
static const double SUSPECT_JUMP = 0.1;

static int find_nearest_points(Pool *pool, const Element *e, ShockGroup *group) {
    double node[MAX_NODES][2];
    reference_nodes(e->shape, DG2D_LOBATTO, e->order, node);
    NEW(pool, group->nearest, e->nodes);
    for (int k = 0; k < e->nodes; k++) {
        double least = INFINITY;
        for (int q = 0; q < e->points; q++) {
            const double distance = hypot(e->xi[q][0] - node[k][0], e->xi[q][1] - node[k][1]);
            if (distance < least) least = distance, group->nearest[k] = q;
        }
    }
    return DG2D_OK;
}

static int allocate(Operator *op) {
    const int cells = op->space->part->cells;
    size_t points = 0;
    NEW(&op->pool, op->shocks, 1);
    Shocks *shocks = op->shocks;
    for (int k = 0; k < GROUPS; k++) {
        const Element *e = op->group[k].element;
        if (!op->group[k].batches) continue;
        TRY(find_nearest_points(&op->pool, e, &shocks->group[k]));
        points += e->nodes + e->points + e->edge_points;
    }
    NEW(&op->pool, shocks->state, op->nc * points);
    NEW(&op->pool, shocks->variables, op->nc * points);
    NEW(&op->pool, shocks->fields, (2 + op->problem->coefficients) * points);
    NEW(&op->pool, shocks->sensor, cells);
    TRY(sensor_create(op));
    if (!op->problem->shocks) return DG2D_OK;
    NEW(&op->pool, shocks->cell_viscosity, cells);
    NEW(&op->pool, shocks->viscosity, cells);
    if (op->problem->steady) NEW(&op->pool, shocks->remembered, cells);
    NEW(&op->pool, shocks->negative_mean, cells);
    NEW(&op->pool, shocks->troubled, cells);
    TRY(limiter_create(op));
    barrier_create(op);
    return DG2D_OK;
}

int shocks_create(Operator *op) {
    if (!op->problem->app.watch) return DG2D_OK;
    TRY_ALL(op->comm, allocate(op));
    if (!op->problem->shocks) return DG2D_OK;
    return vertices_create(&op->pool, op->space->part, &op->shocks->vertices);
}

dg2d_points node_arguments(const Operator *op, const Batch *batch, double t, const Lanes *state) {
    const Element *e = batch->group->element;
    const int *nearest = shock_group(op, batch)->nearest;
    Lanes *x = op->shocks->fields, *coef = x + (size_t)2 * e->nodes;
    for (int d = 0; d < 2 && op->problem->app.pg; d++)
        for (int k = 0; k < e->nodes; k++)
            x[d * e->nodes + k] = batch->x[d * e->points + nearest[k]];
    for (int field = 0; field < op->problem->coefficients; field++)
        for (int k = 0; k < e->nodes; k++)
            coef[field * e->nodes + k] = batch->coef[field * e->points + nearest[k]];
    return (dg2d_points){.n = e->nodes * LANES,
                         .t = t,
                         .arg = op->problem->arg,
                         .coef = (double *)coef,
                         .x = (double *)x,
                         .u = (const double *)state};
}

dg2d_points trace_arguments(const Operator *op, const Batch *batch, double t, const Lanes *state) {
    return (dg2d_points){.n = batch->group->element->edge_points * LANES,
                         .t = t,
                         .arg = op->problem->arg,
                         .coef = (double *)batch->edge_coef,
                         .x = (double *)batch->edge_x,
                         .u = (const double *)state};
}

dg2d_points mean_arguments(const Operator *op, const Batch *batch, double t, const Lanes *mean) {
    dg2d_points at = node_arguments(op, batch, t, mean);
    Lanes *fields = op->shocks->fields;
    for (size_t k = 1; k < 2 + (size_t)op->problem->coefficients; k++)
        fields[k] = fields[k * batch->group->element->nodes];
    at.n = LANES, at.coef = (double *)(fields + 2);
    return at;
}

void shocks_attach_fields(const Operator *op, Solution *solution) {
    if (!op->problem->shocks) return;
    solution->sensor = op->shocks->sensor, solution->viscosity = op->shocks->viscosity;
}

bool shocks_update(Operator *op, double *u, double t) {
    Shocks *shocks = op->shocks;
    if (!op->problem->shocks || op->space->order == 0) return false;
    fallback_end(op);
    sensor_measure(op, u, t);
    for (int cell = 0; shocks->lag > 0 && cell < op->space->part->cells; cell++)
        shocks->cell_viscosity[cell] +=
            shocks->lag * (shocks->remembered[cell] - shocks->cell_viscosity[cell]);
    const bool was_active = shocks->active;
    shocks->active = vertices_average(&shocks->vertices, shocks->cell_viscosity, shocks->viscosity);
    if (was_active && !shocks->active)
        memset(shocks->viscosity, 0, op->space->part->cells * sizeof *shocks->viscosity);
    if (was_active || shocks->active)
        operator_set_viscosity(op, (const double(*)[MAX_EDGES])shocks->viscosity);
    return shocks->active;
}

ShockSigns shocks_signs(Operator *op, double *u, double t) {
    ShockSigns signs = {0};
    if (!op->shocks || op->space->order == 0) return signs;
    signs.sensor = sensor_measure_against(op, u, t, 1);
    // A jump that lies along edges enters the cells in the very step that it may break.
    if (t == 0) signs.jump = largest_jump(op, u);
    if (!op->shocks->relative) signs.watched = watched_extremes(op, u, t);
    return signs;
}

bool shocks_suspected(const Operator *op, const ShockSigns *signs) {
    if (!op->shocks) return false;
    const double range = op->shocks->relative ? 1 : watched_range(signs->watched);
    return signs->jump > SUSPECT_JUMP || (range > 0 && signs->sensor > range);
}
