// Meshing by the gmsh program, in a temporary folder.
#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/spawn.h"
#include "mesh/formats/formats.h"

typedef struct {
    Pool *pool;
    const char *script, *source, *output; // paths; `source` may be NULL
} Job;

static int write_script(const char *path, const char *script) {
    FILE *file = fopen(path, "w");
    bool written = file && fputs(script, file) >= 0;
    if (file && fclose(file)) written = false;
    return written ? DG2D_OK : FAILURE("cannot write %s: %s", path, strerror(errno));
}

static int run(const Job *job, const char *name, bool save_all) {
    const char *argv[16] = {"gmsh", job->script};
    int count = 2, exit_code;
    if (job->source) argv[count++] = job->source;
    const char *const options[] = {"-2", "-format", "msh41", "-bin", "-v", "2", "-o", job->output};
    for (int k = 0; k < COUNT(options); k++) argv[count++] = options[k];
    if (save_all) argv[count] = "-save_all";
    char *said;
    if (spawn(job->pool, argv, &said, &exit_code))
        return BAD_INPUT("%s: this mesh needs the gmsh program on PATH; %s", name,
                         dg2d_error_message());
    const char *error = strstr(said, "Error   : ");
    if (error) {
        error += strlen("Error   : ");
        return BAD_INPUT("%s: gmsh says: %.*s", name, (int)strcspn(error, "\n\033"), error);
    }
    if (exit_code || access(job->output, R_OK))
        return BAD_INPUT("%s: gmsh ended with status %d and no mesh: %.300s", name, exit_code,
                         said);
    return DG2D_OK;
}

static int run_and_read(const Job *job, bool save_all, Mesh *mesh) {
    Scanner scanner;
    TRY(run(job, mesh->name, save_all));
    TRY(scanner_open(job->pool, job->output, &scanner));
    FORMAT(job->pool, scanner.name, "%s, as meshed by gmsh", mesh->name);
    return read_gmsh(&scanner, mesh);
}

static int mesh_in(Pool *pool, const char *folder, const char *script, const char *path,
                   Mesh *mesh) {
    Job job = {.pool = pool};
    FORMAT(pool, job.script, "%s/script.geo", folder);
    FORMAT(pool, job.output, "%s/mesh.msh", folder);
    if (path) FORMAT(pool, job.source, "%s%s", *path == '/' ? "" : "./", path);
    TRY(write_script(job.script, script));
    int status = run_and_read(&job, false, mesh);
    if (!status || mesh->cells || !mesh->vertices) return status;
    // Once there is any physical group, Gmsh saves no cells outside one unless it is told to.
    mesh->vertices = mesh->lines = mesh->links = mesh->group_names = 0;
    return run_and_read(&job, true, mesh);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *where) {
    (void)about, (void)kind, (void)where;
    return remove(path);
}

int read_from_gmsh(const char *script, const char *path, Mesh *mesh) {
    SCRATCH(scratch);
    const char *temporary = getenv("TMPDIR");
    char *folder;
    FORMAT(&scratch, folder, "%s/dg2d-XXXXXX", temporary && *temporary == '/' ? temporary : "/tmp");
    if (!mkdtemp(folder))
        return FAILURE("%s: cannot make the folder %s for gmsh: %s; set TMPDIR", mesh->name, folder,
                       strerror(errno));
    int status = mesh_in(&scratch, folder, script, path, mesh);
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    return status;
}
