// What is written when. Whatever a checkpoint's step has produced is on the disk before it is.
#include <string.h>
#include <unistd.h>

#include "base/collective.h"
#include "base/log.h"
#include "plot/picture.h"
#include "run/private.h"

// Times that differ by less than this fraction of an interval are the same.
static const double SLACK = 1e-9;

static bool is_root(const Run *run) {
    return comm_rank(run->c->comm) == 0;
}

static double intervals(double time, double every) {
    return floor(time / every + SLACK);
}

static bool has_frames(const Run *run) {
    return run->c->output.every > 0 && run->c->time.scheme != SCHEME_STEADY;
}

double output_next_time(const Run *run) {
    const double every = run->c->output.every, end = run->c->time.end;
    if (!has_frames(run)) return end;
    const double next = (intervals(run->stepper->solution->time, every) + 1) * every;
    return next > end - SLACK * every ? end : next;
}

// Leaves room for the last checkpoint, for the files after it, and for the processes to end.
static void set_deadline(Run *run) {
    static const double SECONDS_PER_NODE = 4e-6; // for errors, ranges and a first frame
    const double limit = run->c->checkpoint.wall_time;
    if (limit <= 0) return;
    const double views = fmax(2 * run->frame_seconds, 4 * run->save_seconds) +
                         SECONDS_PER_NODE * (double)run->discretization->space->nodes +
                         (run->c->output.picture ? fmin(0.1 * limit, 3) : 0);
    run->polling.deadline = limit - 2 * run->save_seconds - views - fmin(0.5 + 0.01 * limit, 30);
}

static double next_save(const Run *run) {
    const CheckpointSettings *settings = &run->c->checkpoint;
    return settings->enabled && settings->minutes > 0 ? process_seconds() + 60 * settings->minutes
                                                      : INFINITY;
}

static int output_checkpoint(Run *run) {
    if (!run->c->checkpoint.enabled || run->saved == run->stepper->step) return DG2D_OK;
    const double began = process_seconds();
    const RunState state = run_state(run);
    TRY(stepper_check(run->stepper));
    TRY_ALL(run->c->comm, is_root(run) ? history_sync(&run->history) : DG2D_OK);
    TRY(checkpoint_write(path_in(run->directory.path, CHECKPOINT_FILE).text, &state,
                         run->c->checkpoint.single_writer));
    run->saved = run->stepper->step;
    run->save_seconds = fmax(process_seconds() - began, 0.8 * run->save_seconds);
    polling_saved(&run->polling, next_save(run));
    set_deadline(run);
    return DG2D_OK;
}

static int write_frame(Run *run, bool stays) {
    const double began = process_seconds();
    TRY(stepper_check(run->stepper));
    TRY(series_add(&run->series, &run->readout, stays));
    run->frame_seconds = process_seconds() - began;
    set_deadline(run);
    return DG2D_OK;
}

static bool frame_is_written(const Run *run) {
    return has_frames(run) && run->series.latest.time >=
                                  run->stepper->solution->time - 2 * SLACK * run->c->output.every;
}

static int write_frame_if_due(Run *run) {
    if (!run->c->output.vtk || !has_frames(run) || frame_is_written(run)) return DG2D_OK;
    const double count = run->stepper->solution->time / run->c->output.every;
    return fabs(count - round(count)) <= SLACK ? write_frame(run, true) : DG2D_OK;
}

static int measure(Run *run) {
    Stepper *s = run->stepper;
    if (run->measured == s->step) return DG2D_OK;
    TRY(stepper_check(s));
    run->row[ROW_TIME] = s->solution->time;
    TRY(stepper_residual(s, &run->row[ROW_RESIDUAL]));
    monitors_measure(&run->monitors, run->row + ROW_MONITORS);
    run->measured = s->step;
    return DG2D_OK;
}

static int write_row(Run *run) {
    TRY(measure(run));
    if (run->listed >= run->stepper->step) return DG2D_OK;
    run->listed = run->stepper->step;
    return agree(run->c->comm,
                 is_root(run) ? history_append(&run->history, run->listed, run->row) : DG2D_OK);
}

