// Each shape and form's rules, and the layout of its geometry and work arrays.
#include "dg/kernel/kernel.h"

static int larger(int a, int b) {
    return a > b ? a : b;
}

static int take(int *used, int count) {
    *used += count;
    return *used - count;
}

static GeometryLayout geometry_layout(const Operator *op, const Group *group) {
    const Element *e = group->element;
    const bool affine = is_affine(group), viscous = op->passes == 2;
    const int inside = affine ? 1 : e->points, around = affine ? e->edges : e->edge_points;
    GeometryLayout at = {0};
    at.metric = take(&at.size, 4 * inside);
    at.normal = take(&at.size, 2 * around);
    at.scale = take(&at.size, around);
    at.correction = take(&at.size, group->form == CELL_CURVED ? e->nodes * e->nodes : 0);
    at.inverse_det = take(&at.size, inside);
    at.det = take(&at.size, inside);
    at.share = take(&at.size, viscous ? e->edges : 0);
    at.penalty = take(&at.size, viscous ? e->edges : 0);
    at.inverse_height = affine ? at.scale : take(&at.size, e->edges);
    at.edge_metric = affine ? at.metric : take(&at.size, viscous ? 4 * around : 0);
    return at;
}

static int work_create(Operator *op, Group *group) {
    const Element *e = group->element;
    const int nc = op->nc, inside = nc * e->points, around = nc * e->edge_points;
    const int outer = nc * e->edges * e->edge_nodes + OVERRUN;
    int used = 0;
    const int own = take(&used, nc * e->nodes + OVERRUN);
    const int flux = take(&used, larger(nc * e->flux_points + OVERRUN, outer));
    const int spare = take(&used, nc * e->spare_points);

    int on_edges = used, in_cell = used, at_last = used;
    const int edge_u = take(&on_edges, around), edge_out = take(&on_edges, around);
    const int normal = take(&on_edges, 2 * e->edge_points), edge_flux = take(&on_edges, around);
    const int edge_q = take(&on_edges, 2 * around), jump = take(&on_edges, around);
    const int lifted = take(&on_edges, around);
    const int point_u = take(&in_cell, inside), point_flux = take(&in_cell, 2 * inside);
    const int point_q = take(&in_cell, 2 * inside), point_viscous = take(&in_cell, 2 * inside);
    const int sums = take(&at_last, nc * e->sums), nodal = take(&at_last, nc * e->nodes);

    used = larger(on_edges, larger(in_cell, at_last));
    const int gradient = take(&used, 2 * nc * e->nodes), half = take(&used, around);
    const int source = take(&used, inside);
    Lanes *room;
    NEW(&op->pool, room, used);
    group->work = (Work){.own = room + own,
                         .outer = room + flux,
                         .flux = room + flux,
                         .source = room + source,
                         .sums = room + sums,
                         .nodal = room + nodal,
                         .gradient = room + gradient,
                         .half = room + half,
                         .spare = room + spare,
                         .edge_u = room + edge_u,
                         .edge_out = room + edge_out,
                         .normal = room + normal,
                         .edge_flux = room + edge_flux,
                         .edge_q = room + edge_q,
                         .jump = room + jump,
                         .lifted = room + lifted,
                         .point_u = room + point_u,
                         .point_flux = room + point_flux,
                         .point_q = room + point_q,
                         .point_viscous = room + point_viscous};
    return DG2D_OK;
}

static int straight_degree(const Operator *op) {
    const Problem *problem = op->problem;
    const int order = op->space->order;
    return order == problem->order ? larger(problem->quadrature, 2 * order) : 2 * order;
}

int group_of(const Operator *op, const Cell *cell) {
    // A bilinear cell's mass matrix is diagonal at its Gauss points only if they are no more
    // than its nodes.
    const bool diagonal = gauss_points_for(straight_degree(op)) == op->space->order + 1;
    return cell->shape * FORMS +
           (cell->form == CELL_BILINEAR && !diagonal ? CELL_CURVED : cell->form);
}

int groups_create(Operator *op) {
    const Part *part = op->space->part;
    const int order = op->space->order, degree = straight_degree(op);
    const int bend = part->global_curved ? part->geometry_order - 1 : 0;
    // Both sides of an edge need the same rule, and a curved one must keep a free stream.
    const int edge_degree = larger(degree, order + bend);
    op->edge_rule_points = gauss_points_for(edge_degree);
    op->boundary_points = (op->edge_rule_points + LANES - 1) / LANES * LANES;

    int cells[GROUPS] = {0}, most_points = op->boundary_points;
    for (int k = 0; k < part->cells; k++) cells[group_of(op, &part->cell[k])]++;
    for (int k = 0; k < GROUPS; k++) {
        Group *group = &op->group[k];
        if (!cells[k]) continue;
        group->form = k % FORMS;
        group->batches = (cells[k] + LANES - 1) / LANES;
        TRY(element_create(&op->pool, k / FORMS, order, op->nc,
                           degree + (group->form == CELL_CURVED ? bend : 0), edge_degree,
                           &group->element));
        const Element *e = group->element;
        group->at = geometry_layout(op, group);
        TRY(work_create(op, group));
        TRY(sampler_create(&op->pool, op->space, e->shape, e->points + e->edge_points, e->xi,
                           &group->sampler));
        most_points = larger(most_points, LANES * larger(e->points, e->edge_points));
    }
    NEW(&op->pool, op->slopes, (4 + op->nc) * op->nc * most_points / LANES);
    NEW(&op->pool, op->no_gradient, 2 * op->nc * most_points);
    for (int k = 0; k < 2 * op->nc * most_points; k++) op->no_gradient[k] = NAN;
    return physics_create(&op->pool, &op->problem->app, most_points, &op->physics);
}
