// --restart: which checkpoint, and what becomes of the files in the output directory.
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/suggest.h"
#include "config/ini.h"
#include "dg/norm.h"
#include "run/private.h"
#include "run/restate.h"

static bool as_on_rank_0(MPI_Comm comm, bool value) {
    MPI_Bcast(&value, 1, MPI_C_BOOL, 0, comm);
    return value;
}

// One that cannot be examined may well be there: reading it will say what is wrong.
static bool may_exist(const char *path) {
    struct stat about;
    return !lstat(path, &about) || errno != ENOENT;
}

static bool shapes_the_solution(const Section *section) {
    static const char *const kinds[] = {"constants", "equations", "freestream", "discretization",
                                        "source",    "sponge",    "boundary"};
    for (int k = 0; k < COUNT(kinds); k++)
        if (same_word(section->kind, kinds[k])) return true;
    return false;
}

// The value of another config's entry for the same key, or NULL.
static const char *value_in(const Ini *other, const Section *section, const Entry *entry) {
    for (const Section *s = other->sections; s; s = s->next) {
        if (!same_word(s->kind, section->kind) || strcmp(s->name, section->name) != 0) continue;
        const Entry *found = ini_entry(s, entry->key);
        if (found) return found->value;
    }
    return NULL;
}

// To go on with other data is allowed, and is as often an oversight. Returns whether they differ.
static bool warn_of_changes(const char *path, const char *old_text, const char *new_text) {
    SCRATCH(scratch);
    Mistakes mistakes = {.pool = &scratch};
    Ini old = {&scratch, &mistakes, path, NULL}, new = old;
    bool changed = false;
    if (ini_parse(&old, old_text) || ini_parse(&new, new_text)) return true;
    for (const Section *s = new.sections; s; s = s->next)
        for (const Entry *e = s->entries; e && shapes_the_solution(s); e = e->next) {
            const char *was = value_in(&old, s, e);
            if (was && !strcmp(was, e->value)) continue;
            changed = true;
            log_warning("%s %s is %s, and was %s in %s", s->title, e->key, e->value,
                        was ? was : "not given", path);
        }
    for (const Section *s = old.sections; s; s = s->next)
        for (const Entry *e = s->entries; e && shapes_the_solution(s); e = e->next)
            if (!value_in(&new, s, e)) {
                changed = true;
                log_warning("%s %s is not given, and was %s in %s", s->title, e->key, e->value,
                            path);
            }
    return changed;
}

// The components' typical sizes change with them.
static int keep_variables(Run *run, const char *path, const Case *before) {
    Solution *now = run->stepper->solution, old = *now;
    old.problem = &before->problem;
    bool needed;
    TRY(restate_is_needed(&old, run->c, now->time, &needed));
    if (!needed) return DG2D_OK;
    double was[MAX_COMPONENTS], is[MAX_COMPONENTS];
    TRY(reference_scales(&old, was));
    TRY(restate(before, run->c, now->space, now->time, now->u));
    TRY(reference_scales(now, is));
    for (int c = 0; c < now->space->nc; c++)
        if (was[c] > 0 && is[c] > 0) run->discretization->scale[c] *= is[c] / was[c];
    run->stepper->controller = (Controller){0};
    restate_note(run->c, path);
    return DG2D_OK;
}

int run_resume(Run *run) {
    const Path own = path_in(run->directory.path, CHECKPOINT_FILE);
    const char *path = run->options->restart_file;
    if (!path && !as_on_rank_0(run->c->comm, comm_rank(run->c->comm) == 0 && may_exist(own.text))) {
        log_note("there is no %s yet, so the run starts afresh", own.text);
        return DG2D_OK;
    }
    char *name = pool_format(&run->pool, "%s", path ? path : own.text);
    TRY_ALL(run->c->comm, name ? DG2D_OK : DG2D_FAILED);
    const RunState state = run_state(run);
    StoredCase stored;
    Case *before;
    TRY(checkpoint_resume(name, &state, &run->pool, &stored));
    TRY(restate_origin(run->c, name, &stored, &before));
    const int status = before ? keep_variables(run, name, before) : DG2D_OK;
    case_destroy(before);
    TRY(status);
    // The step's size and du/dt belong to the old data.
    if (warn_of_changes(name, stored.config, run->c->text))
        run->stepper->controller = (Controller){0};
    run->resumed_from = name;
    log_note("going on from %s, at step %" PRId64 " and t = %g", name, run->stepper->step,
             run->stepper->solution->time);
    return DG2D_OK;
}

static bool same_file(const char *first, const char *second) {
    struct stat a, b;
    return !stat(first, &a) && !stat(second, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static SetAside choose(const Run *run) {
    const char *directory = run->directory.path, *named = run->options->restart_file;
    const Path own = path_in(directory, CHECKPOINT_FILE);
    if (named ? same_file(named, own.text) : may_exist(own.text)) return SET_ASIDE_NOTHING;
    if (!named) return SET_ASIDE_ALL;
    if (!run->resumed_from) return SET_ASIDE_STATE;
    const double theirs = history_first_residual(path_in(directory, HISTORY_FILE).text);
    const double ours = run->stepper->initial_residual;
    return fabs(theirs - ours) <= 1e-9 * ours ? SET_ASIDE_STATE : SET_ASIDE_ALL;
}

// A restart that failed before it had read its checkpoint must be able to find it again.
SetAside run_what_to_set_aside(const Run *run, bool set_up_failed) {
    if (set_up_failed ? !run->options->restart : !run->resumed_from) return SET_ASIDE_ALL;
    int what = comm_rank(run->c->comm) == 0 ? (int)choose(run) : 0;
    MPI_Bcast(&what, 1, MPI_INT, 0, run->c->comm);
    return what;
}
