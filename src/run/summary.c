// summary.json.
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/staged.h"
#include "base/text.h"
#include "run/memory.h"
#include "run/private.h"

enum { MEMORY, CELLS, SETUP, SOLVE, OUTPUT, TRAFFIC, FIGURES = TRAFFIC + TRAFFIC_ITEMS };

// Of one figure over the ranks.
typedef struct {
    double least, median, most, sum;
} Spread;

static int ascending(const void *first, const void *second) {
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

static int gather_spreads(const Run *run, Spread spread[FIGURES]) {
    MPI_Comm comm = run->c->comm;
    const int ranks = comm_size(comm);
    SCRATCH(scratch);
    double *all = pool_allocate(&scratch, ranks, sizeof *all);
    TRY_ALL(comm, all ? DG2D_OK : DG2D_FAILED);
    double mine[FIGURES] = {memory_peak() / 1e6, run->part ? run->part->cells : 0,
                            run->setup_seconds, run->solve_seconds, run->output_seconds};
    memcpy(mine + TRAFFIC, &run->traffic, sizeof run->traffic);
    for (int k = 0; k < FIGURES; k++) {
        MPI_Gather(&mine[k], 1, MPI_DOUBLE, all, 1, MPI_DOUBLE, 0, comm);
        qsort(all, ranks, sizeof *all, ascending);
        spread[k] =
            (Spread){all[0], (all[(ranks - 1) / 2] + all[ranks / 2]) / 2, all[ranks - 1], 0};
        for (int rank = 0; rank < ranks; rank++) spread[k].sum += all[rank];
    }
    return DG2D_OK;
}

// JSON is UTF-8, which a path or a mesh's name need not be.
static json_t *text(const char *bytes) {
    json_t *string = json_string(bytes);
    char *copy = string ? NULL : strdup(bytes);
    if (!copy) return string;
    for (char *c = copy; *c; c++)
        if (*c & 0x80) *c = '?';
    string = json_string(copy);
    free(copy);
    return string;
}

static json_t *put(json_t *object, const char *key, json_t *value) {
    json_t *name = text(key);
    const bool failed = json_object_set_new(object, json_string_value(name), value) != 0;
    json_decref(name);
    return failed ? NULL : value;
}

static json_t *group(json_t *object, const char *key) {
    json_t *found = json_object_get(object, key);
    return found ? found : put(object, key, json_object());
}

static void number(json_t *object, const char *key, double value) {
    put(object, key, isfinite(value) ? json_real(value) : json_null());
}

static void count(json_t *object, const char *key, int64_t value) {
    put(object, key, json_integer(value));
}

static void add_mesh(json_t *mesh, const Part *part) {
    count(mesh, "triangles", part->global_cells[DG2D_TRIANGLE]);
    count(mesh, "quads", part->global_cells[DG2D_QUAD]);
    number(mesh, "area", part->area);
    json_t *boundaries = group(mesh, "boundaries");
    for (int k = 0; k < part->boundaries; k++)
        if (part->boundary[k].edges)
            count(boundaries, part->boundary[k].name, part->boundary[k].edges);
}

static void add_results(json_t *root, const Run *run) {
    static const char *const groups[] = {"errors", "probes", "integrals", "forces", "range"};
    for (int k = 0; k < COUNT(groups); k++) group(root, groups[k]);
    if (!run->has_results) return;
    for (int k = 0; k < run->monitors.readings; k++) {
        const Reading *r = &run->monitors.reading[k];
        json_t *parent = r->leaf ? group(group(root, r->group), r->name) : group(root, r->group);
        number(parent, r->leaf ? r->leaf : r->name, run->row[ROW_MONITORS + k]);
    }
    for (int f = 0; f < run->readout.instant; f++) {
        json_t *range = group(group(root, "range"), run->readout.name[f]);
        number(range, "min", run->range[f][0]);
        number(range, "max", run->range[f][1]);
    }
}

static void add_traffic(json_t *parallel, const Spread *spread, int ranks) {
    static const char *const TIMES[] = {[PACKING_SECONDS] = "mean_pack_s",
                                        [MESSAGING_SECONDS] = "mean_message_s",
                                        [WAITING_SECONDS] = "mean_wait_s",
                                        [REDUCING_SECONDS] = "mean_reduce_s"};
    const Spread *traffic = spread + TRAFFIC;
    count(parallel, "halo_bytes", (int64_t)traffic[BYTES_SENT].sum);
    count(parallel, "max_rank_halo_bytes", (int64_t)traffic[BYTES_SENT].most);
    count(parallel, "halo_messages", (int64_t)traffic[MESSAGES_SENT].sum);
    double kernel = spread[SOLVE].sum;
    for (int k = 0; k < COUNT(TIMES); k++) {
        number(parallel, TIMES[k], traffic[k].sum / ranks);
        kernel -= traffic[k].sum;
    }
    number(parallel, "mean_kernel_s", kernel / ranks);
    number(parallel, "max_wait_s", traffic[WAITING_SECONDS].most);
}

static void add_costs(json_t *root, const Run *run, const Spread *spread) {
    const Stepper *s = run->stepper;
    const int ranks = comm_size(run->c->comm);
    json_t *work = group(root, "work"), *timing = group(root, "timing");
    json_t *memory = group(root, "memory"), *parallel = group(root, "parallel");
    count(work, "rhs_evaluations", s->effort.rhs_evaluations);
    count(work, "newton_iterations", s->effort.newton_iterations);
    count(work, "linear_iterations", s->effort.linear_iterations);
    const double evaluated =
        (double)run->discretization->space->global_nodes * (double)s->effort.rhs_evaluations;
    number(timing, "setup_s", spread[SETUP].most);
    number(timing, "solve_s", spread[SOLVE].most);
    number(timing, "output_s", spread[OUTPUT].most);
    number(timing, "ns_per_node_rhs", evaluated ? 1e9 * spread[SOLVE].most * ranks / evaluated : 0);
    number(memory, "max_rank_mb", spread[MEMORY].most);
    number(memory, "median_rank_mb", spread[MEMORY].median);
    count(parallel, "min_rank_cells", (int64_t)spread[CELLS].least);
    count(parallel, "max_rank_cells", (int64_t)spread[CELLS].most);
    number(parallel, "imbalance", spread[CELLS].most * ranks / spread[CELLS].sum);
    if (s->effort.stage_imbalance > 0)
        number(parallel, "stage_imbalance", s->effort.stage_imbalance);
    add_traffic(parallel, spread, ranks);
}

static void add_run(json_t *root, const Run *run, const Spread *spread) {
    const Stepper *s = run->stepper;
    number(root, "time", s->solution->time);
    count(root, "steps", s->step);
    count(root, "ranks", comm_size(run->c->comm));
    count(root, "nodes", run->discretization->space->global_nodes);
    add_mesh(group(root, "mesh"), run->part);
    add_results(root, run);
    number(group(root, "residual"), "initial", s->initial_residual);
    number(group(root, "residual"), "final", run->has_results ? run->row[ROW_RESIDUAL] : NAN);
    if (run->average) {
        number(group(root, "average"), "start", run->average->start);
        number(group(root, "average"), "duration", run->average->duration);
    }
    add_costs(root, run, spread);
}

static char *compose(const Run *run, const char *status, const char *message,
                     const Spread *spread) {
    json_t *root = json_object();
    put(root, "status", text(status));
    if (message) put(root, "message", text(message));
    json_t *warnings = put(root, "warnings", json_array());
    for (int k = 0; log_kept_warning(k); k++)
        json_array_append_new(warnings, text(log_kept_warning(k)));
    if (run->stepper && spread)
        add_run(root, run, spread);
    else
        count(root, "ranks", comm_size(run->c->comm));
    char *composed = json_dumps(root, JSON_INDENT(2));
    json_decref(root);
    return composed;
}

static int store(const Run *run, const char *composed) {
    if (!composed) return FAILURE("out of memory for %s", SUMMARY_FILE);
    SCRATCH(scratch);
    STAGED(file);
    TRY(staged_open(&scratch, path_in(run->directory.path, SUMMARY_FILE).text, &file));
    fprintf(file.stream, "%s\n", composed);
    return staged_commit(&file);
}

static int broadcast(Case *c, const char *composed, const char **shared) {
    size_t size = composed ? strlen(composed) : 0;
    char *copy = composed ? pool_format(&c->pool, "%s", composed) : NULL;
    TRY(broadcast_bytes(c->comm, &c->pool, &copy, &size));
    *shared = copy;
    return DG2D_OK;
}

int summary_write(Run *run, const char *status, const char *message, const char **shared) {
    Spread spread[FIGURES];
    TRY(gather_spreads(run, spread));
    const bool root = comm_rank(run->c->comm) == 0;
    char *composed = root ? compose(run, status, message, spread) : NULL;
    int outcome = agree(run->c->comm, root ? store(run, composed) : DG2D_OK);
    if (!outcome) outcome = broadcast(run->c, composed, shared);
    free(composed);
    return outcome;
}

int summary_write_alone(const Run *run, const char *message) {
    char *composed = compose(run, "failed", message, NULL);
    const int status = store(run, composed);
    free(composed);
    return status;
}
