// dg2d plot: draws a result, a mesh or a table.
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/collective.h"
#include "base/hdf5.h"
#include "base/log.h"
#include "base/suggest.h"
#include "cli/commands.h"
#include "cli/mesh_input.h"
#include "cli/plot_request.h"
#include "cli/result_input.h"
#include "config/tokens.h"
#include "mesh/formats/formats.h"
#include "parallel/part_file.h"
#include "parallel/part_layout.h"
#include "results/vtk/frame.h"
#include "results/vtk/series.h"

typedef enum { INPUT_RESULT, INPUT_MESH, INPUT_CONFIG, INPUT_TABLE } InputKind;

static bool is_partitioned_mesh(const char *path) {
    HDF5_FILE(file);
    return !hdf5_open(MPI_COMM_SELF, path, PART_FORMAT, &file);
}

static InputKind kind_of(const char *path) {
    if (is_hdf5_file(path) || has_suffix(path, ".h5"))
        return is_partitioned_mesh(path) ? INPUT_MESH : INPUT_RESULT;
    if (has_suffix(path, ".pvd") || has_suffix(path, ".vtu")) return INPUT_RESULT;
    if (has_suffix(path, ".csv")) return INPUT_TABLE;
    return is_config(path) ? INPUT_CONFIG : INPUT_MESH;
}

static int check_options(const PlotRequest *request, InputKind kind) {
    static const char *const KINDS[] = {"a result", "a mesh", "a config's mesh", "a table"};
    const PictureOptions *options = &request->picture;
    const bool is_mesh = kind == INPUT_MESH || kind == INPUT_CONFIG;
    const char *stray = options->field && is_mesh                          ? "--field"
                        : options->has_range && kind != INPUT_RESULT       ? "--range"
                        : options->logarithmic && is_mesh                  ? "--log"
                        : options->contours && kind != INPUT_RESULT        ? "--contours"
                        : options->streamlines && kind != INPUT_RESULT     ? "--streamlines"
                        : options->against && kind != INPUT_TABLE          ? "--against"
                        : request->parts && !is_mesh                       ? "--parts"
                        : request->input.overrides && kind != INPUT_CONFIG ? "--set"
                                                                           : NULL;
    if (!stray) return DG2D_OK;
    if (access(request->input.path, F_OK))
        return BAD_INPUT("%s: cannot open: %s", request->input.path, strerror(errno));
    return BAD_INPUT("%s does not apply to %s, which is %s", stray, request->input.path,
                     KINDS[kind]);
}

typedef struct {
    Result *result;
    const char **path; // of each frame
} Film;

static int load_frame(int frame, void *context) {
    const Film *film = context;
    return frame_read(film->path[frame], film->result);
}

static int plain_field(Pool *pool, PictureOptions *options) {
    char *text;
    if (!options->field) return DG2D_OK;
    FORMAT(pool, text, "%s", options->field);
    plain_arithmetic(text);
    options->field = text;
    return DG2D_OK;
}

static int plot_result(const PlotRequest *request) {
    SCRATCH(scratch);
    RESULT_INPUT(in);
    const char *path = request->input.path;
    PictureOptions options = request->picture;
    Film film = {0};
    int frames = 0;
    TRY_ALL(MPI_COMM_WORLD, plain_field(&scratch, &options));
    if (has_suffix(path, ".pvd"))
        TRY_ALL(MPI_COMM_WORLD, series_list(&scratch, path, &frames, &film.path));
    // A run that is going on may add a frame while the ranks read the list.
    MPI_Allreduce(MPI_IN_PLACE, &frames, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    TRY(result_input_open(path, &in));
    film.result = in.result;
    const States states = {&in.result->solution,
                           in.result->mean,
                           in.result->variance,
                           case_constants(in.c),
                           frames,
                           load_frame,
                           &film};
    TRY(picture_of_solution(&states, &options));
    const char *last = frames ? picture_frame_path(&scratch, options.path, frames - 1) : NULL;
    if (last)
        log_note("the last of the numbered pictures is %s", last);
    else
        log_note("the picture is %s", options.path);
    return DG2D_OK;
}

static int plot_partition(const PlotRequest *request, const MeshRecipe *recipe) {
    if (recipe_is_part_file(recipe))
        return BAD_INPUT("%s: --parts needs the mesh that this partitioned file was written from",
                         recipe->file);
    SCRATCH(scratch);
    SCRATCH_MESH(mesh);
    Partition partition;
    TRY(partition_recipe(&scratch, recipe, request->parts, &mesh, &partition));
    Part whole = {.comm = MPI_COMM_SELF, .cells = mesh->cells};
    partition_describe(&partition, &whole);
    NEW(&scratch, whole.cell, whole.cells);
    NEW(&scratch, whole.x, node_table(&whole).rows);
    partition_pack(&partition, 0, whole.cells, 0, whole.cell, whole.x);
    return picture_of_mesh(&whole, &partition, &request->picture);
}

static int plot_mesh(const MeshRecipe *recipe, const void *context) {
    const PlotRequest *request = context;
    if (request->parts) return plot_partition(request, recipe);
    Part *whole;
    TRY(part_create(MPI_COMM_SELF, recipe, &whole));
    const int status = picture_of_mesh(whole, NULL, &request->picture);
    part_destroy(whole);
    return status;
}

static int plot_alone(const PlotRequest *request, InputKind kind) {
    if (kind == INPUT_TABLE) return picture_of_table(request->input.path, &request->picture);
    return use_recipe(&request->input, plot_mesh, request);
}

int plot_command(int argc, char **argv) {
    SCRATCH(scratch);
    MPI_Comm comm = MPI_COMM_WORLD;
    const bool is_root = comm_rank(comm) == 0;
    PlotRequest request = {0};
    TRY_ALL(comm, plot_request_read(&scratch, argc, argv, &request));
    if (request.wants_help) return log_note("%s", usage_of(&PLOT_SYNTAX).text), DG2D_OK;
    TRY(picture_check(request.picture.path));
    int kind = is_root ? (int)kind_of(request.input.path) : 0;
    MPI_Bcast(&kind, 1, MPI_INT, 0, comm);
    TRY(check_options(&request, kind));
    if (kind == INPUT_RESULT) return plot_result(&request);
    TRY_ALL(comm, is_root ? plot_alone(&request, kind) : DG2D_OK);
    log_note("the picture is %s", request.picture.path);
    return DG2D_OK;
}
