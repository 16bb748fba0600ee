#include <stdio.h>
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/runtime.h"
#include "run/initial.h"
#include "run/private.h"

static int build_mesh(Run *run) {
    Case *c = run->c;
    double cells[SHAPES] = {0};
    char memory[200];
    TRY_ALL(c->comm, recipe_count_cells(&c->recipe, cells));
    TRY(memory_check(c, cells, NULL, &run->memory));
    TRY(run_create_part(run));
    TRY(case_bind(c, run->part));
    for (int shape = 0; shape < SHAPES; shape++)
        cells[shape] = (double)run->part->global_cells[shape];
    TRY(memory_check(c, cells, run->part, &run->memory));
    const int ranks = comm_size(c->comm);
    if (run->options->check) case_print(c);
    memory_describe(&run->memory, ranks, memory, sizeof memory);
    log_note("%s: %s at order %d on %.0f triangles and %.0f quads; %d rank%s, %s", c->name,
             c->problem.app.name, c->problem.order, cells[0], cells[1], ranks, ranks > 1 ? "s" : "",
             memory);
    return DG2D_OK;
}

static int create_readout(Run *run) {
    const MonitorSettings *monitors = &run->c->monitors;
    if (monitors->average)
        TRY(average_create(&run->pool, run->discretization->space, monitors->average_start,
                           &run->average));
    return readout_create(&run->pool, run->stepper->solution, run->average, &run->readout);
}

static double duration(const TimeSettings *time) {
    if (time->scheme == SCHEME_STEADY) return 0;
    return isfinite(time->end) ? time->end : time->dt > 0 ? time->dt : 1;
}

// All that can find fault with the input. It changes nothing of an earlier run.
static int prepare(Run *run) {
    Case *c = run->c;
    TRY(build_mesh(run));
    TRY(discretization_create(&c->problem, run->part, &run->discretization));

    TRY(stepper_create(run->discretization, &c->time, &run->stepper));
    run->stepper->from_solution = c->initial_file != NULL;
    run->stepper->effort.spare_bytes = run->memory.spare;
    TRY_ALL(c->comm, create_readout(run));
    TRY(monitors_create(&run->pool, &c->monitors, &run->readout, run->stepper->op,
                        duration(&c->time), &run->monitors));
    if (run->options->restart) TRY(run_resume(run));
    if (!run->resumed_from)
        TRY(initial_state(c, run->discretization->space, run->stepper->solution->u));
    TRY(run_survey_data(run));
    TRY(run_warn_of_idle_sponge(run));
    TRY(stepper_start(run->stepper, run->resumed_from != NULL));
    if (run->average) average_begin(run->average, run->stepper->solution);
    return DG2D_OK;
}

static bool is_interrupted(void *context) {
    Run *run = context;
    polling_now(&run->polling, false);
    return polling_says_stop(&run->polling);
}

static int take_step(Run *run) {
    Stepper *s = run->stepper;
    const double began = process_seconds();
    const Traffic before = traffic_so_far();
    const int status = stepper_advance(s, output_next_time(run));
    if (!status)
        (scheme_is_explicit(s->settings.scheme) ? polling_step : polling_now)(&run->polling,
                                                                              s->diverged);
    const Traffic after = traffic_so_far();
    for (int k = 0; k < TRAFFIC_ITEMS; k++) run->traffic.item[k] += after.item[k] - before.item[k];
    run->solve_seconds += process_seconds() - began;
    TRY(status);
    return run->polling.news.diverged > 0 ? stepper_check(s) : DG2D_OK;
}

static int march(Run *run) {
    Stepper *s = run->stepper;
    if (!scheme_is_explicit(s->settings.scheme))
        s->effort.interrupted = is_interrupted, s->effort.context = run;
    progress_start(run);
    while (!s->finished && !polling_says_stop(&run->polling)) {
        const double time = s->solution->time;
        const int64_t step = s->step;
        TRY(take_step(run));
        if (s->step == step) continue;
        if (step == run->progress.first_step || (s->step & step) == 0) { // each power of two
            TRY(run_explain_short_steps(run));
            TRY(run_suggest_multirate(run));
        }
        const double began = process_seconds();
        if (run->average) average_update(run->average, s->solution);
        TRY(output_after_step(run, time));
        progress_show(run);
        run->output_seconds += process_seconds() - began;
    }
    return stepper_check(s);
}

