#include "case/run_watch.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

#include "base/pool.h"

static const double POLL_SECONDS = 0.02;
enum { LONGEST_STRIDE = 16, NEWS_ITEMS = sizeof(News) / sizeof(double) };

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

void watch_start(Watch *w, MPI_Comm comm) {
    *w = (Watch){.comm = comm,
                 .deadline = INFINITY,
                 .save_at = INFINITY,
                 .request = MPI_REQUEST_NULL,
                 .stride = 1,
                 .countdown = 1,
                 .polled = process_seconds()};
}

// If this poll lets the run go on, the next chance to stop is `polls` polls away.
static News look(Watch *w, bool unwell, int polls) {
    const double now = process_seconds(), gap = now - w->polled;
    w->gap = fmax(gap, 0.99 * w->gap), w->polled = now;
    return (News){.signal = caught,
                  .out_of_time = now + (polls + 0.5) * w->gap >= w->deadline,
                  .save_is_due = now >= w->save_at,
                  .unwell = unwell,
                  .step_seconds = gap / w->stride};
}

static void learn(Watch *w, News news) {
    news.signal = fmax(news.signal, w->news.signal);
    news.out_of_time = fmax(news.out_of_time, w->news.out_of_time);
    w->news = news;
}

void watch_end(Watch *w) {
    if (w->request == MPI_REQUEST_NULL) return;
    MPI_Wait(&w->request, MPI_STATUS_IGNORE); // NOLINT(clang-analyzer-optin.mpi.MPI-Checker)
    learn(w, w->travelling);
}

void watch_step(Watch *w, bool unwell) {
    if (--w->countdown > 0) return;
    const bool has_news = w->request != MPI_REQUEST_NULL;
    watch_end(w);
    w->travelling = look(w, unwell, 2);
    MPI_Iallreduce(MPI_IN_PLACE, &w->travelling, NEWS_ITEMS, MPI_DOUBLE, MPI_MAX, w->comm,
                   &w->request);
    if (has_news)
        w->stride = (int)fmax(1, fmin(POLL_SECONDS / w->news.step_seconds, LONGEST_STRIDE));
    w->countdown = w->stride;
} // NOLINT(clang-analyzer-optin.mpi.MPI-Checker)

void watch_now(Watch *w, bool unwell) {
    watch_end(w);
    News news = look(w, unwell, 1);
    MPI_Allreduce(MPI_IN_PLACE, &news, NEWS_ITEMS, MPI_DOUBLE, MPI_MAX, w->comm);
    learn(w, news);
}

void watch_saved(Watch *w, double next_save) {
    watch_end(w);
    w->news.save_is_due = 0;
    w->save_at = next_save;
}
