#include "dg/cell_sources.h"

#include "dg/kernel/kernel.h"

// Of the batch's state in work.own. The gradient is the cell's own, without its jumps.
static void evaluate(const Operator *op, Batch *batch, double t, Lanes *out) {
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    fields_update(op, batch, t);
    dg2d_points at = cell_arguments(op, batch, t);
    own_at_points(batch->group);
    if (op->problem->app.fvisv) {
        own_at_edges(batch->group);
        for (int k = 0; k < op->nc * e->edge_points; k++) work->edge_out[k] = work->edge_u[k];
        lifted_gradients(batch, (const Lanes[MAX_EDGES]){0});
        at.q = (double *)work->point_q;
    }
    sources_of_state(op, batch, &at, out);
    for (int k = 0; k < op->nc * e->points && batch->source; k++) out[k] += batch->source[k];
}

void operator_sources(Operator *op, const double *u, double t,
                      void (*visit)(const CellSources *sources, void *context), void *context) {
    for (Batch *batch = op->batch; batch < op->batch + op->batches && op->sources; batch++) {
        const int n = batch->group->element->points, values = op->nc * n;
        Lanes all[values];
        double source[values];
        gather_own(op, batch, u);
        evaluate(op, batch, t, all);
        for (int lane = 0; lane < batch->cells; lane++) {
            for (int k = 0; k < values; k++) source[k] = all[k][lane];
            visit(&(CellSources){batch->cell[lane], n, source}, context);
        }
    }
}
