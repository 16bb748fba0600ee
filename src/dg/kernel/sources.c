// The integrals of the app's and the config's sources. Components without either are left out.
#include <string.h>

#include "dg/feedback.h"
#include "dg/kernel/source_domain.h"

// Unless it `adds`, `out` is not read.
static void feedback_sources(const Operator *op, const Batch *batch, const dg2d_points *at,
                             bool adds, Lanes *out) {
    const size_t n = batch->group->element->points;
    Lanes region[n], value[n];
    Samples samples = batch_samples(op, batch, at->t, region);
    samples.variables = feedback_fields(op->problem, at, (double *)op->source_room);
    for (int c = 0; c < op->nc; c++, out += n) {
        const Expression *term = op->problem->feedback.term[c];
        if (adds && !term) continue;
        expression_evaluate(term, &samples, (double *)(adds ? value : out));
        for (size_t q = 0; q < n && adds; q++) out[q] += value[q];
    }
}

static void add_sponge(const Operator *op, const Batch *batch, const Lanes *u, Lanes *out) {
    const size_t n = batch->group->element->points;
    const Lanes *strength = batch->sponge, *target = strength + n;
    for (size_t c = 0; c < (size_t)op->nc; c++) {
        const double mass = op->problem->app.mass ? op->problem->app.mass[c] : 1;
        for (size_t q = 0, k = c * n; q < n; q++, k++)
            out[k] += mass * strength[q] * (target[k] - u[k]);
    }
}

static void as_given(const Operator *op, const Batch *batch, const dg2d_points *at, Lanes *out) {
    const Problem *problem = op->problem;
    if (problem->app.src) problem->app.src(at, (double *)out);
    if (problem->feedback.any)
        feedback_sources(op, batch, at, problem->app.src, out);
    else if (!problem->app.src)
        memset(out, 0, sizeof(double) * op->nc * at->n);
}

void sources_of_state(const Operator *op, const Batch *batch, const dg2d_points *at, Lanes *out) {
    const Problem *problem = op->problem;
    as_given(op, batch, at, out);
    if (problem->feedback.nonlinear || (problem->from_module && problem->app.src))
        source_continue(as_given, op, batch, at, out);
    if (batch->sponge) add_sponge(op, batch, (const Lanes *)at->u, out);
}

// Whether the config's values can be integrated from where they are.
static bool are_ready(const Operator *op, const Batch *batch) {
    return !source_uses_state(op, batch) && is_affine(batch->group);
}

static bool goes_by_rows(const Element *e) {
    return e->to_nodes || e->source_matrix;
}

// Leaves work.source as [component][point], or as [point][component] for the element's map.
void sources_gather(const Operator *op, const Batch *batch, const dg2d_points *at) {
    const Group *group = batch->group;
    const bool by_rows = goes_by_rows(group->element);
    if (by_rows && are_ready(op, batch)) return;
    const size_t nc = op->nc, n = group->element->points, stride = by_rows ? 1 : nc;
    const Lanes *own = source_uses_state(op, batch) ? group->work.app_source : NULL,
                *given = batch->source;
    const Lanes *det = is_affine(group) ? NULL : batch->geometry + group->at.det;
    if (own) sources_of_state(op, batch, at, group->work.app_source);
    for (size_t k = 0, count = by_rows ? (size_t)op->sources : nc; k < count; k++) {
        const size_t c = by_rows ? (size_t)op->source_component[k] : k;
        Lanes *out = group->work.source + (by_rows ? c * n : c);
        for (size_t q = 0; q < n; q++) {
            Lanes sum = own ? own[c * n + q] : (Lanes){0};
            if (given) sum += given[c * n + q];
            out[q * stride] = det ? sum * det[q] : sum;
        }
    }
}

// sums[node][c] += the sum over q of matrix[node][q] source[c][q], for one or two components.
DG2D_INLINE void multiply(const Element *e, int count, const int *component, const Lanes *source,
                          Lanes *sums) {
    const size_t n = e->points, nodes = e->nodes, nc = e->nc;
    const size_t c[2] = {component[0], component[count - 1]};
    for (size_t first = 0; first < nodes; first += SOURCE_ROWS) {
        const double *matrix = e->source_matrix + first * n;
        Lanes sum[SOURCE_ROWS][2];
        for (size_t i = 0; i < SOURCE_ROWS; i++)
            for (int k = 0; k < count; k++) sum[i][k] = matrix[i * n] * source[c[k] * n];
        for (size_t q = 1; q < n; q++)
            for (size_t i = 0; i < SOURCE_ROWS; i++)
                for (int k = 0; k < count; k++)
                    sum[i][k] += matrix[i * n + q] * source[c[k] * n + q];
#pragma GCC unroll 5
        for (size_t i = 0; i < SOURCE_ROWS; i++)
            for (int k = 0; k < count && first + i < nodes; k++)
                sums[(first + i) * nc + c[k]] += sum[i][k];
    }
}

void sources_integrate(const Operator *op, const Batch *batch, Lanes *sums) {
    const Group *group = batch->group;
    const Element *e = group->element;
    const Lanes *source = are_ready(op, batch) ? batch->source : group->work.source;
    const int *component = op->source_component, count = op->sources;
    if (!goes_by_rows(e)) {
        map_apply(&e->integrate_source, group->work.source, sums, e->spare);
    } else if (e->to_nodes) { // the sums are at the points, so the integral is the source itself
        for (int k = 0; k < count; k++)
            for (size_t q = 0, n = e->points, nc = e->nc, c = component[k]; q < n; q++)
                sums[q * nc + c] += source[c * n + q];
    } else {
        for (int k = 0; k + 1 < count; k += 2) multiply(e, 2, component + k, source, sums);
        if (count % 2) multiply(e, 1, component + count - 1, source, sums);
    }
}
