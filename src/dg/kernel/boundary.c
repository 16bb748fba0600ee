// Boundary conditions. Each edge goes to the callbacks alone, so that a costly condition is paid
// for only where it applies.
#include "dg/kernel/kernel.h"

// An edge's part of values[row][edge point], padded by repeating its last point.
static void extract(const Operator *op, const Batch *batch, const BoundaryEdge *edge,
                    const Lanes *values, int rows, double *out) {
    const int n = op->boundary_points, per_edge = op->edge_rule_points;
    const Lanes *row = values + (size_t)edge->edge * per_edge;
    for (int k = 0; k < rows; k++, row += batch->group->element->edge_points, out += n)
        for (int q = 0; q < n; q++) out[q] = row[q < per_edge ? q : per_edge - 1][edge->lane];
}

static void insert(const Operator *op, const Batch *batch, const BoundaryEdge *edge,
                   const double *in, Lanes *values) {
    const int n = op->boundary_points, per_edge = op->edge_rule_points;
    Lanes *row = values + (size_t)edge->edge * per_edge;
    for (int c = 0; c < op->nc; c++, row += batch->group->element->edge_points, in += n)
        for (int q = 0; q < per_edge; q++) row[q][edge->lane] = in[q];
}

static void sample_values(const Operator *op, const Batch *batch, BoundaryEdge *edge, double t) {
    const int n = op->boundary_points;
    double region[n];
    for (int q = 0; q < n; q++) region[q] = op->space->part->cell[batch->cell[edge->lane]].region;
    const Samples at = {n, edge->x, edge->x + n, t, region, NULL};
    for (int k = 0; k < edge->condition->values; k++)
        if (isnan(edge->time) || expression_uses_time(edge->condition->value[k]))
            expression_evaluate(edge->condition->value[k], &at, edge->bcs + (size_t)k * n);
    edge->time = t;
}

dg2d_points boundary_arguments(const Operator *op, const Batch *batch, BoundaryEdge *edge,
                               double t) {
    if (edge->time != t) sample_values(op, batch, edge, t);
    extract(op, batch, edge, batch->group->work.edge_u, op->nc, op->boundary_u);
    extract(op, batch, edge, batch->edge_coef, op->problem->coefficients, op->boundary_coef);
    return (dg2d_points){.n = op->boundary_points,
                         .bcm = edge->condition->type,
                         .t = t,
                         .arg = op->problem->arg,
                         .coef = op->boundary_coef,
                         .x = edge->x,
                         .u = op->boundary_u,
                         .normal = edge->normal,
                         .bcs = edge->bcs};
}

void boundary_inviscid_fluxes(const Operator *op, const Batch *batch, double t) {
    for (int k = 0; k < batch->boundary_edges; k++) {
        BoundaryEdge *edge = &batch->boundary[k];
        const dg2d_points at = boundary_arguments(op, batch, edge, t);
        physics_finvb(&op->physics, &at, edge->inviscid);
        insert(op, batch, edge, edge->inviscid, batch->group->work.edge_flux);
    }
}

void boundary_states(const Operator *op, const Batch *batch, double t) {
    for (int k = 0; k < batch->boundary_edges; k++) {
        BoundaryEdge *edge = &batch->boundary[k];
        const dg2d_points at = boundary_arguments(op, batch, edge, t);
        physics_fvisub(&op->physics, &at, edge->state);
        // A continuous space meets its boundary values by itself, and leaves no jump to lift.
        insert(op, batch, edge, op->problem->space == SPACE_DG ? edge->state : at.u,
               batch->group->work.edge_out);
    }
}

void boundary_viscous_fluxes(const Operator *op, const Batch *batch, double t, Lanes *flux) {
    for (int k = 0; k < batch->boundary_edges; k++) {
        BoundaryEdge *edge = &batch->boundary[k];
        dg2d_points at = boundary_arguments(op, batch, edge, t);
        extract(op, batch, edge, batch->group->work.edge_q, 2 * op->nc, op->boundary_q);
        at.q = op->boundary_q, at.u_out = edge->state, at.coef_out = at.coef;
        physics_fvisb(&op->physics, &at, edge->viscous);
        if (op->reporting && op->problem->app.traction)
            op->problem->app.traction(&at, edge->viscous);
        insert(op, batch, edge, edge->viscous, flux);
    }
}

static int edge_create(Operator *op, const Batch *batch, BoundaryEdge *edge) {
    const size_t n = op->boundary_points, state = op->nc * n;
    const int per_edge = op->edge_rule_points;
    NEW(&op->pool, edge->x, (4 + edge->condition->values) * n + 3 * state);
    edge->normal = edge->x + 2 * n, edge->state = edge->normal + 2 * n;
    edge->inviscid = edge->state + state, edge->viscous = edge->inviscid + state;
    edge->bcs = edge->viscous + state;
    extract(op, batch, edge, batch_normals(batch), 2, edge->normal);
    Sampler *s = batch->group->sampler;
    sampler_place(s, batch->cell[edge->lane]);
    const double *x = s->x + batch->group->element->points + (size_t)edge->edge * per_edge;
    for (size_t d = 0; d < 2; d++)
        for (int q = 0; q < (int)n; q++)
            edge->x[d * n + q] = x[d * s->n + (q < per_edge ? q : per_edge - 1)];
    return DG2D_OK;
}

static int batch_boundaries(Operator *op, Batch *batch) {
    BoundaryEdge found[LANES * MAX_EDGES];
    int count = 0;
    for (int lane = 0; lane < LANES; lane++)
        for (int edge = 0; edge < batch->group->element->edges; edge++) {
            const Link *link = &op->space->part->cell[batch->cell[lane]].link[edge];
            if (link->cell >= 0) continue;
            const int condition = op->problem->condition_of[link->boundary];
            found[count++] = (BoundaryEdge){.lane = lane,
                                            .edge = edge,
                                            .condition = &op->problem->condition[condition],
                                            .time = NAN};
        }
    if (count) NEW(&op->pool, batch->boundary, count);
    for (int k = 0; k < count; k++) {
        batch->boundary[batch->boundary_edges++] = found[k];
        TRY(edge_create(op, batch, &batch->boundary[k]));
    }
    return DG2D_OK;
}

int boundaries_create(Operator *op) {
    NEW(&op->pool, op->boundary_u, op->nc * op->boundary_points);
    NEW(&op->pool, op->boundary_q, 2 * op->nc * op->boundary_points);
    NEW(&op->pool, op->boundary_coef, op->problem->coefficients * op->boundary_points);
    for (int k = 0; k < op->batches; k++) TRY(batch_boundaries(op, &op->batch[k]));
    return DG2D_OK;
}
