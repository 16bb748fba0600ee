// Finding conserved totals, by disturbing the state.
#include <string.h>

#include "base/collective.h"
#include "solve/system/partners.h"

// Of a state. A linear system takes the second, which drowns its constant terms.
static const double DISTURBANCE = 0.01, STEP = 0x1p200;

// A total's change is below this part of its terms, and below the second of the changes in those,
// unless rounding has hidden them.
static const double ROUNDING = 1e-13, CANCELLATION = 1e-6;

// A total is let go if its rate is this part of its terms at the start, or changes by the second.
static const double IMBALANCE = 1e-3, CHANGE = 1e-8;

// z is 1 in one component, on the connected components where `mean` is a number.
static void fill_level(const System *s, int component, const double *mean, double *z) {
    for (int cell = 0; cell < system_cells(s); cell++) {
        const bool held = !mean || !isnan(mean[s->null_space->connected.of_cell[cell]]);
        for (size_t k = cell_offset(s->space, cell); k < cell_offset(s->space, cell + 1); k++)
            z[k] = held && (int)(k % s->space->nc) == component;
    }
}

static int allocate_total(System *s, int component, const MomentWeights *weight, Mode *mode) {
    const int count = s->null_space->connected.count;
    TRY(mode_allocate(s, component, mode));
    NEW(&s->pool, mode->first_rate, count);
    NEW(&s->pool, mode->first_gross, count);
    if (!weight) return DG2D_OK;
    NEW(&s->pool, mode->weight, count);
    NEW(&s->pool, mode->partners, operator_state_size(s->op));
    NEW(&s->pool, mode->partners_dual, operator_state_size(s->op));
    memcpy(mode->weight, weight, count * sizeof *weight);
    return partners_function(s, weight, mode->partners);
}

// `weight` may be NULL. m->sum[1] is left as by mode_normalize.
static int add_total(System *s, int component, const double *mean, const MomentWeights *weight) {
    NullSpace *m = s->null_space;
    Mode *mode = &m->total[m->totals++];
    TRY_ALL(s->comm, allocate_total(s, component, weight, mode));
    memcpy(mode->mean, mean, m->connected.count * sizeof *mean);
    fill_level(s, component, mean, mode->function);
    TRY(mode_normalize(s, mode));
    if (!weight) return DG2D_OK;
    connected_scale(&m->connected, m->sum[1], mode->partners);
    operator_apply_mass(s->op, mode->partners, mode->partners_dual);
    return DG2D_OK;
}

// At its value in s->u, where `mean` is 0.
static int hold(System *s, int component, const double *mean, const MomentWeights *weight) {
    const NullSpace *m = s->null_space;
    const double *factor = m->sum[1];
    double *offset = m->sum[2];
    bool any = false;
    for (int p = 0; p < m->connected.count; p++) any |= mean[p] == 0;
    if (!any) return DG2D_OK;
    TRY(add_total(s, component, mean, weight));
    const Mode *mode = &m->total[m->totals - 1];
    // The second round takes up the rounding of the first.
    for (int round = 0; round < 2; round++) {
        null_space_offsets(s, mode, s->u, offset);
        for (int p = 0; p < m->connected.count; p++)
            mode->mean[p] += offset[p] * factor[p] * s->per_unit[component];
    }
    return DG2D_OK;
}

