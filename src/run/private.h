// What the files of a run share. Every function is collective.
#pragma once

#include "base/traffic.h"
#include "results/checkpoint/checkpoint.h"
#include "results/directory.h"
#include "results/history.h"
#include "results/monitors/monitors.h"
#include "results/monitors/ranges.h"
#include "results/vtk/series.h"
#include "run/memory.h"
#include "run/polling.h"
#include "run/run.h"

enum { ROW_TIME, ROW_RESIDUAL, ROW_MONITORS };

typedef struct {
    double began, shown; // in process_seconds
    double first_time;
    int64_t first_step;
    bool terminal;
    double landing; // the time at which the next step will be cut short
    double dt;      // of the latest step that was not, or 0
} Progress;

typedef struct {
    Pool pool;
    Case *c;
    const RunOptions *options;
    MemoryEstimate memory;
    Part *part;
    int64_t file_digest; // of the mesh file, or 0
    Discretization *discretization;
    Stepper *stepper;
    Average *average; // or NULL
    Readout readout;
    Monitors monitors;

    Directory directory;
    History history; // on rank 0
    Series series;
    const char *resumed_from; // or NULL

    double *row;                     // the history's latest values
    int64_t measured, listed, saved; // the step of `row`, the history's last, the checkpoint's

    bool has_results; // `row` and `range` are of the last state
    double range[MAX_FIELDS][2];

    bool explained; // why the steps are so short
    bool suggested; // scheme = multirate
    Polling polling;
    Progress progress;
    double began, setup_seconds, solve_seconds, output_seconds;
    double save_seconds, frame_seconds; // of one write
    Traffic traffic;                    // of the steps alone
} Run;

static inline RunState run_state(const Run *run) {
    return (RunState){run->stepper, run->average, run->c->text, run->file_digest};
}

// run_mesh.c. Sets `part` and `file_digest`.
int run_create_part(Run *run);

// resume.c. Sets `resumed_from` if there is a checkpoint to go on from.
int run_resume(Run *run);
SetAside run_what_to_set_aside(const Run *run, bool set_up_failed);

// idle_sponge.c
int run_warn_of_idle_sponge(const Run *run);

// tiny_cells.c
int run_explain_short_steps(Run *run);

// multirate_advice.c
int run_suggest_multirate(Run *run);

// output.c
int output_open(Run *run);
int output_after_step(Run *run, double time_before);
int output_results(Run *run); // the last state's checkpoint, history row and measurements
int output_views(Run *run);   // and its tables, VTK file and picture
double output_next_time(const Run *run);

// progress.c
void progress_start(Run *run);
void progress_show(Run *run);
void progress_warn_at_end(const Run *run, bool stopped);
void progress_end(const Run *run, bool stopped);

// summary.c. `text` is from the case's pool.
int summary_write(Run *run, const char *status, const char *message, const char **text);
int summary_write_alone(const Run *run, const char *message); // of a failure; not collective

// Collective. Gives the equations what they need to know of the sizes of their data.
int run_survey_data(Run *run);
