#include "solve/forcing.h"

#include <float.h>

#include "base/log.h"

// How far a signal may be from the cubic, against its range in the run. A sine then gets seven
// steps to a period, which a scheme of order 4 integrates to about as much.
#define TOLERANCE 1e-4

// How far a pulse takes a signal beyond its values at the cubic's nodes, if a step misses it.
#define MISSED 0.3

// A signal is sampled at least so often in a run: at its points, or if it depends on t alone.
enum { SAMPLES_AT_POINTS = 1 << 12, SAMPLES_OF_TIME = 1 << 16 };

// The step across a jump, against the run's duration, and at most against the step proposed.
static const double INSTANT_OF_RUN = 1e-12, INSTANT_OF_STEP = 1e-4;

// The cubic goes through these, which are Chebyshev's, and its error is largest near the others.
static const double NODE[4] = {0, 0.25, 0.75, 1}, BETWEEN[3] = {0.1047, 0.5, 0.8953};

static int samples_in_run(const Signal *signal) {
    return signal->probes ? SAMPLES_AT_POINTS : SAMPLES_OF_TIME;
}

// Sample k of `count`, in (0, 1). They are uneven, so that no period hides between them.
static double position(int k, int count) {
    return count == COUNT(BETWEEN) ? BETWEEN[k]
                                   : (k + 0.25 + 0.5 * fmod(k * 0.6180339887, 1)) / count;
}

static double find_range(const Signal *signal, double duration) {
    double value[MOST_SIGNAL_VALUES], least[MOST_SIGNAL_VALUES], most[MOST_SIGNAL_VALUES],
        range = 0;
    for (int i = 0; i < MOST_SIGNAL_VALUES; i++) least[i] = INFINITY, most[i] = -INFINITY;
    for (int k = 0; k < samples_in_run(signal); k++) {
        signal_sample(signal, duration * position(k, samples_in_run(signal)), value);
        for (int i = 0; i < signal->values; i++)
            if (isfinite(value[i]))
                least[i] = dg2d_min(least[i], value[i]), most[i] = dg2d_max(most[i], value[i]);
    }
    for (int i = 0; i < signal->values; i++) range = fmax(range, most[i] - least[i]);
    return range;
}

int forcing_create(Pool *pool, const Discretization *d, double duration, bool scans,
                   Forcing *forcing) {
    *forcing = (Forcing){.duration = duration};
    if (!(duration > 0 && duration < INFINITY)) return DG2D_OK;
    TRY(signals_create(pool, d, &forcing->first));
    if (scans) TRY(data_scan_create(pool, d, duration, TOLERANCE, &forcing->scan));
    for (Signal **link = &forcing->first; *link;) {
        Signal *signal = *link;
        signal->range = find_range(signal, duration);
        if (signal->callback && signal->range == 0 && !forcing->scan.longest)
            *link = signal->next;
        else
            link = &signal->next, forcing->moves_rates |= signal->moves_rates;
    }
    return DG2D_OK;
}

typedef struct {
    bool dense;        // else a step has three samples, however long it is
    bool beyond_nodes; // the distance is from the span of the nodes' values, not from the cubic
    double enough;     // the search ends at the first deviation above this
} Search;

static const Search DENSE = {true, false, TOLERANCE}, SPARSE = {false, false, TOLERANCE},
                    FOR_PULSES = {true, true, MISSED};

typedef struct {
    double size, time; // the size is against the signal's range
} Deviation;

// The largest at `count` times. Rounding and NAN count as none.
static Deviation deviate(const Signal *signal, double t, double end, int count, Search search) {
    double node[4][MOST_SIGNAL_VALUES], value[MOST_SIGNAL_VALUES], weight[4];
    Deviation worst = {0};
    for (int j = 0; j < 4; j++)
        signal_sample(signal, j == 3 ? end : t + NODE[j] * (end - t), node[j]);
    for (int k = 0; k < count && worst.size <= search.enough; k++) {
        const double s = position(k, count), time = t + s * (end - t);
        signal_sample(signal, time, value);
        line_basis(4, NODE, s, weight, NULL);
        for (int i = 0; i < signal->values; i++) {
            double cubic = 0, least = INFINITY, most = -INFINITY;
            for (int j = 0; j < 4; j++) {
                cubic += weight[j] * node[j][i];
                least = dg2d_min(least, node[j][i]), most = dg2d_max(most, node[j][i]);
            }
            const double expected =
                search.beyond_nodes ? dg2d_max(least, dg2d_min(value[i], most)) : cubic;
            const double off = fabs(value[i] - expected) - 1e3 * DBL_EPSILON * fabs(expected);
            const double size = off / dg2d_max(signal->range, off);
            if (off > 0 && size > worst.size) worst = (Deviation){size, time};
        }
    }
    return worst;
}

static Deviation deviation(const Forcing *forcing, double t, double end, Search search) {
    Deviation worst = {0};
    for (const Signal *s = forcing->first; s && worst.size <= search.enough; s = s->next) {
        if (forcing->only_rates && !s->moves_rates) continue;
        const double count =
            search.dense ? ceil(samples_in_run(s) * fmin((end - t) / forcing->duration, 1)) : 0;
        const Deviation own = deviate(s, t, end, (int)fmax(count, COUNT(BETWEEN)), search);
        if (own.size > worst.size) worst = own;
    }
    return worst;
}

bool forcing_is_smooth(const Forcing *forcing, double t, double end) {
    return data_scan_step_end(&forcing->scan, t, end) == end &&
           deviation(forcing, t, end, DENSE).size <= TOLERANCE;
}

// With few samples. Smooth data need no exact end, and show that by a deviation near the tolerance.
static double bisect(const Forcing *forcing, double t, double end, double instant) {
    double good = t;
    for (double trial = end; end - good > instant / 2; trial = (good + end) / 2) {
        const double size = deviation(forcing, t, trial, SPARSE).size;
        if (size > TOLERANCE)
            end = trial;
        else if (trial == end || size > TOLERANCE / 2)
            return trial;
        else
            good = trial;
    }
    return good;
}

double forcing_step_end(const Forcing *forcing, double t, double end, bool *jumps) {
    *jumps = false;
    if (!forcing->first || end == INFINITY) return end;
    if (!forcing->only_rates || forcing->moves_rates)
        end = data_scan_step_end(&forcing->scan, t, end);
    const double instant =
        fmax(fmin(INSTANT_OF_RUN * forcing->duration, INSTANT_OF_STEP * (end - t)),
             1e3 * DBL_EPSILON * t);
    const double earliest = fmin(t + instant, end), proposed = end;
    while (end > earliest) {
        const Deviation found = deviation(forcing, t, end, DENSE);
        if (found.size <= TOLERANCE) return end;
        // Few samples may miss what many saw, unless the step ends on it.
        const double shorter = bisect(forcing, t, end, instant);
        end = shorter < end ? shorter : found.time;
    }
    *jumps = end < proposed;
    return earliest;
}

double forcing_rates_end(const Forcing *forcing, double t, double end) {
    Forcing of_rates = *forcing;
    of_rates.only_rates = true;
    bool jumps;
    return forcing_step_end(&of_rates, t, end, &jumps);
}

void forcing_check_step(Forcing *forcing, double t, double end) {
    if (forcing->warned) return;
    const Deviation found = deviation(forcing, t, end, FOR_PULSES);
    if (found.size <= MISSED) return;
    forcing->warned = true;
    log_warning(
        "the step from t = %g to %g passes over a change of the sources, coefficients or boundary "
        "values near t = %g: give a smaller dt, or none",
        t, end, found.time);
}
