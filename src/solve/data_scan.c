#include "solve/data_scan.h"

#include <float.h>

#include "base/collective.h"
#include "base/log.h"

// Windows of five samples, with strides of 1, 2, 4, ... intervals. Window j of a stride starts at
// sample j stride, and is kept at INTERVALS / stride + j.
enum { INTERVALS = 1 << 12, SPAN = 4, WINDOWS = 2 * INTERVALS };

// The few points see a change if they get this part of its deviation.
static const double SEEN = 0.25;

// A pulse in one sample alone deviates by 1/2, and a jump by 1/4.
static const double UNRESOLVED = 0.45;

// Of one signal, the largest at any point. A cubic through Chebyshev's points of a window is off by
// a twelfth of the fourth difference.
typedef struct {
    double range, deviation[WINDOWS];
} Roughness;

typedef struct {
    const Discretization *d;
    int condition;
    double interval;
    double *samples;      // room for [INTERVALS + 1][values]
    Roughness *roughness; // [scanned signal]
} Scanner;

// A callback that is not given x does the same everywhere. Fluxes in the cells are too dear.
static bool is_scanned(const dg2d_app *app, const Signal *s) {
    if (!s->callback) return s->probes;
    return app->pg && s->callback != app->finvv && s->callback != app->fvisv;
}

static void raise_roughness(const Scanner *scanner, const Signal *signal, Roughness *most) {
    const size_t n = signal->values;
    double *v = scanner->samples, low[MOST_SIGNAL_VALUES], high[MOST_SIGNAL_VALUES], range = 0;
    for (size_t i = 0; i < n; i++) low[i] = INFINITY, high[i] = -INFINITY;
    for (size_t k = 0; k <= INTERVALS; k++) {
        double *value = v + k * n;
        signal_sample(signal, (double)k * scanner->interval, value);
        for (size_t i = 0; i < n; i++) {
            value[i] = isfinite(value[i]) ? value[i] : NAN;
            low[i] = dg2d_min(value[i], low[i]), high[i] = dg2d_max(value[i], high[i]);
        }
    }
    for (size_t i = 0; i < n; i++) range = fmax(range, high[i] - low[i]);
    most->range = fmax(most->range, range);
    for (size_t stride = 1; stride * SPAN <= INTERVALS && range > 0; stride *= 2)
        for (size_t j = 0, s = stride * n; (j + SPAN) * stride <= INTERVALS; j++) {
            double worst = most->deviation[INTERVALS / stride + j];
            for (const double *a = v + j * s; a < v + j * s + n; a++) {
                const double fourth = a[0] + a[4 * s] - 4 * (a[s] + a[3 * s]) + 6 * a[2 * s];
                worst =
                    dg2d_max(fabs(fourth) * (1.0 / 12) - 1e3 * DBL_EPSILON * fabs(a[2 * s]), worst);
            }
            most->deviation[INTERVALS / stride + j] = worst;
        }
}

static int visit(void *context, const DataProbes *probes) {
    SCRATCH(scratch);
    const Scanner *scanner = context;
    Roughness *roughness = scanner->roughness;
    Signal *s;
    TRY(signals_at(&scratch, scanner->d, scanner->condition, probes, &s));
    for (; s; s = s->next)
        if (is_scanned(&scanner->d->problem.app, s)) raise_roughness(scanner, s, roughness++);
    return DG2D_OK;
}

// Sets the first `count` of the scanner's roughnesses from the few points, and as many from all of
// this rank's.
static int measure(Pool *pool, Scanner scanner, const DataProbes *few, Roughness **roughness,
                   int *count) {
    Signal *s;
    size_t values = 0;
    TRY(signals_at(pool, scanner.d, scanner.condition, few, &s));
    for (; s; s = s->next)
        if (is_scanned(&scanner.d->problem.app, s)) {
            ++*count;
            if ((size_t)s->values > values) values = s->values;
        }
    if (!*count) return DG2D_OK;
    NEW(pool, scanner.samples, (INTERVALS + 1) * values);
    NEW(pool, *roughness, 2 * (size_t)*count);
    scanner.roughness = *roughness;
    TRY(visit(&scanner, few));
    scanner.roughness += *count;
    return data_probes_cover(scanner.d, scanner.condition, visit, &scanner);
}

