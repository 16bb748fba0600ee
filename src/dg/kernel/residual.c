// The weak residual of one batch. For each basis function phi_i of a cell K, with F = Finv + Fvis:
//
//     r_i = int_K (F . grad phi_i + S phi_i) dx - int_dK F*.n phi_i ds
//
// (Hesthaven and Warburton 2008, chapter 6). Each cell computes the numerical fluxes F* on all its
// own edges. tests/unit/test_weak_form.c has the same in plain loops.
#include <string.h>

#include "dg/kernel/kernel.h"

// What callbacks get inside cells and on edges alike. It sets each member in turn, as compilers
// clear a whole struct by an instruction that costs a twentieth of a step at order 1.
DG2D_INLINE void set_arguments(const Operator *op, double t, int points, dg2d_points *at) {
    at->n = points * LANES, at->bcm = 0, at->t = t, at->arg = op->problem->arg;
    at->coef = at->x = at->u = at->q = at->normal = NULL;
    at->u_out = at->coef_out = at->bcs = at->length = NULL;
}

DG2D_INLINE void set_cell_arguments(const Operator *op, const Batch *batch, double t,
                                    dg2d_points *at) {
    set_arguments(op, t, batch->group->element->points, at);
    at->coef = (double *)batch->coef, at->x = (double *)batch->x;
    at->u = (double *)batch->group->work.point_u, at->q = op->no_gradient;
}

static const double *edge_lengths(const Batch *batch) {
    const Element *e = batch->group->element;
    Lanes *length = batch->group->work.length;
    for (int edge = 0, q = 0; edge < e->edges; edge++)
        for (int k = 0; k < e->per_edge; k++, q++) length[q] = edge_length(batch, edge, q);
    return (const double *)length;
}

DG2D_INLINE void set_edge_arguments(const Operator *op, const Batch *batch, double t,
                                    dg2d_points *at) {
    const Work *work = &batch->group->work;
    const Lanes *normal = batch_normals(batch);
    set_arguments(op, t, batch->group->element->edge_points, at);
    at->coef = (double *)batch->edge_coef, at->coef_out = (double *)batch->out_coef;
    at->u = (double *)work->edge_u, at->u_out = (double *)work->edge_out;
    at->x = (double *)batch->edge_x, at->normal = (const double *)normal;
    if (op->problem->app.pg) at->length = edge_lengths(batch);
}

dg2d_points cell_arguments(const Operator *op, const Batch *batch, double t) {
    dg2d_points at;
    set_cell_arguments(op, batch, t, &at);
    return at;
}

dg2d_points edge_arguments(const Operator *op, const Batch *batch, double t) {
    dg2d_points at;
    set_edge_arguments(op, batch, t, &at);
    return at;
}

void gather_own(const Operator *op, const Batch *batch, const double *u) {
    lanes_gather(u, batch->at, batch->group->element->nodes * op->nc, batch->group->work.own);
}

void gather_outer(const Operator *op, const Batch *batch, const double *u, Lanes *outer) {
    const Element *e = batch->group->element;
    lanes_gather_points(u, batch->outer, e->edges * e->edge_nodes, op->nc, outer);
}

void rotate_vectors(const Operator *op, const Batch *batch, int direction, Lanes *values, int along,
                    int across) {
    const int per_edge = op->edge_rule_points;
    for (int k = 0; k < batch->rotations; k++) {
        const PeriodicRotation rotation = batch->rotation[k];
        const double sine = direction * rotation.sine;
        for (int v = 0; v < op->vectors; v++)
            for (int q = rotation.edge * per_edge; q < (rotation.edge + 1) * per_edge; q++) {
                Lanes *pair = &values[q * along + op->vector[v] * across];
                const double x = pair[0][rotation.lane], y = pair[across][rotation.lane];
                pair[0][rotation.lane] = rotation.cosine * x - sine * y;
                pair[across][rotation.lane] = sine * x + rotation.cosine * y;
            }
    }
}

DG2D_INLINE void edge_terms(const Operator *op, const Batch *batch, double t, double *one_sided) {
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    if (batch->rotations) rotate_vectors(op, batch, 1, work->edge_out, 1, e->edge_points);
    dg2d_points at;
    set_edge_arguments(op, batch, t, &at);
    fetch_some(op->fetcher);
    physics_finv(&op->physics, &at, (double *)work->edge_flux);
    if (batch->boundary_edges) boundary_inviscid_fluxes(op, batch, t);
    if (batch->falls_back) fallback_fluxes(op, batch, &at);
    if (batch_is_viscous(op, batch)) viscous_edge_terms(op, batch, &at, one_sided);
}

