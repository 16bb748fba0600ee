#include <inttypes.h>
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/pieces.h"
#include "results/checkpoint/layout.h"

static Header describe(const RunState *state) {
    const Stepper *s = state->stepper;
    const Solution *solution = s->solution;
    Header h = {.version = DG2D_VERSION,
                .config = state->config,
                .equations = solution->problem->app.name,
                .scheme = stored_scheme_name(s->settings.scheme),
                .components = solution->problem->app.conserved,
                .time = solution->time,
                .dt = s->dt,
                .step = s->step,
                .order = solution->space->order,
                .nc = solution->space->nc,
                .mesh = *solution->space->part,
                .file_digest = state->file_digest,
                .initial_residual = s->initial_residual,
                .pasts = s->history_length,
                .has_sensor = solution->sensor != NULL,
                .has_viscosity = solution->viscosity != NULL,
                .has_average = state->average != NULL};
    if (!h.equations) h.equations = "";
    memcpy(h.size, s->discretization->scale, sizeof h.size);
    memcpy(h.controller, s->controller.words, sizeof h.controller);
    if (state->average)
        h.average_start = state->average->start, h.average_duration = state->average->duration;
    return h;
}

static CellData locate_data(const Stepper *s, bool with_pasts, const Average *average) {
    CellData data = {.space = s->solution->space,
                     .u = s->solution->u,
                     .sensor = s->solution->sensor,
                     .viscosity = s->solution->viscosity};
    for (int k = 0; with_pasts && k < s->history_length; k++) data.past[k] = s->history[k];
    if (average) data.mean = average->mean, data.variance = average->variance;
    return data;
}

static int create(const char *path, const Header *header, bool single_writer, Hdf5File **file) {
    MPI_Comm comm = header->mesh.comm;
    const int64_t bytes = cells_bytes(header);
    single_writer |= is_small_file(comm, bytes);
    TRY(hdf5_create(comm, path, CHECKPOINT_FORMAT, single_writer, file));
    return hdf5_reserve(*file, bytes);
}

int checkpoint_try(const char *path, const RunState *state, bool single_writer) {
    const Header header = describe(state);
    HDF5_FILE(file);
    return create(path, &header, single_writer, &file);
}

int checkpoint_write(const char *path, const RunState *state, bool single_writer) {
    const Header header = describe(state);
    const CellData data = locate_data(state->stepper, true, state->average);
    HDF5_FILE(file);
    TRY(create(path, &header, single_writer, &file));
    TRY(header_write(file, header.mesh.comm, &header));
    TRY(cells_write(file, &header, &data));
    return hdf5_commit(file);
}

#define MISFIT(path, format, ...)                                                                  \
    BAD_INPUT("%s does not fit this case: " format                                                 \
              "; to start a new run from it, name it as [initial] file",                           \
              path, __VA_ARGS__)

static int check_fit(const char *path, const Header *stored, const Header *ours) {
    if (strcmp(stored->equations, ours->equations) != 0)
        return BAD_INPUT("%s does not fit this case: its equations are '%s', not '%s'", path,
                         stored->equations, ours->equations);
    if (stored->nc != ours->nc)
        return BAD_INPUT("%s does not fit this case: it has %d components, not %d", path,
                         stored->nc, ours->nc);
    if (stored->order != ours->order)
        return MISFIT(path, "its order is %d, not %d", stored->order, ours->order);
    const int64_t *had = stored->mesh.global_cells, *has = ours->mesh.global_cells;
    if (had[0] != has[0] || had[1] != has[1])
        return MISFIT(path,
                      "the cells of its mesh are %" PRId64 " triangles and %" PRId64
                      " quads, not %" PRId64 " and %" PRId64,
                      had[0], had[1], has[0], has[1]);
    if (stored->mesh.geometry_order != ours->mesh.geometry_order)
        return MISFIT(path, "the geometry order of its mesh is %d, not %d",
                      stored->mesh.geometry_order, ours->mesh.geometry_order);
    return DG2D_OK;
}

static bool averages_go_on(const char *path, const Header *stored, const Average *average) {
    if (average && stored->has_average && stored->average_start == average->start) return true;
    if (stored->has_average && stored->average_duration > 0)
        log_warning("the averages in %s, from t = %g, end here: [average] has changed", path,
                    stored->average_start);
    if (average && average->start < stored->time)
        log_warning("averaging starts now, at t = %g: %s has no averages from t = %g", stored->time,
                    path, average->start);
    return false;
}

int checkpoint_resume(const char *path, const RunState *state, Pool *pool, StoredCase *origin) {
    Stepper *s = state->stepper;
    const Header ours = describe(state);
    Header stored;
    HDF5_FILE(file);
    TRY(hdf5_open(ours.mesh.comm, path, CHECKPOINT_FORMAT, &file));
    TRY(header_read(file, ours.mesh.comm, path, pool, &stored));
    TRY(check_fit(path, &stored, &ours));

    const bool same_method = !strcmp(stored.scheme, ours.scheme) && stored.pasts == ours.pasts;
    Average *average = averages_go_on(path, &stored, state->average) ? state->average : NULL;
    int64_t first[2] = {INT64_MAX, INT64_MAX};
    CellData data = locate_data(s, same_method, average);
    data.first_moved = &first[0], data.first_renamed = &first[1];
    TRY(cells_read(file, &stored, &data));
    MPI_Allreduce(MPI_IN_PLACE, first, 2, MPI_INT64_T, MPI_MIN, ours.mesh.comm);
    if (first[0] != INT64_MAX)
        return MISFIT(path, "its mesh has other coordinates, first in cell %" PRId64, first[0]);
    if (first[1] != INT64_MAX)
        log_warning("the mesh has other regions or boundaries than in %s, first in cell %" PRId64
                    "; the run goes on with the new ones",
                    path, first[1]);

    s->solution->time = stored.time, s->step = stored.step, s->dt = stored.dt;
    s->initial_residual = stored.initial_residual;
    memcpy(s->discretization->scale, stored.size, sizeof s->discretization->scale);
    if (same_method) memcpy(s->controller.words, stored.controller, sizeof s->controller.words);
    if (average) average->duration = stored.average_duration;
    *origin = (StoredCase){stored.config, stored.equations, stored.nc, stored.components};
    return DG2D_OK;
}
