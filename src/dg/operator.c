#include "dg/operator.h"

#include <string.h>

#include "base/collective.h"
#include "dg/shock/private.h"
#include "dg/side.h"

static int count_passes(const Problem *problem) {
    return problem->app.fvisv || problem->shocks ? 2 : 1;
}

static int build(Operator *op, const int *sequence) {
    const dg2d_app *app = &op->problem->app;
    for (int c = 0; c < op->nc; c++) {
        op->reference_scale[c] = 1;
        if (names_find(app->vectors, app->conserved[c]) >= 0) op->vector[op->vectors++] = c;
    }
    NEW(&op->pool, op->fetcher, 1);
    TRY(groups_create(op));
    TRY(batches_create(op, sequence));
    TRY(geometry_create(op));
    TRY(fields_create(op));
    TRY(boundaries_create(op));
    TRY(sides_create(op));
    if (op->problem->shocks) NEW(&op->pool, op->viscosity, op->batches);
    return schedule_create(op, (StagePlan){.stages = 1}, op->passes, &op->once);
}

static Operator unbuilt(Pool home, const Problem *problem, const Space *space) {
    return (Operator){.home = home,
                      .problem = problem,
                      .traits = app_traits(&problem->app),
                      .space = space,
                      .nc = space->nc,
                      .thickness = mesh_thickness(space->part),
                      .passes = count_passes(problem)};
}

int operator_create(const Problem *problem, const Space *space, Operator **created) {
    SCRATCH(pool);
    MPI_Comm comm = space->part->comm;
    Operator *op = pool_allocate(&pool, 1, sizeof *op);
    TRY_ALL(comm, op ? DG2D_OK : DG2D_FAILED);
    *op = unbuilt(pool_take(&pool), problem, space);
    MPI_Comm_dup(comm, &op->comm);
    int status = agree(comm, build(op, NULL));
    if (!status) status = shocks_create(op);
    if (status)
        operator_destroy(op);
    else
        *created = op;
    return status;
}

int operator_rebuild(Operator *op, const int *sequence) {
    pool_free(&op->pool);
    const Operator old = *op;
    *op = unbuilt(old.home, old.problem, old.space);
    op->comm = old.comm;
    TRY_ALL(op->comm, build(op, sequence));
    TRY(shocks_create(op));
    operator_set_scales(op, old.reference_scale);
    return agree(op->comm, operator_plan_stages(op, old.stages.plan));
}

void operator_destroy(Operator *op) {
    if (!op) return;
    MPI_Comm_free(&op->comm);
    pool_free(&op->pool);
    pool_free(&op->home);
}

size_t operator_state_size(const Operator *op) {
    return halo_array_size(&op->halo[0]) + OVERRUN;
}

void operator_exchange(Operator *op, double *u) {
    halo_start(&op->halo[0], u);
    halo_finish(&op->halo[0]);
}

void operator_set_scales(Operator *op, const double *scale) {
    memcpy(op->reference_scale, scale, op->nc * sizeof *scale);
}

void operator_set_viscosity(Operator *op, const double (*viscosity)[MAX_EDGES]) {
    for (int k = 0; k < op->batches; k++) {
        Batch *batch = &op->batch[k];
        const Element *e = batch->group->element;
        bool any = false;
        for (int lane = 0; lane < batch->cells; lane++)
            for (int corner = 0; corner < e->edges; corner++)
                any |= viscosity[batch->cell[lane]][corner] != 0;
        for (int lane = 0; lane < LANES && any; lane++)
            for (int corner = 0; corner < e->edges; corner++)
                op->viscosity[k][corner][lane] = viscosity[batch->cell[lane]][corner];
        // A batch without viscosity skips the viscous terms, so it must clear what it left.
        for (int lane = 0; lane < batch->cells && batch->viscosity && !any; lane++)
            memset(op->one_sided + batch->one_sided_at[lane], 0,
                   sizeof(double) * e->edge_points * op->nc);
        batch->viscosity = any ? op->viscosity[k] : NULL;
    }
}

void operator_apply_mass(Operator *op, const double *v, double *product) {
    for (const Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        const Group *group = batch->group;
        const Element *e = group->element;
        const Work *work = &group->work;
        gather_own(op, batch, v);
        own_at_points(group);
        for (int q = 0; q < e->points; q++)
            for (int c = 0; c < op->nc; c++) {
                const Lanes value = work->point_u[c * e->points + q];
                work->source[q * op->nc + c] =
                    is_affine(group) ? value : value * batch->geometry[group->at.det + q];
            }
        memset(work->sums, 0, sizeof(Lanes) * e->nodes * op->nc);
        map_apply(&e->integrate_source, work->source, work->sums, e->spare);
        lanes_scatter(batch_finish(batch, work->sums, true), batch->at, e->nodes * op->nc, product);
    }
}

double operator_bytes(const Problem *problem, const double cells[SHAPES]) {
    const int nc = problem->app.nc, per_edge = problem->order + 1;
    bool coefficients_vary = false;
    for (int k = 0; k < problem->coefficients; k++)
        coefficients_vary |= !expression_is_constant(problem->coefficient[k]);
    double bytes = 0;
    for (int shape = 0; shape < SHAPES; shape++) {
        const double nodes = shape_nodes(shape, problem->order),
                     around = shape_edges(shape) * per_edge;
        double values = 32 + around / 2; // straight geometry, and where the neighbours are
        if (count_passes(problem) == 2) values += nc * around + around / 2;
        if (coefficients_vary) values += (2 + problem->coefficients) * (nodes + 2 * around);
        bytes += cells[shape] * values * sizeof(double);
    }
    return bytes;
}

static void report_edge(const Operator *op, const Batch *batch, const BoundaryEdge *edge,
                        void (*visit)(const EdgeFlux *flux, void *context), void *context) {
    const Group *group = batch->group;
    const Element *e = group->element;
    const int n = e->per_edge, cell = batch->cell[edge->lane], first = edge->edge * n;
    double x[2 * n], normal[2 * n], weight[n], inviscid[op->nc * n], viscous[op->nc * n];
    double state[op->nc * n];
    for (int q = 0; q < n; q++) {
        for (int d = 0; d < 2; d++) {
            x[d * n + q] = edge->x[d * op->boundary_points + q];
            normal[d * n + q] = edge->normal[d * op->boundary_points + q];
        }
        for (int c = 0; c < op->nc; c++) {
            inviscid[c * n + q] = edge->inviscid[c * op->boundary_points + q];
            state[c * n + q] = edge->state[c * op->boundary_points + q];
            viscous[c * n + q] = edge->viscous[c * op->boundary_points + q];
        }
        weight[q] = e->weight[e->points + first + q] *
                    edge_length(batch, edge->edge, first + q)[edge->lane];
    }
    const int boundary = op->space->part->cell[cell].link[edge->edge].boundary;
    visit(&(EdgeFlux){cell, edge->edge, boundary, n, x, normal, weight, inviscid, viscous, state},
          context);
}

void operator_boundary_fluxes(Operator *op, double *u, double t,
                              void (*visit)(const EdgeFlux *flux, void *context), void *context) {
    operator_exchange(op, u);
    for (Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        if (!batch->boundary_edges) continue;
        const Work *work = &batch->group->work;
        op->reporting = true;
        batch_residual_of(op, batch, t, u, work->sums);
        op->reporting = false;
        for (int k = 0; k < batch->boundary_edges; k++)
            if (batch->boundary[k].lane < batch->cells)
                report_edge(op, batch, &batch->boundary[k], visit, context);
    }
}
