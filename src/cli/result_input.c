#include "cli/result_input.h"

#include <string.h>
#include <sys/stat.h>

#include "base/suggest.h"
#include "results/directory.h"
#include "results/vtk/frame.h"

// A module may have changed since the run.
static int open_checkpoint(const char *path, ResultInput *in) {
    TRY(result_read(MPI_COMM_WORLD, path, &in->result));
    const CaseInput input = {.path = path, .text = in->result->config, .scope = READ_EQUATIONS};
    TRY(case_read(MPI_COMM_WORLD, &input, &in->c));
    const dg2d_app *app = &in->c->problem.app;
    bool fits = app->nc == in->result->space->nc;
    for (int c = 0; fits && c < app->nc; c++)
        fits = !strcmp(app->conserved[c], in->result->components[c]);
    if (!fits)
        return BAD_INPUT("%s has other components than the equations '%s' have now", path,
                         app->name);
    in->result->solution.problem = &in->c->problem;
    return DG2D_OK;
}

int result_input_open(const char *path, ResultInput *in) {
    const bool is_frame = has_suffix(path, ".vtu");
    if (!is_frame && !has_suffix(path, ".pvd")) return open_checkpoint(path, in);
    const int status = open_checkpoint(path_beside(path, CHECKPOINT_FILE).text, in);
    if (status)
        error_set("%s needs its run's checkpoint, for the mesh and the equations: %s", path,
                  dg2d_error_message());
    return status || !is_frame ? status : frame_read(path, in->result);
}

void result_input_close(ResultInput *in) {
    case_destroy(in->c);
    result_destroy(in->result);
}

int result_path(Pool *pool, const char **path) {
    struct stat about;
    if (!stat(*path, &about) && S_ISDIR(about.st_mode))
        FORMAT(pool, *path, "%s", path_in(*path, CHECKPOINT_FILE).text);
    return DG2D_OK;
}
