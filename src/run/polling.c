#include "run/polling.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

#include "base/pool.h"

static const double POLL_SECONDS = 0.02;
enum { LONGEST_STRIDE = 16 };

static const int SIGNALS[] = {SIGTERM, SIGINT, SIGUSR1};
static struct sigaction earlier[COUNT(SIGNALS)];
static atomic_int caught; // any of MPI's threads may run the handler
static double process_start;

static double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

// Starting MPI counts against a job's time too.
__attribute__((constructor)) static void note_process_start(void) {
    process_start = clock_seconds();
}

double process_seconds(void) {
    return clock_seconds() - process_start;
}

static void note_signal(int number) {
    caught = number;
}

void signals_catch(void) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    caught = 0;
    for (int k = 0; k < COUNT(SIGNALS); k++) sigaction(SIGNALS[k], &action, &earlier[k]);
}

// Launchers repeat a signal, and the repeat must not turn a clean stop into a kill.
void signals_release(bool obeyed) {
    for (int k = 0; !obeyed && !caught && k < COUNT(SIGNALS); k++)
        sigaction(SIGNALS[k], &earlier[k], NULL);
    caught = 0;
}

void polling_start(Polling *p, MPI_Comm comm) {
    *p = (Polling){.comm = comm,
                   .deadline = INFINITY,
                   .save_at = INFINITY,
                   .stride = 1,
                   .countdown = 1,
                   .polled = process_seconds()};
}

// If this poll lets the run go on, the next chance to stop is `polls` polls away.
static News look(Polling *p, bool diverged, int polls) {
    const double now = process_seconds(), gap = now - p->polled;
    p->gap = fmax(gap, 0.99 * p->gap), p->polled = now;
    return (News){.signal = caught,
                  .out_of_time = now + (polls + 0.5) * p->gap >= p->deadline,
                  .save_is_due = now >= p->save_at,
                  .diverged = diverged,
                  .step_seconds = gap / p->stride};
}

static void learn(Polling *p, News news) {
    news.signal = fmax(news.signal, p->news.signal);
    news.out_of_time = fmax(news.out_of_time, p->news.out_of_time);
    p->news = news;
}

void polling_end(Polling *p) {
    if (reduction_finish(&p->poll)) learn(p, p->travelling);
}

void polling_step(Polling *p, bool diverged) {
    if (--p->countdown > 0) return;
    const bool has_news = p->poll.under_way;
    polling_end(p);
    p->travelling = look(p, diverged, 2);
    reduction_start(&p->poll, p->comm, MPI_MAX, DOUBLES(p->travelling));
    if (has_news)
        p->stride = (int)fmax(1, fmin(POLL_SECONDS / p->news.step_seconds, LONGEST_STRIDE));
    p->countdown = p->stride;
}

void polling_now(Polling *p, bool diverged) {
    polling_end(p);
    News news = look(p, diverged, 1);
    reduce_now(p->comm, MPI_MAX, DOUBLES(news));
    learn(p, news);
}

void polling_saved(Polling *p, double next_save) {
    polling_end(p);
    p->news.save_is_due = 0;
    p->save_at = next_save;
}
