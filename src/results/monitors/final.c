#include "results/monitors/final.h"

#include "base/collective.h"
#include "base/total.h"
#include "dg/project.h"

// Unlike fmax, lets no NAN go unseen.
static double worst(double so_far, double value) {
    return isnan(value) ? INFINITY : dg2d_max(so_far, value);
}

static int add_errors(const Solution *solution, const MonitorSettings *settings, dg2d_shape shape,
                      Total *squares, double *largest) {
    enum { EXTRA_DEGREE = 6 };
    const Part *part = solution->space->part;
    SCRATCH(scratch);
    Sampler *s;
    double *exact;
    TRY(sampler_for_rule(&scratch, solution->space, shape,
                         projection_degree(solution->space) + EXTRA_DEGREE, &s));
    NEW(&scratch, exact, s->n);
    for (int cell = 0; cell < part->cells; cell++) {
        if (part->cell[cell].shape != (int)shape) continue;
        sampler_fields(s, cell, solution);
        const Samples samples = sampler_samples(s, solution->time);
        for (int k = 0; k < settings->exacts; k++) {
            const double *found = s->fields + (size_t)settings->exact[k].field * s->n;
            expression_evaluate(settings->exact[k].expression, &samples, exact);
            double sum = 0;
            for (int i = 0; i < s->n; i++) {
                const double error = found[i] - exact[i];
                sum += s->weight[i] * s->det[i] * error * error;
                largest[k] = worst(largest[k], fabs(error));
            }
            total_add(&squares[k], sum);
        }
    }
    return DG2D_OK;
}

int measure_errors(const Solution *solution, const MonitorSettings *settings, Error *error) {
    MPI_Comm comm = solution->space->part->comm;
    if (!settings->exacts) return DG2D_OK;
    Total squares[MAX_FIELDS] = {0};
    double largest[MAX_FIELDS] = {0};
    for (int shape = 0; shape < SHAPES; shape++)
        TRY_ALL(comm, add_errors(solution, settings, shape, squares, largest));
    totals_reduce(comm, settings->exacts, squares);
    MPI_Allreduce(MPI_IN_PLACE, largest, settings->exacts, MPI_DOUBLE, MPI_MAX, comm);
    for (int k = 0; k < settings->exacts; k++)
        error[k] = (Error){sqrt(total_value(squares[k])), largest[k]};
    return DG2D_OK;
}

// The least values have their signs turned, so that one reduction serves both.
static int widen_ranges(const Readout *readout, dg2d_shape shape, double (*range)[2]) {
    const Part *part = readout->solution->space->part;
    SCRATCH(scratch);
    Sampler *s;
    TRY(sampler_for_nodes(&scratch, readout->solution->space, shape, &s));
    for (int cell = 0; cell < part->cells; cell++) {
        if (part->cell[cell].shape != (int)shape) continue;
        sampler_fields(s, cell, readout->solution);
        for (int f = 0; f < readout->instant; f++)
            for (int i = 0; i < s->n; i++) {
                range[f][0] = worst(range[f][0], -s->fields[f * s->n + i]);
                range[f][1] = worst(range[f][1], s->fields[f * s->n + i]);
            }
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