// Whoever asked for a stop may not wait long, so the summary comes before the slower files too.
static int conclude(Run *run, const char **summary) {
    const bool stopped = !run->stepper->finished;
    const double began = process_seconds();
    TRY(output_results(run));
    progress_warn_at_end(run, stopped);
    if (stopped) TRY(summary_write(run, "stopped", NULL, summary));
    TRY(output_views(run));
    run->output_seconds += process_seconds() - began;
    TRY_ALL(run->c->comm, case_warn_of_unused_options(run->c, run->options->owns_petsc_options));
    TRY(summary_write(run, stopped ? "stopped" : "finished", NULL, summary));
    progress_end(run, stopped);
    return DG2D_OK;
}

static int report_failure(Run *run, int status, bool save, const char **summary) {
    char message[ERROR_MESSAGE_SIZE];
    snprintf(message, sizeof message, "%s", dg2d_error_message());
    if (save) {
        run->measured = run->saved = -1; // the best state need not be the latest
        if (output_results(run) || output_views(run)) log_warning("%s", dg2d_error_message());
        const size_t length = strlen(message);
        if (run->saved >= 0)
            snprintf(message + length, sizeof message - length, "\nThe best state is in %s/%s",
                     run->directory.path, CHECKPOINT_FILE);
    }
    if (summary_write(run, "failed", message, summary)) log_warning("%s", dg2d_error_message());
    error_set("%s", message);
    return status;
}

static int begin_after_failure(Run *run, SetAside what) {
    TRY(directory_claim(&run->directory, true));
    return directory_begin(&run->directory, what, (const char *const[]){NULL});
}

// The input was not at fault, so this counts as a run, and leaves a summary like any other.
static int report_failed_set_up(Run *run, const char **summary) {
    char message[ERROR_MESSAGE_SIZE];
    snprintf(message, sizeof message, "%s", dg2d_error_message());
    run->setup_seconds = process_seconds() - run->began;
    if (begin_after_failure(run, run_what_to_set_aside(run, true)) ||
        summary_write(run, "failed", message, summary))
        log_warning("%s", dg2d_error_message());
    return FAILURE("%s", message);
}

// Rank 0 alone has met an error inside PETSc, and is about to end the others.
static void report_abort(void *context) {
    Run *run = context;
    if (comm_rank(run->c->comm) != 0 || run->options->check) return;
    char message[ERROR_MESSAGE_SIZE];
    snprintf(message, sizeof message, "%s", dg2d_error_message());
    run->directory.comm = MPI_COMM_SELF;
    const bool has_begun = run->row != NULL;
    const SetAside what = run->options->restart ? SET_ASIDE_NOTHING : SET_ASIDE_ALL;
    if ((!has_begun && begin_after_failure(run, what)) || summary_write_alone(run, message))
        log_warning("%s", dg2d_error_message());
}

static int execute(Run *run, const char **summary) {
    const bool only_checks = run->options->check;
    TRY(only_checks ? directory_check(&run->directory) : directory_claim(&run->directory, false));
    int status = prepare(run);
    if (status == DG2D_FAILED && !only_checks) return report_failed_set_up(run, summary);
    TRY(status);
    if (only_checks) return log_note("the case is ready to run; nothing was written"), DG2D_OK;
    TRY(directory_claim(&run->directory, true));
    TRY(directory_begin(&run->directory, run_what_to_set_aside(run, false), run->monitors.file));
    status = output_open(run);
    run->setup_seconds = process_seconds() - run->began;
    if (status) return report_failure(run, status, false, summary);
    status = march(run);
    polling_end(&run->polling);
    if (status) return report_failure(run, status, run->stepper->worth_saving, summary);
    status = conclude(run, summary);
    return status ? report_failure(run, status, false, summary) : DG2D_OK;
}

int case_run(Case *c, const RunOptions *options, const char **summary) {
    Run run = {.c = c,
               .options = options,
               .directory = {.comm = c->comm, .path = c->output.directory},
               .measured = -1,
               .listed = -1,
               .saved = -1,
               .began = process_seconds()};
    const bool catches = options->catch_signals && !options->check;
    if (catches) signals_catch();
    runtime_guard(c->comm, report_abort, &run);
    const int threads = runtime_hold_threads(c->comm);
    polling_start(&run.polling, c->comm);
    const char *text = NULL;
    const int status = execute(&run, &text);
    if (summary) *summary = text;
    history_close(&run.history);
    directory_release(&run.directory);
    monitors_destroy(&run.monitors);
    if (run.stepper) stepper_destroy(run.stepper);
    discretization_destroy(run.discretization);
    pool_free(&run.pool);
    part_destroy(run.part);
    runtime_release_threads(threads);
    runtime_guard(MPI_COMM_NULL, NULL, NULL);
    if (catches) signals_release(run.polling.news.signal > 0);
    return status;
}
