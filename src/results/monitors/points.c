#include "results/monitors/points.h"

#include <string.h>

#include "base/collective.h"

// Cells whose distances differ by less than this are equally near a point outside the mesh.
static const double ROUNDING = 1e-10;

static int allocate(Pool *pool, const Space *space, Points *p) {
    NEW(pool, p->at, p->count);
    NEW(pool, p->inside, p->count);
    for (int shape = 0; shape < SHAPES; shape++)
        TRY(sampler_create(pool, space, shape, 1, (const double[1][2]){{0}}, &p->sampler[shape]));
    return DG2D_OK;
}

int points_locate(Pool *pool, const Space *space, const PartLocator *locator, int count,
                  const double (*x)[2], Points *p) {
    const Part *part = space->part;
    SCRATCH(scratch);
    *p = (Points){.count = count, .x = x};
    double *nearest = pool_allocate(&scratch, count, sizeof *nearest);
    int64_t *lowest = pool_allocate(&scratch, count, sizeof *lowest);
    TRY_ALL(part->comm, nearest && lowest ? allocate(pool, space, p) : DG2D_FAILED);
    for (int k = 0; k < count; k++) {
        p->at[k] = part_locate_close(locator, x[k]);
        nearest[k] = p->at[k].cell < 0 ? INFINITY : p->at[k].outside;
    }
    MPI_Allreduce(MPI_IN_PLACE, nearest, count, MPI_DOUBLE, MPI_MIN, part->comm);
    for (int k = 0; k < count; k++) {
        p->inside[k] = nearest[k] <= LOCATE_TOLERANCE;
        const double tie = nearest[k] > 0 ? nearest[k] + ROUNDING : 0;
        if (!p->inside[k] || p->at[k].outside > tie) p->at[k].cell = -1;
        lowest[k] = p->at[k].cell < 0 ? INT64_MAX : part->cell[p->at[k].cell].number;
    }
    MPI_Allreduce(MPI_IN_PLACE, lowest, count, MPI_INT64_T, MPI_MIN, part->comm);
    for (int k = 0; k < count; k++)
        if (p->at[k].cell >= 0 && part->cell[p->at[k].cell].number != lowest[k]) p->at[k].cell = -1;
    return DG2D_OK;
}

void points_evaluate(const Points *p, const Readout *readout, int fields, double *values) {
    const Part *part = readout->solution->space->part;
    for (int k = 0; k < p->count; k++) {
        double all[MAX_READOUTS];
        for (int f = 0; f < fields; f++) all[f] = p->inside[k] ? 0 : NAN;
        if (p->at[k].cell >= 0) {
            Sampler *sampler = p->sampler[part->cell[p->at[k].cell].shape];
            sampler_set_point(sampler, 0, p->at[k].xi);
            readout_evaluate(readout, sampler, p->at[k].cell, all);
        }
        memcpy(values + (size_t)k * fields, all, fields * sizeof *all);
    }
    MPI_Allreduce(MPI_IN_PLACE, values, p->count * fields, MPI_DOUBLE, MPI_SUM, part->comm);
}
