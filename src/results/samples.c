#include "results/samples.h"

#include <string.h>

#include "base/collective.h"
#include "base/hdf5.h"
#include "base/staged.h"
#include "base/suggest.h"
#include "results/csv.h"
#include "results/monitors/points.h"

#define SAMPLE_FORMAT ((Hdf5Format){"dg2d samples", 1})

// The other ranks hold only so many points at a time.
enum { BLOCK = 1 << 14 };

typedef struct {
    const Subject *subject;
    const SampleRequest *request;
    MPI_Comm comm;
    PartLocator *locator;
    Evaluator *evaluator[SHAPES];
    double (*x)[2], *block; // [BLOCK], and [field][BLOCK]

    // On rank 0:
    double *value;   // [field][point]
    uint8_t *inside; // [point]
} Sampling;

static int prepare(Pool *pool, Sampling *s) {
    const SampleRequest *r = s->request;
    const size_t kept = comm_rank(s->comm) ? 0 : r->points;
    for (int shape = 0; shape < SHAPES; shape++)
        TRY(evaluator_create(pool, s->subject, shape, 1, (const double[1][2]){{0}},
                             &s->evaluator[shape]));
    NEW(pool, s->x, BLOCK);
    NEW(pool, s->block, (size_t)r->fields * BLOCK);
    NEW(pool, s->value, r->fields * kept);
    NEW(pool, s->inside, kept);
    return part_locator_create(s->subject->solution->space->part, &s->locator);
}

static int sample_block(Sampling *s, int first, int count) {
    SCRATCH(scratch);
    const SampleRequest *r = s->request;
    const Space *space = s->subject->solution->space;
    const bool is_root = comm_rank(s->comm) == 0;
    if (is_root) memcpy(s->x, r->x + first, count * sizeof *s->x);
    MPI_Bcast(s->x, 2 * count, MPI_DOUBLE, 0, s->comm);
    Points p;
    TRY(points_locate(&scratch, space, s->locator, count, s->x, &p));
    for (int k = 0; k < count; k++) {
        for (size_t f = 0; f < (size_t)r->fields; f++)
            s->block[f * BLOCK + k] = p.inside[k] ? 0 : NAN;
        if (is_root) s->inside[first + k] = p.inside[k];
        if (p.at[k].cell < 0) continue;
        Evaluator *e = s->evaluator[space->part->cell[p.at[k].cell].shape];
        evaluator_set_point(e, 0, p.at[k].xi);
        evaluator_visit(e, p.at[k].cell, -1);
        for (size_t f = 0; f < (size_t)r->fields; f++)
            evaluator_values(e, r->expression[f], s->block + f * BLOCK + k);
    }
    for (size_t f = 0; f < (size_t)r->fields; f++)
        MPI_Reduce(s->block + f * BLOCK, is_root ? s->value + f * r->points + first : NULL, count,
                   MPI_DOUBLE, MPI_SUM, 0, s->comm);
    return DG2D_OK;
}

static int write_csv(const Sampling *s) {
    const SampleRequest *r = s->request;
    SCRATCH(scratch);
    STAGED(file);
    TRY(staged_open(&scratch, r->path, &file));
    fputs("x,y", file.stream);
    for (int f = 0; f < r->fields; f++) {
        char *plain;
        FORMAT(&scratch, plain, "%s", r->name[f]);
        // numpy splits a header at every comma, even in quotes.
        for (char *comma = plain; (comma = strchr(comma, ','));) *comma = ';';
        const char *name = csv_field(&scratch, plain);
        if (!name) return DG2D_FAILED;
        fprintf(file.stream, ",%s", name);
    }
    fputs(",inside\n", file.stream);
    for (int k = 0; k < r->points; k++) {
        for (int d = 0; d < 2; d++) csv_number(file.stream, r->x[k][d], d);
        for (size_t f = 0; f < (size_t)r->fields; f++)
            csv_number(file.stream, s->value[f * r->points + k], 2);
        fputs(s->inside[k] ? ",1\n" : ",0\n", file.stream);
    }
    return staged_commit(&file);
}

static int write_hdf5(const Sampling *s) {
    const SampleRequest *r = s->request;
    SCRATCH(scratch);
    HDF5_FILE(file);
    double *coordinate;
    NEW(&scratch, coordinate, r->points);
    TRY(hdf5_create(MPI_COMM_SELF, r->path, SAMPLE_FORMAT, true, &file));
    TRY(hdf5_write_attribute(file, "time", HDF5_DOUBLE, 1, &s->subject->solution->time));
    Hdf5Table table = {
        NULL, HDF5_DOUBLE, r->across ? r->points / r->across : r->points, {r->across}};
    for (int d = 0; d < 2; d++) {
        for (int k = 0; k < r->points; k++) coordinate[k] = r->x[k][d];
        table.name = d ? "y" : "x";
        TRY(hdf5_write_table(file, &table, coordinate));
    }
    for (size_t f = 0; f < (size_t)r->fields; f++) {
        table.name = r->name[f];
        TRY(hdf5_write_table(file, &table, s->value + f * r->points));
    }
    table.name = "inside", table.type = HDF5_BYTE;
    TRY(hdf5_write_table(file, &table, s->inside));
    return hdf5_commit(file);
}

int samples_write(const Subject *subject, const SampleRequest *r, int *outside) {
    SCRATCH(scratch);
    Sampling s = {.subject = subject, .request = r, .comm = subject->solution->space->part->comm};
    int status = agree(s.comm, prepare(&scratch, &s));
    for (int64_t first = 0; !status && first < r->points; first += BLOCK)
        status = sample_block(&s, (int)first,
                              r->points - first < BLOCK ? (int)(r->points - first) : BLOCK);
    part_locator_destroy(s.locator);
    TRY(status);
    *outside = 0;
    if (comm_rank(s.comm) == 0) {
        for (int k = 0; k < r->points; k++) *outside += !s.inside[k];
        status = has_suffix(r->path, ".csv") ? write_csv(&s) : write_hdf5(&s);
    }
    MPI_Bcast(outside, 1, MPI_INT, 0, s.comm);
    return agree(s.comm, status);
}
