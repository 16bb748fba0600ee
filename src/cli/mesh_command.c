// dg2d mesh: describes a mesh, partitions it, and writes it in other formats.

#include "base/collective.h"
#include "base/staged.h"
#include "base/suggest.h"
#include "cli/commands.h"
#include "cli/mesh_input.h"
#include "cli/mesh_report.h"
#include "mesh/formats/formats.h"
#include "parallel/part_file.h"

typedef enum { OUTPUT, PARTS, JSON, DUMP, SET, HELP } MeshOption;
static const Option OPTIONS[] = {
    [OUTPUT] = {"-o", "FILE", "write it: .msh (Gmsh), .vtu, .vtk, .off, or .h5 (partitioned)"},
    [PARTS] = {"--parts", "N", "partition it, and report the balance and the cut"},
    [JSON] = {"--json", NULL, "report as JSON"},
    [DUMP] = {"--dump", NULL, "list the tables"},
    [SET] = SET_OPTION,
    [HELP] = HELP_OPTION,
    {0}};

const Syntax MESH_SYNTAX = {"Usage: dg2d mesh MESH|CONFIG [OPTION]...\n"
                            "\n"
                            "Checks a mesh, and reports its counts, boundaries and quality.",
                            OPTIONS};

typedef struct {
    CaseInput input;
    const char **settings, *output;
    int parts;
    bool has[HELP + 1];
} Request;

static int take_argument(Request *request, char ***words) {
    Argument a;
    TRY(argument_take(&MESH_SYNTAX, words, &a));
    if (a.option == OPERAND && request->input.path)
        return BAD_INPUT("one mesh at a time: '%s' follows '%s'", a.value, request->input.path);
    if (a.option == OPERAND) return request->input.path = a.value, DG2D_OK;
    request->has[a.option] = true;
    if (a.option == OUTPUT) request->output = a.value;
    if (a.option == SET) request->settings[request->input.overrides++] = a.value;
    return a.option == PARTS ? read_parts(a.value, &request->parts) : DG2D_OK;
}

static int write_mesh(const Request *request, const Partition *partition) {
    if (has_suffix(request->output, ".h5")) return part_file_write(partition, request->output);
    return mesh_write(partition->mesh, request->has[PARTS] ? partition->part : NULL,
                      request->output);
}

static int report_stored(const Request *request, const MeshRecipe *recipe) {
    if (request->has[OUTPUT] || request->has[PARTS] || request->has[DUMP])
        return BAD_INPUT("%s: -o, --parts and --dump need the mesh that this partitioned file was "
                         "written from",
                         recipe->file);
    Part *part;
    TRY(part_create(MPI_COMM_SELF, recipe, &part));
    const int status = mesh_report(part, NULL, false, request->has[JSON]);
    part_destroy(part);
    return status;
}

static int serve(const MeshRecipe *recipe, const void *context) {
    const Request *request = context;
    if (recipe_is_part_file(recipe)) return report_stored(request, recipe);
    SCRATCH(scratch);
    SCRATCH_MESH(mesh);
    Partition partition;
    Part part = {0};
    TRY(partition_recipe(&scratch, recipe, request->parts, &mesh, &partition));
    partition_describe(&partition, &part);
    if (request->output) TRY(write_mesh(request, &partition));
    TRY(mesh_report(&part, &partition, request->has[PARTS], request->has[JSON]));
    if (request->has[DUMP]) TRY(mesh_dump(mesh));
    return fflush(stdout) || ferror(stdout) ? write_failure("the report") : DG2D_OK;
}

static int run(int argc, char **argv) {
    SCRATCH(scratch);
    Request request = {.parts = 1};
    NEW(&scratch, request.settings, argc);
    request.input.override = request.settings;
    while (*argv) TRY(take_argument(&request, &argv));
    if (request.has[HELP]) return puts(usage_of(&MESH_SYNTAX).text), DG2D_OK;
    if (request.has[JSON] && request.has[DUMP]) return BAD_INPUT("give --json or --dump, not both");
    if (!request.input.path)
        return BAD_INPUT("name a mesh or a config\n%s", usage_of(&MESH_SYNTAX).text);
    return use_recipe(&request.input, serve, &request);
}

int mesh_command(int argc, char **argv) {
    return agree(MPI_COMM_WORLD, comm_rank(MPI_COMM_WORLD) == 0 ? run(argc, argv) : DG2D_OK);
}
