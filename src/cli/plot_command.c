// dg2d plot: draws a result, a mesh or a table.
#include <string.h>

#include "base/collective.h"
#include "base/hdf5.h"
#include "base/log.h"
#include "base/suggest.h"
#include "cli/commands.h"
#include "cli/mesh_input.h"
#include "cli/plot_request.h"
#include "mesh/formats/formats.h"
#include "parallel/part_file.h"
#include "parallel/part_layout.h"
#include "results/checkpoint/result.h"

typedef enum { INPUT_RESULT, INPUT_MESH, INPUT_CONFIG, INPUT_TABLE } InputKind;

static bool is_partitioned_mesh(const char *path) {
    HDF5_FILE(file);
    return !hdf5_open(MPI_COMM_SELF, path, PART_FORMAT, &file);
}

static InputKind kind_of(const char *path) {
    if (is_hdf5_file(path) || has_suffix(path, ".h5"))
        return is_partitioned_mesh(path) ? INPUT_MESH : INPUT_RESULT;
    if (has_suffix(path, ".csv")) return INPUT_TABLE;
    return is_config(path) ? INPUT_CONFIG : INPUT_MESH;
}

static int check_options(const PlotRequest *request, InputKind kind) {
    static const char *const KINDS[] = {"a result", "a mesh", "a config's mesh", "a table"};
    const PictureOptions *options = &request->picture;
    const bool is_mesh = kind == INPUT_MESH || kind == INPUT_CONFIG;
    const char *stray = options->field && is_mesh                          ? "--field"
                        : options->has_range && kind != INPUT_RESULT       ? "--range"
                        : options->against && kind != INPUT_TABLE          ? "--against"
                        : request->parts && !is_mesh                       ? "--parts"
                        : request->input.overrides && kind != INPUT_CONFIG ? "--set"
                                                                           : NULL;
    if (!stray) return DG2D_OK;
    return BAD_INPUT("%s does not apply to %s, which is %s", stray, request->input.path,
                     KINDS[kind]);
}

// A module may have changed since the run.
static int draw_result(const PlotRequest *request, Result *result, const Problem *problem) {
    const dg2d_app *app = &problem->app;
    bool fits = app->nc == result->space->nc;
    for (int c = 0; fits && c < app->nc; c++)
        fits = !strcmp(app->conserved[c], result->components[c]);
    if (!fits)
        return BAD_INPUT("%s has other components than the equations '%s' have now",
                         request->input.path, app->name);
    result->solution.problem = problem;
    return picture_of_solution(&result->solution, result->mean, result->variance,
                               &request->picture);
}

static int plot_result(const PlotRequest *request) {
    CaseInput input = request->input;
    input.scope = READ_EQUATIONS;
    Result *result;
    TRY(result_read(MPI_COMM_WORLD, input.path, &result));
    input.text = result->config;
    Case *c;
    int status = case_read(MPI_COMM_WORLD, &input, &c);
    if (!status) status = draw_result(request, result, &c->problem);
    case_destroy(c);
    result_destroy(result);
    return status;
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
    if (kind == INPUT_RESULT)
        TRY(plot_result(&request));
    else
        TRY_ALL(comm, is_root ? plot_alone(&request, kind) : DG2D_OK);
    log_note("the picture is %s", request.picture.path);
    return DG2D_OK;
}
