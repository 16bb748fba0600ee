#include "dg/jacobian.h"

#include <string.h>

#include "dg/feedback.h"
#include "dg/kernel/kernel.h"

// Over a component's scale. A linear app's step drowns the rounding of its constant terms.
static const double SMALL_STEP = 0x1p-26, LINEAR_STEP = 0x1p40;

typedef struct {
    int own, rows, columns; // in values
    Lanes *outer, *base, *moved;
    bool linear_in[MAX_COMPONENTS];
    double *matrix; // [lane][columns][rows]
} Differences;

int operator_stencil(const Operator *op, int cell, int64_t *node) {
    const Batch *batch = &op->batch[op->place[cell] / LANES];
    const Element *e = batch->group->element;
    const Link *link = op->space->part->cell[cell].link;
    int count = 0;
    for (int k = 0; k < e->nodes; k++) node[count++] = op->space->first_node[cell] + k;
    for (int k = 0; k < e->edges * e->edge_nodes; k++)
        node[count++] = link[k / e->edge_nodes].cell < 0
                            ? -1
                            : (int64_t)(batch->outer[k][op->place[cell] % LANES] / op->nc);
    return count;
}

// The first pass's weak residual: the cell's own, then what its viscous flux gives its neighbours.
static void evaluate(const Operator *op, Batch *batch, double t, const Differences *d,
                     Lanes *rows) {
    const Work *work = &batch->group->work;
    batch_residual(op, batch, t, d->outer, work->sums);
    memcpy(rows, batch_finish(batch, work->sums, true), d->own * sizeof *rows);
    if (d->rows == d->own) return;
    if (batch->rotations) rotate_vectors(op, batch, -1, work->one_sided, op->nc, 1);
    map_apply(&batch->group->element->integrate_on_edges, work->one_sided, rows + d->own, NULL);
}

// Column j is (r(u + h e_j) - r(u)) / h, with h = step (|u_j| + its reference scale).
static void difference(const Operator *op, Batch *batch, double t, const Differences *d) {
    Offsets at;
    for (int lane = 0; lane < LANES; lane++) at[lane] = lane * d->columns * d->rows;
    evaluate(op, batch, t, d, d->base);
    for (int column = 0; column < d->columns; column++) {
        Lanes *value =
            column < d->own ? &batch->group->work.own[column] : &d->outer[column - d->own];
        // A multiplier enters linearly, and short time steps need its columns to be exact.
        const bool linear = d->linear_in[column % op->nc];
        const Lanes was = *value;
        *value += (linear ? LINEAR_STEP : SMALL_STEP) *
                  (lanes_abs(was) + op->reference_scale[column % op->nc]);
        const Lanes inverse_step = 1 / (*value - was);
        evaluate(op, batch, t, d, d->moved);
        *value = was;
        for (int k = 0; k < d->rows; k++) d->moved[k] = (d->moved[k] - d->base[k]) * inverse_step;
        lanes_scatter(d->moved, at, d->rows, d->matrix + (size_t)column * d->rows);
    }
}

int operator_jacobian(Operator *op, double *u, double t, JacobianVisitor *visit, void *context) {
    SCRATCH(scratch);
    operator_exchange(op, u);
    const int order = op->space->order, nc = op->nc;
    const size_t most = (size_t)nc * (shape_nodes(DG2D_QUAD, order) + MAX_EDGES * (order + 1));
    Differences d;
    for (int c = 0; c < nc; c++)
        d.linear_in[c] = op->problem->feedback.nonlinear
                             ? op->traits.multiplier[c] && !feedback_names(op->problem, c)
                             : op->traits.linear_in[c];
    NEW(&scratch, d.outer, most + OVERRUN);
    NEW(&scratch, d.base, most);
    NEW(&scratch, d.moved, most);
    NEW(&scratch, d.matrix, LANES * most * most);
    for (Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        const Element *e = batch->group->element;
        d.own = e->nodes * nc, d.columns = d.own + e->edges * e->edge_nodes * nc;
        d.rows = batch_is_viscous(op, batch) ? d.columns : d.own;
        gather_own(op, batch, u);
        gather_outer(op, batch, u, d.outer);
        difference(op, batch, t, &d);
        for (int lane = 0; lane < batch->cells; lane++) {
            int64_t node[MAX_STENCIL_NODES];
            const CellJacobian jacobian = {.cell = batch->cell[lane],
                                           .own = e->nodes,
                                           .nodes = operator_stencil(op, batch->cell[lane], node),
                                           .row_nodes = d.rows / nc,
                                           .node = node,
                                           .matrix = d.matrix + (size_t)lane * d.columns * d.rows};
            TRY(visit(&jacobian, context));
        }
    }
    return DG2D_OK;
}
