// dg2d mesh: describes a mesh, partitions it, and writes it in other formats.
#include <stdlib.h>
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/staged.h"
#include "base/suggest.h"
#include "case/case.h"
#include "cli/commands.h"
#include "cli/mesh_report.h"
#include "mesh/formats/formats.h"
#include "parallel/part_file.h"

enum { MAX_PARTS = 1 << 24 };

static const char USAGE[] =
    "Usage: dg2d mesh MESH|CONFIG [OPTION]...\n"
    "\n"
    "Checks a mesh, and reports its counts, boundaries and quality.\n"
    "\n"
    "  -o FILE                  write it: .msh (Gmsh), .vtu, .vtk, .off, or .h5 (partitioned)\n"
    "  --parts N                partition it, and report the balance and the cut\n"
    "  --json                   report as JSON\n"
    "  --dump                   list the tables\n"
    "  --set SECTION.KEY=VALUE  set or add one key of the config";

typedef enum { OUTPUT, PARTS, SET, JSON, DUMP, HELP, SHORT_HELP } Option;
static const char *const OPTIONS[] = {"-o",     "--parts", "--set", "--json",
                                      "--dump", "--help",  "-h",    NULL};

typedef struct {
    CaseInput input;
    const char **settings, *output;
    int parts;
    bool has[SHORT_HELP + 1];
} Request;

static int take_value(Request *request, Option option, const char *value) {
    if (!value) return BAD_INPUT("%s needs a value", OPTIONS[option]);
    if (option == OUTPUT) request->output = value;
    if (option == SET) request->settings[request->input.overrides++] = value;
    if (option != PARTS) return DG2D_OK;
    char *end;
    const long parts = strtol(value, &end, 10);
    if (*end || parts < 1 || parts > MAX_PARTS)
        return BAD_INPUT("--parts takes a whole number from 1 to %d, not '%s'", MAX_PARTS, value);
    request->parts = (int)parts;
    return DG2D_OK;
}

static int parse(Pool *pool, int argc, char **argv, Request *request) {
    NEW(pool, request->settings, argc);
    request->input.override = request->settings;
    for (int k = 0; k < argc; k++) {
        const char *word = argv[k], *equals = strchr(word, '='), *name;
        if (word[0] != '-' && request->input.path)
            return BAD_INPUT("one mesh at a time: '%s' follows '%s'", word, request->input.path);
        if (word[0] != '-') {
            request->input.path = word;
            continue;
        }
        FORMAT(pool, name, "%.*s", (int)strcspn(word, "="), word);
        const int option = names_find(OPTIONS, name);
        Suggestion nearest = {.word = name};
        suggestion_offer_all(&nearest, OPTIONS);
        if (option < 0) return BAD_INPUT("unknown option '%s'%s", name, suggestion_hint(&nearest));
        if (option > SET && equals) return BAD_INPUT("%s takes no value", name);
        request->has[option] = true;
        if (option <= SET)
            TRY(take_value(request, option, equals ? equals + 1 : ++k < argc ? argv[k] : NULL));
    }
    if (request->has[JSON] && request->has[DUMP])
        return BAD_INPUT("give --json or --dump, not both");
    return DG2D_OK;
}

static int write_mesh(const Request *request, const Partition *partition) {
    const char *suffix = strrchr(request->output, '.');
    if (suffix && same_word(suffix, ".h5")) return part_file_write(partition, request->output);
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

static int serve(const Request *request, const MeshRecipe *recipe) {
    if (recipe->source == MESH_FILE && is_hdf5_file(recipe->file))
        return report_stored(request, recipe);
    SCRATCH(scratch);
    SCRATCH_MESH(mesh);
    Partition partition;
    Part part = {0};
    TRY(mesh_from_recipe(recipe, &mesh));
    if (request->parts > mesh->cells)
        log_warning("%d parts are more than the mesh's %d cells", request->parts, mesh->cells);
    TRY(partition_create(&scratch, mesh, request->parts, &partition));
    partition_describe(&partition, &part);
    if (request->output) TRY(write_mesh(request, &partition));
    TRY(mesh_report(&part, &partition, request->has[PARTS], request->has[JSON]));
    if (request->has[DUMP]) TRY(mesh_dump(mesh));
    return fflush(stdout) || ferror(stdout) ? write_failure("the report") : DG2D_OK;
}

// A config's first line that is no comment starts a section.
bool is_config(const char *path) {
    SCRATCH(scratch);
    Scanner in;
    const char *suffix = strrchr(path, '.');
    if (suffix && same_word(suffix, ".ini")) return true;
    if (is_hdf5_file(path) || scanner_open(&scratch, path, &in)) return false;
    while (scan_more(&in) && (*in.at == ';' || *in.at == '#')) scan_skip_line(&in);
    return *in.at == '[';
}

static int run_alone(const Request *request) {
    if (!is_config(request->input.path)) {
        if (request->has[SET]) return BAD_INPUT("--set needs a config, not a mesh");
        return serve(request, &(MeshRecipe){.file = request->input.path});
    }
    Case *c;
    TRY(case_read(MPI_COMM_SELF, &request->input, &c));
    const int status = serve(request, &c->recipe);
    case_destroy(c);
    return status;
}

static int run(int argc, char **argv) {
    SCRATCH(scratch);
    Request request = {.input.scope = READ_MESH, .parts = 1};
    TRY(parse(&scratch, argc, argv, &request));
    if (request.has[HELP] || request.has[SHORT_HELP]) return puts(USAGE), DG2D_OK;
    return request.input.path ? run_alone(&request)
                              : BAD_INPUT("name a mesh or a config\n%s", USAGE);
}

int mesh_command(int argc, char **argv) {
    return agree(MPI_COMM_WORLD, comm_rank(MPI_COMM_WORLD) == 0 ? run(argc, argv) : DG2D_OK);
}
