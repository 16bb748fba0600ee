// What a run says while it goes. Nothing here communicates.
#include <inttypes.h>
#include <signal.h>
#include <string.h>

#include "base/log.h"
#include "run/private.h"

typedef struct {
    char text[48];
} Duration;

static Duration duration(double seconds) {
    Duration d;
    const double whole = round(seconds);
    if (seconds < 59.5)
        snprintf(d.text, sizeof d.text, "%.*f s", seconds < 10 ? 1 : 0, seconds);
    else if (seconds < 100 * 86400.)
        snprintf(d.text, sizeof d.text, "%.0f:%02.0f:%02.0f", floor(whole / 3600),
                 floor(fmod(whole, 3600) / 60), fmod(whole, 60));
    else
        snprintf(d.text, sizeof d.text, "%.3g days", seconds / 86400);
    return d;
}

// Of the steps or the time that were left when this job began.
static double fraction_done(const Run *run) {
    const Stepper *s = run->stepper;
    const Progress *p = &run->progress;
    const double by_time = (s->solution->time - p->first_time) / (s->settings.end - p->first_time);
    if (!s->settings.steps) return by_time;
    return fmax(by_time,
                (double)(s->step - p->first_step) / (double)(s->settings.steps - p->first_step));
}

static bool is_main_force(const Run *run, const Reading *r, bool with_moment) {
    static const char *const OF_FLOW[] = {"cm", "cd", "cl", NULL}, *const OF_SOLID[] = {"fx", "fy",
                                                                                        NULL};
    const char *const *names =
        app_traits(&run->c->problem.app).flows ? OF_FLOW + !with_moment : OF_SOLID;
    return r->leaf && !strcmp(r->group, "forces") && names_find(names, r->leaf) >= 0;
}

// With the forces of the first [forces] section.
static void show_steady(const Run *run) {
    const Stepper *s = run->stepper;
    char forces[64] = "";
    for (int k = 0, shown = 0, length = 0; k < run->monitors.readings && shown < 2; k++) {
        const Reading *r = &run->monitors.reading[k];
        if (!is_main_force(run, r, false)) continue;
        length += snprintf(forces + length, sizeof forces - length, "  %s %.6g", r->leaf,
                           run->row[ROW_MONITORS + k]);
        shown++;
    }
    log_progress("step %" PRId64 "  order %.0f  CFL %.2g  residual %.2e  linear iterations %" PRId64
                 "%s",
                 s->step, s->controller.steady.order, s->controller.steady.cfl,
                 run->row[ROW_RESIDUAL], s->effort.linear_iterations, forces);
}

static void show(const Run *run, double elapsed) {
    const Stepper *s = run->stepper;
    const double rate = (double)(s->step - run->progress.first_step) / elapsed;
    if (s->settings.scheme == SCHEME_STEADY) {
        show_steady(run);
        return;
    }
    const double done = fraction_done(run);
    log_progress("step %" PRId64 "  time %.6g  dt %.3g  %.*f steps/s  %s left", s->step,
                 s->solution->time, fmax(s->dt, run->progress.dt), rate < 10 ? 2 : 0, rate,
                 duration(done > 0 ? elapsed * fmax(1 - done, 0) / done : INFINITY).text);
}

void progress_start(Run *run) {
    const double now = process_seconds();
    run->progress = (Progress){.began = now,
                               .shown = now,
                               .first_time = run->stepper->solution->time,
                               .first_step = run->stepper->step,
                               .terminal = log_is_terminal(),
                               .landing = output_next_time(run)};
}

// A log gets its lines ever more slowly, down to one a minute.
void progress_show(Run *run) {
    Progress *p = &run->progress;
    const double now = process_seconds(), elapsed = now - p->began;
    if (run->stepper->solution->time < p->landing) p->dt = run->stepper->dt;
    p->landing = output_next_time(run);
    const double pause = p->terminal ? 0.1 : fmin(fmax(0.2 * elapsed, 1), 60);
    const bool first = run->stepper->step == p->first_step + 1;
    if (now - p->shown < pause && !first && !run->stepper->finished) return;
    p->shown = now;
    show(run, elapsed);
}

static const char *stop_reason(const Run *run) {
    const int number = (int)run->polling.news.signal;
    if (!number) return "stopped before the wall time";
    return number == SIGTERM  ? "stopped by SIGTERM"
           : number == SIGINT ? "stopped by SIGINT"
                              : "stopped by SIGUSR1";
}

// One line for each probe.
static void show_probes(const Run *run) {
    const int fields = run->readout.instant;
    char line[MAX_FIELDS * 96];
    for (int k = 0, length = 0; k < run->monitors.readings; k++) {
        const Reading *r = &run->monitors.reading[k];
        if (strcmp(r->group, "probes") != 0) continue;
        length += snprintf(line + length, sizeof line - length, "%s%.60s = %.8g",
                           length ? ", " : "", r->leaf, run->row[ROW_MONITORS + k]);
        if ((k + 1) % fields) continue;
        log_note("  probe.%s: %s", r->name, line);
        length = 0;
    }
}

static void show_results(const Run *run) {
    const Monitors *m = &run->monitors;
    for (int k = m->readings - m->errors.count * ERROR_READINGS; k < m->readings;
         k += ERROR_READINGS) {
        const double *error = run->row + ROW_MONITORS + k;
        log_note("  error of %s: %.3e (l2), %.3e (linf)", m->reading[k].name, error[ERROR_L2],
                 error[ERROR_LINF]);
    }
    show_probes(run);
    for (int k = 0; k < run->monitors.readings; k++) {
        const Reading *r = &run->monitors.reading[k];
        if (!r->leaf || is_main_force(run, r, true))
            log_note("  %s = %.8g", run->monitors.column[k], run->row[ROW_MONITORS + k]);
    }
}

void progress_warn_at_end(const Run *run, bool stopped) {
    const Average *average = run->average;
    // The config's reader has spoken of a start that is past the end.
    if (!stopped && average && average->duration == 0 && average->start < run->c->time.end)
        log_warning("[average] has averaged nothing: it starts at t = %g, and the run ended at %g",
                    average->start, run->stepper->solution->time);
    if (!stopped) return;
    if (!run->c->checkpoint.enabled)
        log_warning("checkpoints are off, so this run cannot be resumed");
    else if (run->stepper->step == run->progress.first_step && run->polling.news.signal == 0)
        log_warning("the wall time is too short for one step");
}

void progress_end(const Run *run, bool stopped) {
    const Stepper *s = run->stepper;
    const bool steady = s->settings.scheme == SCHEME_STEADY;
    char drop[48] = "";
    if (steady && s->initial_residual > 0)
        snprintf(drop, sizeof drop, " (%.1e of the first)",
                 run->row[ROW_RESIDUAL] / s->initial_residual);
    log_note("%s at step %" PRId64 ", %s %.6g%s, after %s", stopped ? stop_reason(run) : "finished",
             s->step, steady ? "residual" : "time", run->row[steady ? ROW_RESIDUAL : ROW_TIME],
             drop, duration(process_seconds() - run->began).text);
    show_results(run);
    log_note("results are in %s%s", run->directory.path,
             stopped && run->c->checkpoint.enabled ? "; go on with --restart" : "");
}
