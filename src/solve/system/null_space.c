// Using null modes.
#include "solve/system/null_space.h"

#include <string.h>

#include "base/log.h"

// Data balance if their net is this fraction of their gross, or within the error of the quadrature.
static const double IMBALANCE = 1e-3, WORTH_A_WARNING = 1e-6, QUADRATURE_MARGIN = 3;

// A flow through the boundary this small, against the velocity, is the mesh's own noise.
static const double LEAK = 1e-6;

// Of the rate at which totals are drawn. That goes with the speed of sound, and the shift must stay
// below the rates of a slow flow too.
static const double FRACTION_IN_SHIFT = 1e-5;

// The mean is taken away before the sum, whose rounding would otherwise be that of the whole total.
void null_space_offsets(const System *s, const Mode *mode, const double *u, double *offset) {
    const ConnectedComponents *connected = &s->null_space->connected;
    const int c = mode->component;
    memset(offset, 0, connected->count * sizeof *offset);
    for (int cell = 0; cell < system_cells(s); cell++) {
        const int p = connected->of_cell[cell];
        const double mean = mode->mean[p] * s->unit[c];
        const size_t end = isnan(mean) ? 0 : cell_offset(s->space, cell + 1);
        for (size_t k = cell_offset(s->space, cell) + c; k < end; k += s->space->nc)
            offset[p] += mode->dual[k] * (u[k] - mean);
        double partners = 0;
        for (size_t k = cell_offset(s->space, cell); k < end && mode->partners; k++)
            partners += mode->partners_dual[k] * u[k];
        offset[p] += partners;
    }
    MPI_Allreduce(MPI_IN_PLACE, offset, connected->count, MPI_DOUBLE, MPI_SUM, s->comm);
}

static void subtract(const NullSpace *m, const double *measure, const double *shape,
                     double *values) {
    connected_dot(&m->connected, measure, values, false, m->sum[0]);
    for (int k = 0; k < m->connected.count; k++) m->sum[0][k] *= -1;
    connected_add(&m->connected, m->sum[0], shape, values);
}

void null_space_remove(const NullSpace *m, double *u) {
    for (int k = 0; k < m->count; k++) subtract(m, m->mode[k].dual, m->mode[k].function, u);
}

void null_space_balance(const NullSpace *m, double *r) {
    for (int k = 0; k < m->count; k++) subtract(m, m->mode[k].function, m->mode[k].dual, r);
}

void null_space_pull(const System *s, const double *u, double *r) {
    const NullSpace *m = s->null_space;
    for (const Mode *mode = m->total; mode < m->total + m->totals; mode++) {
        double *source = m->sum[0];
        null_space_offsets(s, mode, u, source);
        for (int p = 0; p < m->connected.count; p++) source[p] *= -m->rate;
        connected_add(&m->connected, source, mode->dual, r);
    }
}

double null_space_shift(const NullSpace *m, int cell, int component) {
    for (const Mode *mode = m->total; mode < m->total + m->totals; mode++)
        if (mode->component == component && !isnan(mode->mean[m->connected.of_cell[cell]]))
            return FRACTION_IN_SHIFT * m->rate;
    return 0;
}

static double dot(size_t n, const double *a, const double *b) {
    double sum = 0;
    for (size_t k = 0; k < n; k++) sum += a[k] * b[k];
    return sum;
}

void null_space_pin(const NullSpace *m, int cell, size_t rows, double *matrix) {
    const Space *space = m->connected.space;
    if (!m->count ||
        space->part->cell[cell].number != m->connected.first[m->connected.of_cell[cell]])
        return;
    const size_t n = cell_values(space, cell);
    double spring[m->count][n];
    for (int k = 0; k < m->count; k++) {
        double *z = spring[k], stiffness = 0;
        memcpy(z, m->mode[k].function + cell_offset(space, cell), sizeof *spring);
        for (int j = 0; j < k; j++) {
            const double along = dot(n, z, spring[j]);
            for (size_t i = 0; i < n; i++) z[i] -= along * spring[j][i];
        }
        const double length = sqrt(dot(n, z, z));
        for (size_t i = 0; i < n && length > 0; i++) {
            z[i] /= length;
            stiffness += z[i] * z[i] * fabs(matrix[i * rows + i]);
        }
        for (size_t j = 0; j < n; j++)
            for (size_t i = 0; i < n; i++) matrix[j * rows + i] += stiffness * z[i] * z[j];
    }
}

int null_space_quadrature_error(System *s, NullSpace *m, double t) {
    if (!m->finer) {
        m->refined = *s->problem;
        m->refined.order = s->space->order;
        m->refined.quadrature = PetscMax(s->problem->quadrature, 2 * s->space->order) + 6;
        TRY(operator_create(&m->refined, s->space, &m->finer));
    }
    operator_apply_weak(m->finer, s->v, t, s->point_residual);
    for (size_t k = 0; k < space_values(s->space); k++) s->point_residual[k] -= s->r[k];
    return DG2D_OK;
}

static int check_mode(System *s, NullSpace *m, const Mode *mode, double t) {
    const double noise = s->traits.multiplier[mode->component] ? LEAK * s->scale[0] : 0;
    double *net = m->sum[0], *gross = m->sum[1], *error = m->sum[2];
    connected_dot(&m->connected, mode->function, s->r, false, net);
    connected_dot(&m->connected, mode->function, s->r, true, gross);
    for (int k = 0; k < m->connected.count; k++) {
        if (!(fabs(net[k]) > WORTH_A_WARNING * gross[k] + noise)) continue;
        const double fraction = fabs(net[k]) / gross[k];
        TRY(null_space_quadrature_error(s, m, t));
        connected_dot(&m->connected, mode->function, s->point_residual, false, error);
        if (fabs(net[k]) <= QUADRATURE_MARGIN * fabs(error[k])) continue;
        if (fraction > IMBALANCE)
            return BAD_INPUT(
                "%s", app_imbalance_refusal(&s->problem->app, mode->component, t, fraction).text);
        if (!m->checked)
            log_warning("the problem is singular, and its data are out of balance by %.1e of their "
                        "gross; that much is taken away, spread over the domain",
                        fraction);
    }
    return DG2D_OK;
}

int null_space_check_balance(System *s, NullSpace *m, double t) {
    if (!m->count || (m->checked && !problem_uses_time(s->problem))) return DG2D_OK;
    memset(s->v, 0, space_values(s->space) * sizeof *s->v);
    operator_apply_weak(s->op, s->v, t, s->r);
    for (int k = 0; k < m->count; k++) TRY(check_mode(s, m, &m->mode[k], t));
    m->checked = true;
    return DG2D_OK;
}
