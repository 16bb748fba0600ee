#include "dg/boundary_pull.h"

#include <float.h>
#include <string.h>

#include "dg/kernel/kernel.h"

// Sets rate[nc][n] to the boundary's part of mass du/dt at the edge: a flux that differs from the
// cell's own is lifted by (p + 1)^2 / h, and a jump to the viscous state decays at `diffusion`.
// Returns the size of the states on both sides, over the reference scales.
static double edge_rates(const Operator *op, const Batch *batch, BoundaryEdge *edge,
                         double diffusion, double t, double *rate) {
    const dg2d_app *app = &op->problem->app;
    const Element *e = batch->group->element;
    const size_t n = op->boundary_points, all = op->nc * n;
    const double lift = (e->order + 1) * (e->order + 1) *
                        batch->geometry[batch->group->at.inverse_height + edge->edge][edge->lane];
    double own[2 * all], flat[2 * all], beyond[all], state[all], viscous[all], size = 0;
    memset(own, 0, sizeof own), memset(flat, 0, sizeof flat);
    dg2d_points at = boundary_arguments(op, batch, edge, t);
    if (app->finvv) app->finvv(&at, own);
    physics_finvb(&op->physics, &at, rate);
    physics_outside(&op->physics, &at, beyond);
    physics_fvisub(&op->physics, &at, state);
    at.q = flat, at.u_out = state;
    physics_fvisb(&op->physics, &at, viscous);
    for (size_t c = 0; c < (size_t)op->nc; c++)
        for (size_t q = 0, k = c * n; q < (size_t)e->per_edge; q++, k++) {
            const double inside = own[k] * at.normal[q] + own[all + k] * at.normal[n + q];
            rate[k] = lift * (inside - rate[k] - viscous[k]) + diffusion * (state[k] - at.u[k]);
            size = fmax(size, fmax(fabs(at.u[k]), fmax(fabs(beyond[k]), fabs(state[k]))) /
                                  op->reference_scale[c]);
        }
    return size;
}

static void raise_by_edge(const Operator *op, const Batch *batch, BoundaryEdge *edge,
                          const SpectralRadius *radius, const double time[3], BoundaryPull *most) {
    const double *mass = op->problem->app.mass;
    const double diffusion = (radius->diffusion - radius->reaction) / 2;
    const size_t n = op->boundary_points;
    double rate[3][op->nc * n], size[3] = {0};
    memset(rate, 0, sizeof rate);
    for (int k = isfinite(time[0]) ? 0 : 1; k < 3; k++)
        size[k] = edge_rates(op, batch, edge, diffusion, time[k], rate[k]);
    for (size_t c = 0; c < (size_t)op->nc; c++) {
        const double unit = op->reference_scale[c] * (mass ? mass[c] : 1);
        for (size_t k = c * n; k < c * n + batch->group->element->per_edge && unit > 0; k++) {
            const double now = fmin(fabs(rate[1][k]), fabs(rate[1][k] - rate[0][k]));
            const double ahead = fabs(rate[2][k] - rate[1][k]);
            most->now = fmax(most->now, now / unit / (size[1] + DBL_MIN));
            most->ahead = fmax(most->ahead, ahead / unit / (fmax(size[1], size[2]) + DBL_MIN));
        }
    }
}

BoundaryPull boundary_pull(const Operator *op, const double *u, const SpectralRadius *radius,
                           const double time[3]) {
    BoundaryPull most = {0};
    for (Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        if (!batch->boundary_edges) continue;
        gather_own(op, batch, u);
        fields_update(op, batch, time[1]);
        own_at_edges(batch->group);
        for (int k = 0; k < batch->boundary_edges; k++) {
            BoundaryEdge *edge = &batch->boundary[k];
            raise_by_edge(op, batch, edge, &radius[batch->cell[edge->lane]], time, &most);
        }
    }
    return most;
}

Front highest_front(const Operator *op, const double *u) {
    Front most = {0};
    for (const Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        const size_t n = batch->group->element->points;
        gather_own(op, batch, u);
        own_at_points(batch->group);
        for (size_t c = 0; c < (size_t)op->nc; c++) {
            const Lanes *value = batch->group->work.point_u + c * n;
            Lanes low = value[0], high = value[0];
            for (size_t q = 1; q < n; q++)
                low = lanes_min(low, value[q]), high = lanes_max(high, value[q]);
            for (int lane = 0; lane < batch->cells; lane++) {
                most.height = fmax(most.height, (high[lane] - low[lane]) / op->reference_scale[c]);
                most.size = fmax(most.size, fmax(high[lane], -low[lane]) / op->reference_scale[c]);
            }
        }
    }
    return most;
}
