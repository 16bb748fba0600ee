#include "results/monitors/line.h"

#include "base/collective.h"
#include "base/staged.h"
#include "results/csv.h"

int line_locate(Pool *pool, const Space *space, const PartLocator *locator,
                const LineSettings *line, Points *points) {
    double(*x)[2] = pool_allocate(pool, line->points, sizeof *x);
    TRY_ALL(space->part->comm, x ? DG2D_OK : DG2D_FAILED);
    const int gaps = line->points > 1 ? line->points - 1 : 1;
    for (int k = 0; k < line->points; k++)
        for (int d = 0; d < 2; d++)
            x[k][d] =
                k == gaps ? line->to[d] : line->from[d] + (line->to[d] - line->from[d]) * k / gaps;
    TRY(points_locate(pool, space, locator, line->points, x, points));
    for (int k = 0; k < line->points; k++)
        if (points->inside[k]) return DG2D_OK;
    return BAD_INPUT("%s: no point of the line '%s' is inside the mesh", line->place, line->name);
}

static int write_table(const char *path, const Points *p, const Readout *readout,
                       const double *values) {
    SCRATCH(scratch);
    STAGED(file);
    TRY(staged_open(&scratch, path, &file));
    fputs("x,y,s", file.stream);
    for (int f = 0; f < readout->count; f++) {
        const char *name = csv_field(&scratch, readout->name[f]);
        if (!name) return DG2D_FAILED;
        fprintf(file.stream, ",%s", name);
    }
    fputc('\n', file.stream);
    for (int k = 0; k < p->count; k++) {
        csv_number(file.stream, p->x[k][0], 0);
        csv_number(file.stream, p->x[k][1], 1);
        csv_number(file.stream, hypot(p->x[k][0] - p->x[0][0], p->x[k][1] - p->x[0][1]), 2);
        for (int f = 0; f < readout->count; f++) csv_number(file.stream, *values++, 3 + f);
        fputc('\n', file.stream);
    }
    return staged_commit(&file);
}

int line_write(const char *path, const Points *points, const Readout *readout) {
    MPI_Comm comm = readout->solution->space->part->comm;
    SCRATCH(scratch);
    double *values = pool_allocate(&scratch, points->count, readout->count * sizeof *values);
    TRY_ALL(comm, values ? DG2D_OK : DG2D_FAILED);
    points_evaluate(points, readout, readout->count, values);
    return agree(comm, comm_rank(comm) == 0 ? write_table(path, points, readout, values) : DG2D_OK);
}
