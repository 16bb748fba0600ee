// Polls for what must stop a run, or have it saved, without holding up its steps.
#pragma once

#include "base/reduction.h"

// Seconds since the process began.
double process_seconds(void);

// While caught, SIGTERM, SIGINT and SIGUSR1 only ask the run to stop.
void signals_catch(void);
void signals_release(bool obeyed);

// What each rank has seen, and after a poll the greatest of each over the ranks.
typedef struct {
    double signal; // its number, or 0
    double out_of_time, save_is_due, diverged;
    double step_seconds;
} News;

typedef struct {
    MPI_Comm comm;
    double deadline; // in process_seconds, with room for the last output; INFINITY for none
    double save_at;  // likewise for the next checkpoint
    News news;       // the same on all ranks

    Reduction poll;
    News travelling;
    int stride, countdown; // in steps
    double polled, gap;    // the time of the latest poll, and a long recent time between two
} Polling;

void polling_start(Polling *polling, MPI_Comm comm);

// All of these are collective. polling_step is for short steps: every few of them it collects the
// news of the poll that it began some steps ago, and begins another. polling_now waits for its
// poll.
void polling_step(Polling *polling, bool diverged);
void polling_now(Polling *polling, bool diverged);
void polling_end(Polling *polling);

// Forgets that a checkpoint was due, also in a poll that is on its way.
void polling_saved(Polling *polling, double next_save);

static inline bool polling_says_stop(const Polling *polling) {
    return polling->news.signal > 0 || polling->news.out_of_time > 0;
}
