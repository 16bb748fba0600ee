#include "solve/system/rest_scales.h"

#include "base/collective.h"

// Up to this size, differences of the residual lose little to the rounding of the data.
static const double ORDINARY = 1e3;

int rest_scales(Discretization *d, double end) {
    SCRATCH(scratch);
    const Solution *solution = &d->solution;
    const Space *space = solution->space;
    MPI_Comm comm = space->part->comm;
    bool moves = app_traits(&solution->problem->app).constrained; // see flow_scales
    for (size_t k = 0; k < space_values(space); k++) moves |= solution->u[k] != 0;
    MPI_Allreduce(MPI_IN_PLACE, &moves, 1, MPI_C_BOOL, MPI_LOR, comm);
    if (moves) return DG2D_OK;
    const bool nonlinear = solution->problem->feedback.nonlinear;
    double *r = pool_allocate(&scratch, operator_state_size(d->op), sizeof *r), size = 0;
    SpectralRadius *radius = pool_allocate(&scratch, space->part->cells, sizeof *radius);
    TRY_ALL(comm, r && radius ? DG2D_OK : DG2D_FAILED);
    operator_apply(d->op, solution->u, solution->time, r);
    operator_spectral_radii(d->op, solution->u, solution->time, radius);
    // The data act for at least the time in which a cell responds.
    for (int cell = 0; cell < space->part->cells; cell++) {
        const double rate = radius[cell].waves + radius[cell].diffusion;
        if (!(rate > 0 || (nonlinear && isfinite(end)))) continue;
        for (size_t k = cell_offset(space, cell); k < cell_offset(space, cell + 1); k++)
            size = fmax(size, fabs(r[k]) / (rate + 1 / end));
    }
    MPI_Allreduce(MPI_IN_PLACE, &size, 1, MPI_DOUBLE, MPI_MAX, comm);
    const bool unusual = size > ORDINARY || (nonlinear && size > 0 && size < 1 / ORDINARY);
    for (int c = 0; c < space->nc && unusual && isfinite(size); c++) d->scale[c] = size;
    return DG2D_OK;
}
