#include "solve/implicit/iteration_error.h"

#include <float.h>

#include "base/runtime.h"

static const double ROUNDING_MARGIN = 2;

// A component that all but vanishes is measured against this fraction of the largest, unless the
// app's physics gives each a size.
static const double LEAST_COMPONENT = 1e-3;

// An error in a thin cell is one in the flux through it that is larger by its aspect ratio, and so
// in the force on a wall. Up to this ratio a cell counts as ordinary.
static const double ORDINARY_ASPECT = 30;

static int find_largest(const System *s, Vec v, bool as_flux, double *largest) {
    const double *values;
    const int nc = s->space->nc;
    for (int c = 0; c < nc; c++) largest[c] = 0;
    TRY_PETSC(VecGetArrayRead(v, &values));
    for (int cell = 0; cell < system_cells(s); cell++) {
        const double factor = as_flux ? fmax(s->aspect[cell] / ORDINARY_ASPECT, 1) : 1;
        for (size_t k = cell_offset(s->space, cell); k < cell_offset(s->space, cell + 1); k += nc)
            for (int c = 0; c < nc; c++)
                largest[c] = isnan(values[k + c]) ? INFINITY
                                                  : fmax(largest[c], factor * fabs(values[k + c]));
    }
    TRY_PETSC(VecRestoreArrayRead(v, &values));
    MPI_Allreduce(MPI_IN_PLACE, largest, nc, MPI_DOUBLE, MPI_MAX, s->comm);
    return DG2D_OK;
}

static int find_sizes(const System *s, Vec x, double least, double *size) {
    const bool related = s->problem->app.scale || s->traits.constrained;
    TRY(find_largest(s, x, false, size));
    for (int c = 0; c < s->space->nc; c++)
        least = fmax(least, related ? fmin(size[c], 1) : LEAST_COMPONENT * size[c]);
    for (int c = 0; c < s->space->nc; c++) size[c] = fmax(size[c], least + DBL_MIN);
    return DG2D_OK;
}

static int relative_size(const System *s, Vec v, bool as_flux, const double *size, double *result) {
    double largest[MAX_COMPONENTS];
    TRY(find_largest(s, v, as_flux, largest));
    *result = 0;
    for (int c = 0; c < s->space->nc; c++) *result = fmax(*result, largest[c] / size[c]);
    return DG2D_OK;
}

int iteration_error(Level *level, Vec step, double least_size, IterationError *error) {
    System *s = level->system;
    const double t = s->solution->time, contraction = level->contraction;
    double size[MAX_COMPONENTS];
    Vec f = level->newton.merit, update;
    PC pc;
    *error = (IterationError){.change = NAN, .update = NAN, .remaining = NAN};
    TRY(find_sizes(s, level->x, least_size, size));
    TRY(system_rounding(s, t, level->x, true, &error->rounding));
    error->at_rounding = level->norm <= ROUNDING_MARGIN * error->rounding;
    TRY(system_function(s, t, level->x, NULL, f));
    TRY(relative_size(s, f, true, size, &error->local));
    if (isnan(contraction)) return DG2D_OK;
    TRY(relative_size(s, step, false, size, &error->change));
    error->remaining = error->change * contraction / fmax(1 - contraction, 0.1);
    TRY_PETSC(SNESGetSolutionUpdate(level->snes, &update));
    TRY_PETSC(KSPGetPC(level->newton.ksp, &pc));
    TRY_PETSC(PCApply(pc, f, update));
    TRY(system_expand(s, update, s->v)); // which takes out the null modes
    TRY(system_restrict(s, s->v, update));
    return relative_size(s, update, false, size, &error->update);
}