// A rough window takes two steps, or more if a finer one says so. In the finest, the deviation
// falls with the fourth power of the step. Lowers `unresolved` to the time of a pulse that is finer
// still.
static void limit_steps(const Roughness *few, const Roughness *all, double tolerance,
                        DataScan *scan, double *unresolved) {
    for (int stride = 1; stride * SPAN <= INTERVALS && all->range > 0; stride *= 2)
        for (int j = 0; (j + SPAN) * stride <= INTERVALS; j++) {
            const int window = INTERVALS / stride + j;
            const double off = all->deviation[window] / all->range;
            const double seen = few->range > 0 ? few->deviation[window] / few->range : 0;
            if (off <= tolerance || seen >= SEEN * off) continue;
            const int halvings = stride > 1 ? 1 : (int)ceil(log2(off / tolerance) / 4);
            const double step = ldexp(SPAN * stride * scan->interval, -halvings);
            for (int k = j * stride; k < (j + SPAN) * stride; k++)
                scan->longest[k] = fmin(scan->longest[k], step);
            if (stride == 1 && off > UNRESOLVED)
                *unresolved = fmin(*unresolved, (j + SPAN / 2.0) * scan->interval);
        }
}

static int allocate(Pool *pool, DataScan *scan) {
    NEW(pool, scan->longest, INTERVALS);
    for (int k = 0; k < INTERVALS; k++) scan->longest[k] = INFINITY;
    return DG2D_OK;
}

int data_scan_create(Pool *pool, const Discretization *d, double duration, double tolerance,
                     DataScan *scan) {
    MPI_Comm comm = d->part->comm;
    *scan = (DataScan){.interval = duration / INTERVALS};
    if (!d->problem.from_module && !problem_uses_time(&d->problem)) return DG2D_OK;
    TRY_ALL(comm, allocate(pool, scan));
    double unresolved = INFINITY, shortest = INFINITY;
    for (int condition = -1; condition < d->problem.conditions; condition++) {
        SCRATCH(scratch);
        const Scanner scanner = {.d = d, .condition = condition, .interval = scan->interval};
        DataProbes few;
        Roughness *roughness = NULL;
        bool found = false;
        int count = 0;
        TRY(data_probes_place(d, condition, &few, &found));
        if (found) TRY_ALL(comm, measure(&scratch, scanner, &few, &roughness, &count));
        for (int k = 0; k < count && roughness; k++) {
            Roughness *all = &roughness[count + k];
            MPI_Allreduce(MPI_IN_PLACE, all, 1 + WINDOWS, MPI_DOUBLE, MPI_MAX, comm);
            limit_steps(&roughness[k], all, tolerance, scan, &unresolved);
        }
    }
    for (int k = 0; k < INTERVALS; k++) shortest = fmin(shortest, scan->longest[k]);
    if (shortest == INFINITY) scan->longest = NULL;
    if (unresolved < INFINITY)
        log_warning(
            "near t = %g a source, coefficient or boundary value changes locally within %g, "
            "and automatic steps may miss such changes: give a dt that resolves them",
            unresolved, scan->interval);
    return DG2D_OK;
}

double data_scan_step_end(const DataScan *scan, double t, double end) {
    if (!scan->longest) return end;
    const double proposed = end;
    for (int k = (int)fmin(fmax(t / scan->interval, 0), INTERVALS);
         k < INTERVALS && k * scan->interval < end; k++)
        end = fmin(end, fmax(t + scan->longest[k], k * scan->interval));
    // No sliver is left before a time that the step was to land on.
    return proposed - end < 0.01 * (end - t) ? proposed : end;
}