// About that of the slowest modes, which is where the pull disturbs the Krylov method least. The
// mean is over the area, since thin cells say nothing of those modes.
static int find_rate(System *s, Vec x) {
    SCRATCH(scratch);
    SpectralRadius *rate = pool_allocate(&scratch, system_cells(s), sizeof *rate);
    TRY_ALL(s->comm, rate ? DG2D_OK : DG2D_FAILED);
    TRY(system_spectral_radii(s, s->solution->time, x, rate));
    const double nodes = (double)s->space->global_nodes;
    const Part *part = s->space->part;
    double logarithm = 0;
    for (int cell = 0; cell < part->cells; cell++) {
        const double slowest = rate[cell].waves / sqrt(nodes) + rate[cell].diffusion / nodes;
        if (slowest > 0) {
            const double nodes_here = (double)cell_values(s->space, cell) / s->space->nc;
            logarithm += nodes_here * s->node_area[cell] * log(slowest);
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, &logarithm, 1, MPI_DOUBLE, MPI_SUM, s->comm);
    s->null_space->rate = exp(logarithm / part->area);
    return DG2D_OK;
}

// Leaves in s->r what a disturbance of x changes in the weak residual, and in s->v the size of
// both. From rest, nothing tells how large a linear system's data are, so it must drown them.
static int disturb(System *s, Vec x, int trial) {
    const double size = s->linear ? STEP : DISTURBANCE;
    TRY(system_expand(s, x, s->u));
    system_evaluate(s, s->u, s->solution->time, true, s->v);
    for (int cell = 0; cell < system_cells(s); cell++) {
        double *u = s->u + cell_offset(s->space, cell);
        for (size_t k = 0; k < cell_values(s->space, cell); k++)
            u[k] += size * (u[k] + 0.1 * s->unit[k]) *
                    (1 + system_noise(s, cell, k + trial * cell_values(s->space, cell)));
    }
    system_evaluate(s, s->u, s->solution->time, true, s->r);
    for (size_t k = 0; k < space_values(s->space); k++) {
        const double change = s->r[k] - s->v[k];
        s->v[k] = fabs(s->r[k]) + fabs(s->v[k]), s->r[k] = change;
    }
    return system_expand(s, x, s->u);
}

// Those of one component each.
static int find_plain_totals(System *s, Vec x) {
    TRY(disturb(s, x, 0));
    NullSpace *m = s->null_space;
    double *mean = m->sum[0];
    for (int c = 0; c < s->space->nc; c++) {
        if (s->traits.multiplier[c]) continue;
        double *net = m->sum[1], *gross = m->sum[2];
        fill_level(s, c, NULL, s->point);
        connected_dot(&m->connected, s->point, s->r, false, net);
        connected_dot(&m->connected, s->point, s->v, false, gross);
        connected_dot(&m->connected, s->point, s->r, true, mean);
        for (int p = 0; p < m->connected.count; p++)
            mean[p] = fabs(net[p]) <= fmin(ROUNDING * gross[p], CANCELLATION * mean[p]) ? 0 : NAN;
        TRY(hold(s, c, mean, NULL));
    }
    return DG2D_OK;
}

static int find_shared_totals(System *s, Vec x) {
    SCRATCH(scratch);
    NullSpace *m = s->null_space;
    PartnerSearch search;
    MomentWeights *weight = pool_allocate(&scratch, m->connected.count, sizeof *weight);
    TRY_ALL(s->comm, weight ? partners_create(&scratch, s, &search) : DG2D_FAILED);
    for (int trial = 0; trial < search.trials; trial++) {
        TRY(disturb(s, x, trial));
        partners_measure(&search, trial, s->r, s->v);
    }
    for (int c = 0; c < s->space->nc; c++) {
        for (int p = 0; p < m->connected.count; p++)
            m->sum[0][p] = partners_find(&search, p, c, ROUNDING, weight[p]) ? 0 : NAN;
        TRY(hold(s, c, m->sum[0], weight));
    }
    return DG2D_OK;
}

void null_space_rate(const NullSpace *m, const Mode *mode, const double *r) {
    for (int absolute = 0; absolute < 2; absolute++) {
        connected_dot(&m->connected, mode->function, r, absolute, m->sum[absolute]);
        if (!mode->partners) continue;
        connected_dot(&m->connected, mode->partners, r, absolute, m->sum[2]);
        for (int p = 0; p < m->connected.count; p++) m->sum[absolute][p] += m->sum[2][p];
    }
}

// A nonlinear source may be idle in the states that were tried, as below a threshold.
static bool is_in_doubt(const System *s, const Mode *mode) {
    const Feedback *feedback = &s->problem->feedback;
    return feedback->nonlinear && (mode->partners || feedback->term[mode->component]);
}

static int note_first_rates(System *s, Vec x) {
    NullSpace *m = s->null_space;
    TRY(disturb(s, x, 0));
    system_evaluate(s, s->u, s->solution->time, true, s->r);
    for (const Mode *mode = m->total; mode < m->total + m->totals; mode++) {
        null_space_rate(m, mode, s->v);
        memcpy(mode->first_gross, m->sum[1], m->connected.count * sizeof(double));
        null_space_rate(m, mode, s->r);
        for (int p = 0; p < m->connected.count && is_in_doubt(s, mode); p++) {
            mode->first_rate[p] = m->sum[0][p];
            if (fabs(m->sum[0][p]) > IMBALANCE * m->sum[1][p] + CHANGE * mode->first_gross[p])
                mode->mean[p] = NAN;
        }
    }
    return DG2D_OK;
}

int null_space_find_totals(System *s, Vec x) {
    const Problem *problem = s->problem;
    const bool reacts = problem->feedback.any || (problem->from_module && problem->app.src);
    if (s->restriction && (!reacts || (s->linear && s->null_space->count))) return DG2D_OK;
    TRY(null_space_connect(s));
    TRY(find_plain_totals(s, x));
    if (reacts && s->space->nc > 1) TRY(find_shared_totals(s, x));
    if (!s->null_space->totals) return DG2D_OK;
    if (problem->feedback.nonlinear) TRY(note_first_rates(s, x));
    return find_rate(s, x);
}

int null_space_review_totals(System *s, Vec x, bool *released) {
    NullSpace *m = s->null_space;
    bool evaluated = false;
    *released = false;
    for (const Mode *mode = m->total; mode < m->total + m->totals; mode++) {
        if (!is_in_doubt(s, mode)) continue;
        if (!evaluated) {
            TRY(system_expand(s, x, s->u));
            system_evaluate(s, s->u, s->solution->time, true, s->r);
            evaluated = true;
        }
        null_space_rate(m, mode, s->r);
        for (int p = 0; p < m->connected.count; p++)
            if (!isnan(mode->mean[p]) && fabs(m->sum[0][p] - mode->first_rate[p]) >
                                             CHANGE * (mode->first_gross[p] + m->sum[1][p]))
                mode->mean[p] = NAN, *released = true;
    }
    return DG2D_OK;
}

int null_space_copy_totals(const System *from, System *to) {
    const NullSpace *m = from->null_space;
    if (m->totals) TRY(null_space_connect(to));
    for (int k = 0; k < m->totals; k++)
        TRY(add_total(to, m->total[k].component, m->total[k].mean, m->total[k].weight));
    to->null_space->rate = m->rate;
    return DG2D_OK;
}