static int open_history(Run *run) {
    const int count = ROW_MONITORS + run->monitors.readings;
    NEW(&run->pool, run->row, count);
    if (!is_root(run)) return DG2D_OK;
    const char **names;
    NEW(&run->pool, names, count);
    names[ROW_TIME] = "time", names[ROW_RESIDUAL] = "residual";
    memcpy(names + ROW_MONITORS, run->monitors.column, run->monitors.readings * sizeof *names);
    // A summary is of a run that has ended.
    unlink(path_in(run->directory.path, SUMMARY_FILE).text);
    TRY(history_open(&run->pool, path_in(run->directory.path, HISTORY_FILE).text, count, names,
                     run->stepper->step, &run->history));
    run->listed = run->history.last_step;
    return DG2D_OK;
}

// A real one where its time must be known, or where --restart would find none to go on from.
static int first_checkpoint(Run *run) {
    const CheckpointSettings *settings = &run->c->checkpoint;
    if (!settings->enabled) return DG2D_OK;
    if (settings->wall_time > 0 || run->options->restart_file) return output_checkpoint(run);
    const RunState state = run_state(run);
    return checkpoint_try(path_in(run->directory.path, CHECKPOINT_FILE).text, &state,
                          settings->single_writer);
}

static bool row_is_due(const Run *run) {
    const int every = run->c->output.history_steps;
    return every > 0 && run->stepper->step % every == 0;
}

int output_open(Run *run) {
    const Case *c = run->c;
    TRY_ALL(c->comm, open_history(run));
    MPI_Bcast(&run->listed, 1, MPI_INT64_T, 0, c->comm);
    run->series = (Series){.pool = &run->pool,
                           .comm = c->comm,
                           .directory = run->directory.path,
                           .single_writer = c->checkpoint.single_writer};
    if (c->output.vtk) TRY(series_open(&run->series, run->stepper->solution->time));
    TRY(run->listed < 0 || row_is_due(run) ? write_row(run) : measure(run));
    TRY(write_frame_if_due(run));
    TRY(first_checkpoint(run));
    polling_saved(&run->polling, next_save(run));
    set_deadline(run);
    run->polling.polled = process_seconds();
    return DG2D_OK;
}

int output_after_step(Run *run, double time_before) {
    if (row_is_due(run)) TRY(write_row(run));
    TRY(write_frame_if_due(run));
    const double every = run->c->checkpoint.every, time = run->stepper->solution->time;
    const bool by_time = every > 0 && intervals(time, every) > intervals(time_before, every);
    return by_time || run->polling.news.save_is_due > 0 ? output_checkpoint(run) : DG2D_OK;
}

int output_results(Run *run) {
    TRY(output_checkpoint(run));
    TRY(write_row(run));
    TRY(measure_ranges(&run->readout, run->range));
    run->has_results = true;
    return DG2D_OK;
}

static bool has_time_for_picture(const Run *run) {
    bool late = run->polling.news.out_of_time > 0 &&
                process_seconds() + 1 + run->frame_seconds > run->c->checkpoint.wall_time;
    MPI_Allreduce(MPI_IN_PLACE, &late, 1, MPI_C_BOOL, MPI_LOR, run->c->comm);
    if (late) log_note("no time is left for %s; `dg2d plot` draws the checkpoint", PICTURE_FILE);
    return !late;
}

// A run has not failed for want of its picture.
static void draw_picture(const Run *run) {
    const Path path = path_in(run->directory.path, PICTURE_FILE);
    if (picture_check(path.text))
        log_note("no %s: %s", PICTURE_FILE, dg2d_error_message());
    else if (picture_of_solution(&(States){.solution = run->stepper->solution},
                                 &(PictureOptions){.path = path.text}))
        log_warning("no %s: %s", PICTURE_FILE, dg2d_error_message());
}

int output_views(Run *run) {
    TRY(monitors_write_files(&run->monitors, run->directory.path));
    if (run->c->output.vtk && !frame_is_written(run)) TRY(write_frame(run, false));
    if (run->c->output.picture && has_time_for_picture(run)) draw_picture(run);
    return DG2D_OK;
}
