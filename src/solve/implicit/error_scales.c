#include "solve/implicit/error_scales.h"

#include "base/runtime.h"

// The range of a typical field, in standard deviations. Unlike the range itself, this counts a
// local feature no more than the root mean square of the error does.
static const double DEVIATIONS = 4;

// No component is measured against less than these fractions of the one that varies most, and of
// the run's peak. No tolerance is finer than the last one, of the unknown, for fear of rounding.
static const double OF_LARGEST = 1e-3, OF_PEAK = 1e-4, FINEST = 1e-14;

// An error this small is none. The squares that measure a solution underflow not far below it.
static const double NOTHING = 1e-100;

// A solution that sets out from rest is measured against what it becomes in this part of the run.
static const double ONSET = 1e-3;

enum { MEAN, SQUARE, CHANGE, MOMENTS };

// Root mean squares over the nodes: of each component, of its deviation from its mean, and of its
// change.
static void measure(const System *s, const double *u, double *size, double *deviation,
                    double *change) {
    const size_t nc = s->space->nc, values = space_values(s->space);
    const double nodes = (double)s->space->global_nodes, *before = s->solution->u;
    double sum[MOMENTS][MAX_COMPONENTS] = {{0}};
    for (size_t k = 0; k < values; k += nc)
        for (size_t c = 0; c < nc; c++) sum[MEAN][c] += u[k + c] / nodes;
    MPI_Allreduce(MPI_IN_PLACE, sum[MEAN], MAX_COMPONENTS, MPI_DOUBLE, MPI_SUM, s->comm);
    for (size_t k = 0; k < values; k += nc)
        for (size_t c = 0; c < nc; c++) {
            const double off = u[k + c] - sum[MEAN][c], moved = u[k + c] - before[k + c];
            sum[SQUARE][c] += off * off, sum[CHANGE][c] += moved * moved;
        }
    MPI_Allreduce(MPI_IN_PLACE, sum[SQUARE], 2 * MAX_COMPONENTS, MPI_DOUBLE, MPI_SUM, s->comm);
    for (size_t c = 0; c < nc; c++) {
        deviation[c] = s->per_unit[c] * sqrt(sum[SQUARE][c] / nodes);
        change[c] = s->per_unit[c] * sqrt(sum[CHANGE][c] / nodes);
        size[c] = hypot(s->per_unit[c] * sum[MEAN][c], deviation[c]);
    }
}

static void find_tolerances(ErrorScales *scales, const System *s, double dt, double *tolerance) {
    const AppTraits *traits = &s->traits;
    double size[MAX_COMPONENTS] = {0}, deviation[MAX_COMPONENTS] = {0},
           change[MAX_COMPONENTS] = {0};
    double own[MAX_COMPONENTS] = {0}, moved = 0, largest = 0;
    measure(s, s->u, size, deviation, change);
    // Related components share their rounding. From rest, their reference scale is only a guess.
    for (int c = 0; c < s->space->nc; c++) largest = fmax(largest, fmin(size[c], 1));
    scales->amplitude = 0, scales->least = INFINITY;
    for (int k = 0; k < traits->unknowns; k++) {
        const Unknown *u = &traits->unknown[k];
        for (int c = u->first; c < u->first + u->width && !traits->multiplier[c]; c++) {
            own[k] = fmax(own[k], DEVIATIONS * fmax(deviation[c], change[c]));
            moved = fmax(moved, DEVIATIONS * change[c]);
        }
        scales->amplitude = fmax(scales->amplitude, own[k]);
    }
    const double onset = moved > scales->peak / 2 ? moved * ONSET * scales->duration / dt : 0;
    for (int k = 0; k < traits->unknowns; k++) {
        const Unknown *u = &traits->unknown[k];
        // Where the physics relates the scales, a scalar may be as wrong as the velocity makes it.
        const bool related = s->problem->app.scale != NULL;
        const double shared = scales->amplitude * (related && u->width == 1 ? 1 : OF_LARGEST);
        const double scale = fmax(fmax(own[k], shared), fmax(OF_PEAK * scales->peak, onset));
        for (int c = u->first; c < u->first + u->width; c++) {
            const double finest =
                fmin(FINEST, scales->tolerance) * (related ? fmax(size[c], largest) : size[c]);
            // A multiplier follows from the others, and has no error of its own.
            tolerance[c] =
                traits->multiplier[c] ? 1e30 : fmax(scales->tolerance * scale, finest + NOTHING);
            scales->least = fmin(scales->least, tolerance[c]);
        }
    }
}

int error_scales_update(ErrorScales *scales, System *s, Vec x, double dt) {
    double tolerance[MAX_COMPONENTS] = {0}, *values;
    const size_t nc = s->space->nc;
    TRY(system_expand(s, x, s->u));
    find_tolerances(scales, s, dt, tolerance);
    TRY_PETSC(VecGetArrayWrite(scales->absolute, &values));
    for (size_t k = 0; k < space_values(s->space); k += nc)
        for (size_t c = 0; c < nc; c++) values[k + c] = tolerance[c];
    TRY_PETSC(VecRestoreArrayWrite(scales->absolute, &values));
    return DG2D_OK;
}