// From work.own, work.point_u, work.edge_u and work.edge_out.
DG2D_INLINE void weak_form(const Operator *op, Batch *batch, double t, double *one_sided,
                           Lanes *sums) {
    const dg2d_app *app = &op->problem->app;
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    fields_update(op, batch, t);
    edge_terms(op, batch, t, one_sided);

    fetch_some(op->fetcher);
    dg2d_points at;
    set_cell_arguments(op, batch, t, &at);
    if (app->finvv)
        app->finvv(&at, (double *)work->point_flux);
    else
        memset(work->point_flux, 0, sizeof(Lanes) * 2 * op->nc * e->points);
    if (batch_is_viscous(op, batch)) viscous_cell_terms(op, batch, &at);
    const bool has_source = batch->source || source_uses_state(op, batch);
    if (has_source) sources_gather(op, batch, &at);
    const GeometryLayout *layout = &batch->group->at;
    const Mapping mapping = {batch->geometry + layout->metric,
                             batch->geometry + layout->edge_jacobian, !is_affine(batch->group)};
    fetch_some(op->fetcher);
    const Fluxes fluxes = {work->point_flux, work->edge_flux,
                           app->fvisv ? work->point_viscous : NULL};
    e->kernels->integrate(e, &mapping, &fluxes, sums);
    if (has_source) sources_integrate(op, batch, sums);
    if (op->barrier) op->barrier(op, batch, t, sums);
}

void batch_residual(const Operator *op, Batch *batch, double t, const Lanes *outer, Lanes *sums) {
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    e->kernels->trace(e, work->own, outer, work->edge_u, work->edge_out);
    own_at_points(batch->group);
    weak_form(op, batch, t, NULL, sums);
}

void batch_residual_of(const Operator *op, Batch *batch, double t, const double *u, Lanes *sums) {
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    e->kernels->evaluate(e, u, batch->at, batch->outer,
                         &(Values){work->own, work->point_u, work->edge_u, work->edge_out});
    weak_form(op, batch, t, op->one_sided, sums);
}

void batch_add_outer_viscous_fluxes(const Operator *op, const Batch *batch, Lanes *sums) {
    const Group *group = batch->group;
    const Element *e = group->element;
    Lanes *incoming = group->work.incoming;
    lanes_gather_points(op->one_sided, batch->outer_one_sided, e->edge_points, op->nc, incoming);
    if (batch->rotations) rotate_vectors(op, batch, 1, incoming, op->nc, 1);
    const Lanes factor = is_affine(group) ? batch->geometry[group->at.inverse_det] : (Lanes){0} + 1;
    fetch_some(op->fetcher);
    e->kernels->integrate_incoming(e, incoming, &factor, sums);
}

// to = M^-1 M_ref from, where M is the curved cell's own mass matrix.
static void correct_for_curvature(const Batch *batch, const Lanes *from, Lanes *to) {
    const size_t nc = batch->group->element->nc, n = batch->group->element->nodes;
    const Lanes *row = batch->geometry + batch->group->at.correction;
    // Whole chunks of components, for sums that do not wait for each other; the excess is dropped.
    for (size_t i = 0; i < n; i++, row += n)
        for (size_t first = 0; first < nc; first += CHUNK) {
            Lanes sum[CHUNK] = {0};
            for (size_t k = 0; k < n; k++)
                for (size_t c = 0; c < CHUNK; c++) sum[c] += row[k] * from[k * nc + first + c];
            for (size_t c = 0; c < CHUNK; c++) to[i * nc + first + c] = sum[c];
        }
}

Lanes *batch_finish(const Batch *batch, Lanes *sums, bool weak) {
    const Group *group = batch->group;
    const Element *e = group->element;
    Lanes *nodal = group->work.nodal;
    if (weak) {
        map_apply(&e->to_weak, sums, nodal, e->spare);
        for (int k = 0; k < e->nodes * e->nc && is_affine(group); k++)
            nodal[k] *= batch->geometry[group->at.det];
        return nodal;
    }
    if (e->to_nodes) {
        e->to_nodes(e, sums,
                    group->form == CELL_BILINEAR ? batch->geometry + group->at.inverse_det : NULL,
                    nodal);
        sums = nodal;
    }
    if (group->form != CELL_CURVED) return sums;
    correct_for_curvature(batch, sums, group->work.corrected);
    return group->work.corrected;
}
