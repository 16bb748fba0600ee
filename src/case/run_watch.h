// Watches for what must stop a run, or have it saved, without holding up its steps.
#pragma once

#include <mpi.h>
#include <stdbool.h>

// Seconds since the process began.
double process_seconds(void);

// While caught, SIGTERM, SIGINT and SIGUSR1 only ask the run to stop.
void signals_catch(void);
void signals_release(bool obeyed);

// What each rank has seen, and after a poll the greatest of each over the ranks.
typedef struct {
    double signal; // its number, or 0
    double out_of_time, save_is_due, unwell;
    double step_seconds;
} News;

typedef struct {
    MPI_Comm comm;
    double deadline; // in process_seconds, with room for the last output; INFINITY for none
    double save_at;  // likewise for the next checkpoint
    News news;       // the same on all ranks

    MPI_Request request;
    News travelling;
    int stride, countdown; // in steps
    double polled, gap;    // the time of the latest poll, and a long recent time between two
} Watch;

void watch_start(Watch *watch, MPI_Comm comm);

// All of these are collective. watch_step is for short steps: every few of them it collects the
// news of the poll that it began some steps ago, and begins another. watch_now waits for its poll.
void watch_step(Watch *watch, bool unwell);
void watch_now(Watch *watch, bool unwell);
void watch_end(Watch *watch);

// Forgets that a checkpoint was due, also in a poll that is on its way.
void watch_saved(Watch *watch, double next_save);

static inline bool watch_says_stop(const Watch *watch) {
    return watch->news.signal > 0 || watch->news.out_of_time > 0;
}
