#include "dg/kernel/source_domain.h"

// How far beyond the edge a state may be, over each component's scale.
static const double REACH = 1e-6;

// Between the edge and NEAR of the reach, a source with a limit changes by less than SETTLED of
// what it does over the rest. A logarithm does not.
static const double NEAR = 0x1p-16, SETTLED = 0.25, ROUNDING = 1e-12;

enum { BISECTIONS = 44 };

typedef struct {
    SourceTerm *term;
    const Operator *op;
    const Batch *batch;
    const dg2d_points *at;
    int component; // that moves; nc for all at once
    Lanes *state;  // room
} Search;

static LaneMask has_value(size_t nc, size_t n, const Lanes *at_point) {
    Lanes sum = {0};
    for (size_t c = 0; c < nc; c++) sum += lanes_abs(at_point[c * n]);
    return sum >= 0;
}

// The source with each point's state moved by shift[point] times the reach.
static void evaluate(const Search *search, const Lanes *shift, Lanes *out) {
    const Operator *op = search->op;
    const size_t n = search->at->n / LANES;
    const Lanes *u = (const Lanes *)search->at->u;
    for (int c = 0; c < op->nc; c++) {
        const bool moves = search->component == c || search->component == op->nc;
        const double reach = moves ? REACH * op->reference_scale[c] : 0;
        // Most edges are at 0, which bisection alone would miss by an amount that is noise to
        // Newton's method.
        const double zero = ldexp(reach, -BISECTIONS);
        for (size_t q = 0, k = c * n; q < n; q++, k++) {
            const Lanes value = u[k] + reach * shift[q];
            search->state[k] = lanes_select(lanes_abs(value) < zero, (Lanes){0}, value);
        }
    }
    dg2d_points moved = *search->at;
    moved.u = (const double *)search->state;
    search->term(op, search->batch, &moved, out);
}

// 1 or -1 at the points that lack a value and have one on just that side; else 0.
static bool find_sides(const Search *search, const Lanes *out, Lanes *trial, Lanes *side) {
    const size_t nc = search->op->nc, n = search->at->n / LANES;
    Lanes shift[n];
    bool any = false;
    for (size_t q = 0; q < n; q++) side[q] = (Lanes){0};
    for (int sign = -1; sign <= 1; sign += 2) {
        for (size_t q = 0; q < n; q++) shift[q] = (Lanes){0} + (double)sign;
        evaluate(search, shift, trial);
        for (size_t q = 0; q < n; q++)
            side[q] += lanes_select(has_value(nc, n, trial + q) & ~has_value(nc, n, out + q),
                                    shift[q], (Lanes){0});
    }
    for (size_t q = 0; q < n; q++) any |= lanes_any(side[q] != 0);
    return any;
}

// The least shift to that side at which there is a value.
static void find_edge(const Search *search, const Lanes *side, Lanes *trial, Lanes *edge) {
    const size_t nc = search->op->nc, n = search->at->n / LANES;
    Lanes shift[n];
    for (size_t q = 0; q < n; q++) edge[q] = side[q];
    for (int k = 1; k <= BISECTIONS; k++) {
        for (size_t q = 0; q < n; q++) shift[q] = edge[q] - ldexp(1, -k) * side[q];
        evaluate(search, shift, trial);
        for (size_t q = 0; q < n; q++)
            edge[q] = lanes_select(has_value(nc, n, trial + q), shift[q], edge[q]);
    }
}

static void take_limits(const Search *search, Lanes *out) {
    const size_t nc = search->op->nc, n = search->at->n / LANES;
    const double distance[] = {0, NEAR, 1};
    Lanes side[n], edge[n], shift[n], value[3][nc * n];
    if (!find_sides(search, out, value[0], side)) return;
    find_edge(search, side, value[0], edge);
    for (int j = 0; j < 3; j++) {
        for (size_t q = 0; q < n; q++) shift[q] = edge[q] + distance[j] * side[q];
        evaluate(search, shift, value[j]);
    }
    for (size_t k = 0; k < nc * n; k++) {
        const Lanes limit = value[0][k], near = value[1][k], far = value[2][k];
        const LaneMask settles =
            lanes_abs(limit - near) <= SETTLED * lanes_abs(near - far) + ROUNDING * lanes_abs(near);
        out[k] =
            lanes_select(settles & (side[k % n] != 0) & ~has_value(1, n, out + k), limit, out[k]);
    }
}

void source_continue(SourceTerm *term, const Operator *op, const Batch *batch,
                     const dg2d_points *at, Lanes *out) {
    const size_t values = (size_t)op->nc * at->n / LANES;
    Lanes state[values];
    for (int c = 0; c < op->nc + (op->nc > 1) && lanes_any(~has_value(values, 1, out)); c++)
        take_limits(&(Search){term, op, batch, at, c, state}, out);
}
