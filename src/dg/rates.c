// How fast each cell's solution can change: an estimate of the spectral radius of dR/du.
#include <string.h>

#include "dg/kernel/kernel.h"
#include "dg/spectrum.h"

static Lanes largest(const Lanes *values, int count) {
    Lanes most = values[0];
    for (int k = 1; k < count; k++) most = lanes_max(most, values[k]);
    return most;
}

// The fastest wave through each edge, inside the cell or beyond a boundary.
static void edge_speeds(const Operator *op, const Batch *batch, double t, Lanes *fastest) {
    const dg2d_app *app = &op->problem->app;
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    map_apply(&e->trace, work->own, work->edge_u, NULL);
    const dg2d_points at = edge_arguments(op, batch, t);
    app->speed(&at, (double *)work->edge_flux);
    for (int edge = 0; edge < e->edges; edge++)
        fastest[edge] = largest(&work->edge_flux[(size_t)edge * e->per_edge], e->per_edge);
    for (int k = 0; k < batch->boundary_edges; k++) {
        BoundaryEdge *edge = &batch->boundary[k];
        dg2d_points beyond = boundary_arguments(op, batch, edge, t);
        physics_outside(&op->physics, &beyond, edge->state);
        beyond.u = edge->state;
        app->speed(&beyond, edge->inviscid);
        for (int q = 0; q < e->per_edge; q++)
            fastest[edge->edge][edge->lane] =
                fmax(fastest[edge->edge][edge->lane], edge->inviscid[q]);
    }
}

// The spectral radius of d(output)/d(input), both [nc][points], at the worst point. Pairing each
// entry with its mirror image makes the bound independent of the components' units.
static Lanes sensitivity(const Operator *op, dg2d_callback *callback, const dg2d_points *at,
                         Lanes *input, size_t output, Lanes unit) {
    const size_t nc = op->nc, n = at->n / LANES;
    Lanes *base = op->slopes, *moved = base + 2 * nc * n, *slope = moved + 2 * nc * n;
    callback(at, (double *)base);
    for (size_t c = 0; c < nc; c++) {
        Lanes was[n], inverse_step[n], *value = input + c * n;
        for (size_t q = 0; q < n; q++) was[q] = value[q];
        const Lanes step = 1e-6 * (unit * op->size[c] + lanes_abs(was[0]));
        for (size_t q = 0; q < n; q++) value[q] += step, inverse_step[q] = 1 / step;
        callback(at, (double *)moved);
        for (size_t q = 0; q < n; q++) value[q] = was[q];
        for (size_t row = 0; row < nc; row++)
            for (size_t q = 0, k = output + row * n; q < n; q++, k++)
                slope[(row * nc + c) * n + q] = lanes_abs(moved[k] - base[k]) * inverse_step[q];
    }
    Lanes radius = {0};
    for (size_t row = 0; row < nc; row++) {
        Lanes sum = largest(slope + (row * nc + row) * n, (int)n);
        for (size_t c = 0; c < nc; c++) {
            Lanes product = {0};
            for (size_t q = 0; q < n && c != row; q++)
                product = lanes_max(product,
                                    slope[(row * nc + c) * n + q] * slope[(c * nc + row) * n + q]);
            sum += lanes_sqrt(product);
        }
        radius = lanes_max(radius, sum);
    }
    return radius;
}

// The diffusivity and the rate of the source, from differences of their callbacks.
static void stiffness(const Operator *op, const Batch *batch, double t, Lanes *diffusivity,
                      Lanes *reaction) {
    const dg2d_app *app = &op->problem->app;
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    dg2d_points at = cell_arguments(op, batch, t);
    map_apply(&e->interpolate, work->own, work->point_u, work->spare);
    if (app->fvisv) {
        map_apply(&e->gradient, work->own, work->gradient, NULL);
        gradient_at_points(batch);
        at.q = (double *)work->point_q;
        const Lanes unit = batch->geometry[batch->group->at.inverse_height];
        for (size_t d = 0, size = (size_t)op->nc * e->points; d < 2; d++)
            *diffusivity =
                lanes_max(*diffusivity, sensitivity(op, app->fvisv, &at, work->point_q + d * size,
                                                    d * size, unit));
    }
    if (app->src) *reaction = sensitivity(op, app->src, &at, work->point_u, 0, (Lanes){0} + 1);
}

static void batch_rates(const Operator *op, Batch *batch, double t, CellRate *rate) {
    const dg2d_app *app = &op->problem->app;
    const Group *group = batch->group;
    const Element *e = group->element;
    Lanes fastest[MAX_EDGES] = {0}, diffusivity = {0}, reaction = {0}, crossing = {0}, spread = {0};
    fields_update(op, batch, t);
    if (app->speed) edge_speeds(op, batch, t, fastest);
    if (app->fvisv || app->src) stiffness(op, batch, t, &diffusivity, &reaction);
    if (batch->viscosity) diffusivity += largest(batch->viscosity, e->edges);
    for (int edge = 0; edge < e->edges; edge++) {
        const Lanes inverse_height = batch->geometry[group->at.inverse_height + edge];
        crossing += fastest[edge] * inverse_height;
        if (op->passes == 2)
            spread +=
                inverse_height * inverse_height *
                diffusion_weight(op->problem->viscous, batch->geometry[group->at.share + edge],
                                 batch->geometry[group->at.penalty + edge]);
    }
    double lightest = app->mass ? INFINITY : 1;
    for (int c = 0; c < op->nc && app->mass; c++)
        if (app->mass[c] > 0) lightest = fmin(lightest, app->mass[c]);
    const Lanes waves = wave_radius(e->shape, e->order) / lightest * crossing;
    const Lanes diffusion =
        (diffusion_radius(op->problem->viscous, e->shape, e->order) * diffusivity * spread +
         reaction) /
        lightest;
    for (int lane = 0; lane < batch->cells; lane++)
        rate[batch->cell[lane]] = (CellRate){waves[lane], diffusion[lane]};
}

void operator_rates(Operator *op, const double *u, double t, CellRate *rate) {
    for (Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        gather_own(op, batch, u);
        batch_rates(op, batch, t, rate);
    }
}
