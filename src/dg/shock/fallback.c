// Rusanov's flux around the cells whose means another flux did not keep positive. An edge is
// chosen by its two vertices, so both of its sides choose alike.
#include <string.h>

#include "dg/shock/private.h"

static bool edge_is_troubled(const Operator *op, int cell, int edge) {
    const dg2d_shape shape = op->space->part->cell[cell].shape;
    const double *troubled = op->shocks->troubled[cell];
    return troubled[edge_corner(shape, edge, 0)] > 0 && troubled[edge_corner(shape, edge, 1)] > 0;
}

void shocks_fall_back(Operator *op, bool viscous) {
    Shocks *shocks = op->shocks;
    const Part *part = op->space->part;
    for (int cell = 0; cell < part->cells; cell++) shocks->wanted[cell] = shocks->lost[cell] != 0;
    shocks->falls_back = vertices_average(&shocks->vertices, shocks->wanted, shocks->troubled);
    for (int cell = 0; cell < part->cells && shocks->falls_back; cell++)
        for (int k = 0; k < shape_edges(part->cell[cell].shape); k++) {
            if (edge_is_troubled(op, cell, k)) op->batch[op->place[cell] / LANES].falls_back = true;
            if (!viscous && shocks->troubled[cell][k] > 0) shocks->viscosity[cell][k] = 0;
        }
    if (!viscous) operator_set_viscosity(op, (const double(*)[MAX_EDGES])shocks->viscosity);
}

void fallback_end(Operator *op) {
    if (!op->shocks->falls_back) return;
    op->shocks->falls_back = false;
    memset(op->shocks->lost, 0, op->space->part->cells);
    for (int k = 0; k < op->batches; k++) op->batch[k].falls_back = false;
}

void fallback_fluxes(const Operator *op, const Batch *batch, const dg2d_points *at) {
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    const int n = e->edge_points, per_edge = e->per_edge;
    Lanes *outer = op->shocks->state, *flux = op->shocks->variables;
    if (!op->problem->app.finvv) return;
    memcpy(outer, work->edge_out, sizeof(Lanes) * op->nc * n);
    for (BoundaryEdge *edge = batch->boundary; edge < batch->boundary + batch->boundary_edges;
         edge++) {
        const dg2d_points beyond = boundary_arguments(op, batch, edge, at->t);
        physics_outside(&op->physics, &beyond, edge->state);
        for (int c = 0; c < op->nc; c++)
            for (int q = 0; q < per_edge; q++)
                outer[c * n + edge->edge * per_edge + q][edge->lane] =
                    edge->state[c * op->boundary_points + q];
    }
    dg2d_points between = *at;
    between.u_out = (double *)outer;
    physics_rusanov(&op->physics, &between, (double *)flux);
    for (int lane = 0; lane < LANES; lane++)
        for (int edge = 0; edge < e->edges; edge++) {
            const int cell = batch->cell[lane];
            const bool prescribed =
                op->problem->app.finvb && op->space->part->cell[cell].link[edge].cell < 0;
            if (prescribed || !edge_is_troubled(op, cell, edge)) continue;
            for (int c = 0; c < op->nc; c++)
                for (int q = edge * per_edge; q < (edge + 1) * per_edge; q++)
                    work->edge_flux[c * n + q][lane] = flux[c * n + q][lane];
        }
}
