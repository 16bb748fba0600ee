#include "dg/data_probes.h"

#include "base/collective.h"
#include "base/scramble.h"
#include "dg/sampler.h"

typedef struct {
    int64_t lot; // the lowest wins
    int cell, edge;
} Draw;

static bool has_condition(const Discretization *d, int cell, int edge, int condition) {
    const int boundary = d->part->cell[cell].link[edge].boundary;
    return condition < 0 || (boundary >= 0 && d->problem.condition_of[boundary] == condition);
}

static void draw(const Discretization *d, int condition, Draw *best) {
    for (int k = 0; k < DATA_PROBES; k++) best[k] = (Draw){.lot = INT64_MAX};
    for (int cell = 0; cell < d->part->cells; cell++) {
        const Cell *c = &d->part->cell[cell];
        for (int edge = 0; edge < (condition < 0 ? 1 : shape_edges(c->shape)); edge++) {
            if (!has_condition(d, cell, edge, condition)) continue;
            for (int k = 0; k < DATA_PROBES; k++) {
                const int64_t lot =
                    (int64_t)(scramble((c->number * MAX_EDGES + edge) * DATA_PROBES + k + 1) >> 2);
                if (lot < best[k].lot) best[k] = (Draw){lot, cell, edge};
            }
        }
    }
}

// Makes probe k of a sampler that has one point.
static void take(const Discretization *d, Sampler *s, Draw at, int k, DataProbes *probes) {
    double tangent[2];
    edge_tangent(s->shape, at.edge, tangent);
    sampler_evaluate(s, at.cell, d->solution.u);
    const double *j = s->jacobian;
    const double dx = j[0] * tangent[0] + j[1] * tangent[1],
                 dy = j[2] * tangent[0] + j[3] * tangent[1];
    probes->x[k] = s->x[0], probes->x[DATA_PROBES + k] = s->x[1], probes->region[k] = s->region[0];
    probes->normal[k] = dy / hypot(dx, dy), probes->normal[DATA_PROBES + k] = -dx / hypot(dx, dy);
    for (int c = 0; c < d->space->nc; c++) probes->u[c * DATA_PROBES + k] = s->u[c];
    for (int c = 0; c < 2 * d->space->nc; c++) probes->q[c * DATA_PROBES + k] = s->q[c];
}

static int fill(const Discretization *d, Draw at, bool on_edge, int k, DataProbes *probes) {
    SCRATCH(scratch);
    const dg2d_shape shape = d->part->cell[at.cell].shape;
    const double along = (k + 0.4) / DATA_PROBES;
    double xi[1][2] = {{0.7 * along, 0.1 + 0.7 * (1 - along)}};
    Sampler *s;
    if (on_edge) edge_point(shape, at.edge, along, xi[0]);
    TRY(sampler_create(&scratch, d->space, shape, 1, (const double(*)[2])xi, &s));
    take(d, s, at, k, probes);
    return DG2D_OK;
}

int data_probes_place(const Discretization *d, int condition, DataProbes *probes, bool *found) {
    MPI_Comm comm = d->part->comm;
    Draw best[DATA_PROBES];
    int64_t lowest[DATA_PROBES];
    int status = DG2D_OK;
    draw(d, condition, best);
    for (int k = 0; k < DATA_PROBES; k++) lowest[k] = best[k].lot;
    MPI_Allreduce(MPI_IN_PLACE, lowest, DATA_PROBES, MPI_INT64_T, MPI_MIN, comm);
    *found = lowest[0] < INT64_MAX;
    *probes = (DataProbes){0};
    for (int k = 0; k < DATA_PROBES && *found && !status; k++)
        if (best[k].lot == lowest[k]) status = fill(d, best[k], condition >= 0, k, probes);
    MPI_Allreduce(MPI_IN_PLACE, probes, sizeof *probes / (sizeof *probes->x), MPI_DOUBLE, MPI_SUM,
                  comm);
    return agree(comm, status);
}

// Point k of `side` along an edge, or of side^2 in a cell if the edge is -1.
static void cover_point(dg2d_shape shape, int edge, int side, int k, double xi[2]) {
    const int row = k / side;
    xi[0] = (k % side + 0.5) / side, xi[1] = (row + 0.5) / side;
    if (edge >= 0)
        edge_point(shape, edge, xi[0], xi);
    else if (shape == DG2D_TRIANGLE)
        xi[0] *= 1 - xi[1];
}

int data_probes_cover(const Discretization *d, int condition, ProbesVisitor *visit, void *context) {
    SCRATCH(scratch);
    const bool inside = condition < 0;
    const int side = 1 + d->space->order / (inside ? 4 : 1), points = inside ? side * side : side;
    Sampler *sampler[SHAPES] = {0};
    DataProbes probes;
    int filled = 0;
    double xi[1][2] = {{0}};
    for (int cell = 0; cell < d->part->cells; cell++) {
        const dg2d_shape shape = d->part->cell[cell].shape;
        if (!sampler[shape])
            TRY(sampler_create(&scratch, d->space, shape, 1, (const double(*)[2])xi,
                               &sampler[shape]));
        for (int k = 0; k < points * (inside ? 1 : shape_edges(shape)); k++) {
            const Draw at = {.cell = cell, .edge = k / points};
            if (!has_condition(d, cell, at.edge, condition)) continue;
            cover_point(shape, inside ? -1 : at.edge, side, k % points, xi[0]);
            sampler_set_point(sampler[shape], 0, xi[0]);
            // A set starts as copies of its first point, since the last one may not fill up.
            for (int slot = filled; slot < (filled ? filled + 1 : DATA_PROBES); slot++)
                take(d, sampler[shape], at, slot, &probes);
            filled = (filled + 1) % DATA_PROBES;
            if (!filled) TRY(visit(context, &probes));
        }
    }
    return filled ? visit(context, &probes) : DG2D_OK;
}
