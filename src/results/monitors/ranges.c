#include "results/monitors/ranges.h"

#include "base/collective.h"

// Unlike fmax, lets no NAN go unseen.
static double worst(double so_far, double value) {
    return isnan(value) ? INFINITY : dg2d_max(so_far, value);
}

// The least values have their signs turned, so that one reduction serves both.
static int widen_ranges(const Readout *readout, dg2d_shape shape, double (*range)[2]) {
    const Part *part = readout->solution->space->part;
    SCRATCH(scratch);
    Sampler *s;
    TRY(sampler_for_nodes(&scratch, readout->solution->space, shape, &s));
    const size_t count = (size_t)readout->instant * s->n;
    double *lowest, *highest; // of each field at each node
    NEW(&scratch, lowest, count);
    NEW(&scratch, highest, count);
    for (size_t k = 0; k < count; k++) lowest[k] = highest[k] = -INFINITY;
    for (int cell = 0; cell < part->cells; cell++) {
        if (part->cell[cell].shape != (int)shape) continue;
        sampler_fields(s, cell, readout->solution);
        for (size_t k = 0; k < count; k++)
            lowest[k] = worst(lowest[k], -s->fields[k]),
            highest[k] = worst(highest[k], s->fields[k]);
    }
    for (size_t k = 0; k < count; k++) {
        double *of_field = range[k / s->n];
        of_field[0] = worst(of_field[0], lowest[k]), of_field[1] = worst(of_field[1], highest[k]);
    }
    return DG2D_OK;
}

int measure_ranges(const Readout *readout, double (*range)[2]) {
    MPI_Comm comm = readout->solution->space->part->comm;
    for (int f = 0; f < readout->instant; f++) range[f][0] = range[f][1] = -INFINITY;
    for (int shape = 0; shape < SHAPES; shape++) TRY_ALL(comm, widen_ranges(readout, shape, range));
    MPI_Allreduce(MPI_IN_PLACE, range, 2 * readout->instant, MPI_DOUBLE, MPI_MAX, comm);
    for (int f = 0; f < readout->instant; f++) range[f][0] = -range[f][0];
    return DG2D_OK;
}
