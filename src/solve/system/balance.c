// A total's net rate is judged against its gross: the sum of the sizes of the sources and boundary
// fluxes that feed it. The total's own size says nothing, as any net rate changes it in the end.
#include "solve/system/balance.h"

#include <float.h>

#include "base/collective.h"
#include "base/log.h"
#include "dg/cell_sources.h"
#include "solve/system/null_space.h"

// Of the gross. Up to the first, a mesh's error in the lengths of curved walls may be the cause.
static const double IMBALANCE = 0.01, WORTH_A_WARNING = 1e-6;

// Over the estimates of those errors.
static const double ROUNDING_MARGIN = 10, QUADRATURE_MARGIN = 3;

// Of one connected component.
typedef struct {
    double gross, rounding;
} Feed;

typedef struct {
    System *system;
    const Mode *mode;
    Feed *feed; // [connected component]
    double *net;
} Budget;

// Adds values[nc][n] plus `more`, which may be NULL. What one partner gives to another cancels.
static void add_feed(const Budget *b, int cell, int n, const double *weight, const double *values,
                     const double *more) {
    const System *s = b->system;
    const size_t nc = s->space->nc, first = cell_offset(s->space, cell),
                 count = cell_values(s->space, cell);
    Feed *feed = &b->feed[s->null_space->connected.of_cell[cell]];
    double z[MAX_COMPONENTS] = {0};
    for (size_t k = 0; k < count; k++)
        z[k % nc] += (b->mode->function[first + k] +
                      (b->mode->partners ? b->mode->partners[first + k] : 0)) *
                     (double)nc / (double)count;
    for (int q = 0; q < n; q++) {
        double sum = 0;
        for (size_t c = 0; c < nc; c++) {
            const double term =
                weight[q] * z[c] * (values[c * n + q] + (more ? more[c * n + q] : 0));
            sum += term, feed->rounding += DBL_EPSILON * fabs(term);
        }
        feed->gross += fabs(sum);
    }
}

// Equal weights are good enough for a size.
static void add_sources(const CellSources *at, void *context) {
    const System *s = ((Budget *)context)->system;
    const double nodes = (double)cell_values(s->space, at->cell) / s->space->nc;
    double weight[at->n];
    for (int q = 0; q < at->n; q++) weight[q] = s->node_area[at->cell] * nodes / at->n;
    add_feed(context, at->cell, at->n, weight, at->source, NULL);
}

static void add_flux(const EdgeFlux *at, void *context) {
    add_feed(context, at->cell, at->n, at->weight, at->inviscid, at->viscous);
}

static int measure(Budget *b, Vec x) {
    System *s = b->system;
    const NullSpace *m = s->null_space;
    const double t = s->solution->time;
    const int count = m->connected.count;
    double level;
    for (int p = 0; p < count; p++) b->feed[p] = (Feed){0};
    TRY(system_expand(s, x, s->u));
    system_evaluate(s, s->u, t, true, s->r);
    null_space_rate(m, b->mode, s->r);
    for (int p = 0; p < count; p++) b->net[p] = m->sum[0][p];
    operator_sources(s->op, s->u, t, add_sources, b);
    operator_boundary_fluxes(s->op, s->u, t, add_flux, b);
    MPI_Allreduce(MPI_IN_PLACE, b->feed, 2 * count, MPI_DOUBLE, MPI_SUM, s->comm);
    TRY(system_rounding(s, t, x, true, &level));
    null_space_rate(m, b->mode, s->r);
    for (int p = 0; p < count; p++) b->feed[p].rounding += m->sum[1][p];
    return DG2D_OK;
}

// Leaves what a finer quadrature changes in the net rate in null_space->sum[0].
static int find_quadrature_error(const Budget *b, Vec x) {
    System *s = b->system;
    TRY(system_expand(s, x, s->v));
    operator_apply_weak(s->op, s->v, s->solution->time, s->r);
    TRY(null_space_quadrature_error(s, s->null_space, s->solution->time));
    null_space_rate(s->null_space, b->mode, s->point_residual);
    return DG2D_OK;
}

static int check_total(Budget *b, Vec x) {
    const NullSpace *m = b->system->null_space;
    const char *name = b->system->problem->app.conserved[b->mode->component];
    double worst = 0;
    TRY(measure(b, x));
    for (int p = 0; p < m->connected.count; p++) {
        const double net = fabs(b->net[p]), fraction = net / fmax(b->feed[p].gross, net);
        if (isnan(b->mode->mean[p]) || net <= ROUNDING_MARGIN * b->feed[p].rounding) continue;
        worst = fmax(worst, fraction);
        if (fraction <= IMBALANCE) continue;
        TRY(find_quadrature_error(b, x));
        if (net <= QUADRATURE_MARGIN * fabs(m->sum[0][p])) continue;
        return FAILURE("there is no steady state: the sources and boundary fluxes of %s do not "
                       "balance, by %.0f%% of all that enters and leaves, so its total keeps %s. "
                       "Balance them, or let a boundary pass it",
                       name, 100 * fraction, b->net[p] > 0 ? "rising" : "falling");
    }
    if (worst > WORTH_A_WARNING)
        log_warning(
            "the sources and boundary fluxes of %s do not quite balance in this closed domain, by "
            "%.0e of all that enters and leaves; that much is taken away, spread over the domain",
            name, worst);
    return DG2D_OK;
}

int balance_check(System *s, Vec x) {
    SCRATCH(scratch);
    const NullSpace *m = s->null_space;
    if (!m->totals) return DG2D_OK;
    Budget b = {.system = s,
                .feed = pool_allocate(&scratch, m->connected.count, sizeof *b.feed),
                .net = pool_allocate(&scratch, m->connected.count, sizeof *b.net)};
    TRY_ALL(s->comm, b.feed && b.net ? DG2D_OK : DG2D_FAILED);
    for (b.mode = m->total; b.mode < m->total + m->totals; b.mode++) TRY(check_total(&b, x));
    return DG2D_OK;
}
