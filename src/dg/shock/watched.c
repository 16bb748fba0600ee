// The field that the sensor looks at, app.watch: a variable, or a derived field.
#include "dg/project.h"
#include "dg/shock/private.h"

// A field that hardly varies is measured against this fraction of its magnitude.
static const double LEAST_RANGE = 0.01;

// The fraction by which the state grows, for a derived field's response.
static const double GROWTH = 0.01;

// The L2 projection on the reference cell, from the points of the element's rule to its nodes.
static int projection_map(Pool *pool, const Group *group, LinearMap *map) {
    SCRATCH(scratch);
    const Element *e = group->element;
    Sampler inside = *group->sampler;
    inside.n = e->points, inside.weight = e->weight;
    double *matrix;
    NEW(&scratch, matrix, e->nodes * e->points);
    TRY(projection_weights(&inside, NULL, matrix));
    const int *index = index_lattice(&scratch, 0, 1, 0, e->nodes + e->points, 1);
    const Product product = {e->nodes, e->points, 1,       matrix, index,
                             index,    MAP_IN,    MAP_OUT, 0,      false};
    return map_append(pool, map, 1, &product);
}

int watched_create(Operator *op) {
    const dg2d_app *app = &op->problem->app;
    Shocks *shocks = op->shocks;
    shocks->variable = names_find(app_variables(app), app->watch);
    shocks->derived = names_find(app->derived, app->watch);
    shocks->component = shocks->derived < 0 ? names_find(app->conserved, app->watch) : -1;
    shocks->relative = names_find(app->positive, app->watch) >= 0;
    size_t points = 0;
    for (int k = 0; k < GROUPS; k++) {
        const Element *e = op->group[k].element;
        if (!op->group[k].batches) continue;
        points += e->nodes + e->points + e->edge_points;
        if (shocks->derived >= 0)
            TRY(projection_map(&op->pool, &op->group[k], &shocks->group[k].to_nodes));
    }
    const size_t rows = shocks->derived < 0 ? op->nc : names_count(app->derived);
    for (int side = 0; side < 2; side++) NEW(&op->pool, shocks->watched[side], rows * points);
    return DG2D_OK;
}

const Lanes *watched_at(const Operator *op, dg2d_points at, int side) {
    const Shocks *shocks = op->shocks;
    const size_t n = at.n / LANES;
    Lanes *room = shocks->watched[side];
    if (shocks->component >= 0) return (const Lanes *)at.u + shocks->component * n;
    if (shocks->derived < 0) {
        app_to_variables(&op->problem->app, &at, (double *)room);
        return room + shocks->variable * n;
    }
    at.q = op->no_gradient;
    op->problem->app.derive(&at, (double *)room);
    return room + shocks->derived * n;
}

// Such a field may cancel a coefficient, as a lake's surface does its bed. So it is taken at the
// points of the rule, where the coefficients are known.
static const Lanes *derived_at_nodes(const Operator *op, const Batch *batch, double t) {
    own_at_points(batch->group);
    const Lanes *value = watched_at(op, cell_arguments(op, batch, t), 0);
    map_apply(&shock_group(op, batch)->to_nodes, value, op->shocks->state, NULL);
    return op->shocks->state;
}

const Lanes *watched_at_nodes(const Operator *op, Batch *batch, const double *u, double t) {
    const Shocks *shocks = op->shocks;
    const int n = batch->group->element->nodes, nc = op->nc;
    const Lanes *own = batch->group->work.own;
    gather_own(op, batch, u);
    if (shocks->component < 0) fields_update(op, batch, t);
    if (shocks->derived >= 0) return derived_at_nodes(op, batch, t);
    for (int c = 0; c < nc; c++)
        for (int k = 0; k < n && (shocks->component < 0 || c == shocks->component); k++)
            shocks->state[c * n + k] = own[k * nc + c];
    if (shocks->component >= 0) return shocks->state + (size_t)shocks->component * n;
    const dg2d_points at = node_arguments(op, batch, t, shocks->state);
    app_to_variables(&op->problem->app, &at, (double *)shocks->variables);
    return shocks->variables + (size_t)shocks->variable * n;
}

// The largest |u . df/du| of a derived field f, after derived_at_nodes. It is the depth for a
// lake's surface, which has no range and may be at any level.
static Lanes response(const Operator *op, const Batch *batch, double t) {
    const int n = batch->group->element->points;
    const Lanes *before = op->shocks->watched[0] + (size_t)op->shocks->derived * n;
    for (int k = 0; k < op->nc * n; k++) batch->group->work.point_u[k] *= 1 + GROWTH;
    const Lanes *after = watched_at(op, cell_arguments(op, batch, t), 1);
    Lanes most = {0};
    for (int q = 0; q < n; q++) most = lanes_max(lanes_abs(after[q] - before[q]), most);
    return most * (1 / GROWTH);
}

WatchedExtremes watched_extremes(Operator *op, const double *u, double t) {
    WatchedExtremes most = {-INFINITY, -INFINITY, 0};
    for (Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        const Lanes *value = watched_at_nodes(op, batch, u, t);
        Lanes high = value[0], low = value[0];
        for (int k = 1; k < batch->group->element->nodes; k++)
            high = lanes_max(high, value[k]), low = lanes_min(low, value[k]);
        most.high = dg2d_max(largest_lane(high), most.high);
        most.minus_low = dg2d_max(largest_lane(-low), most.minus_low);
        if (op->shocks->derived >= 0)
            most.response = dg2d_max(largest_lane(response(op, batch, t)), most.response);
    }
    return most;
}

double watched_range(WatchedExtremes most) {
    return fmax(fmax(most.high + most.minus_low, most.response),
                LEAST_RANGE * fmax(most.high, most.minus_low));
}
