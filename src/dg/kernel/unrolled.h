// How the kernels of both shapes are compiled: once for each order, and again with more of their
// sizes as constants. Their loops are then written out, and most values stay in registers.
#pragma once

#include "dg/kernel/element.h"

// Loops that are written out; that are if their count is a constant, and short; and that are not.
#ifdef __SANITIZE_ADDRESS__ // one copy for all orders, or its checks take minutes to compile
#undef DG2D_INLINE
#define DG2D_INLINE static __attribute__((noinline, unused))
#define EACH(k, count) LOOP (k, count)
#elif defined(__clang__) // it would unroll by 64 before it knows the count, and take many minutes
#define EACH(k, count) for (int k = 0, k##_end = (count); k < k##_end; k++)
#else
#define EACH(k, count) _Pragma("GCC unroll 64") for (int k = 0, k##_end = (count); k < k##_end; k++)
#endif
#define SOME(k, count) for (ptrdiff_t k = 0, k##_end = (count); k < k##_end; k++)
#define LOOP(k, count) _Pragma("GCC unroll 1") SOME (k, count)
#define IS_CONSTANT(value) __builtin_constant_p(value)

// Those of an Element. The first four are always constants.
typedef struct {
    dg2d_shape shape;
    int n;      // nodes of an edge
    bool usual; // the rules are the default ones, and their sizes are constants
    bool four;  // nc is the constant 4
    ptrdiff_t nc, points, per_edge;
    ptrdiff_t side;  // of a quad's points
    ptrdiff_t pairs; // of a triangle's points that mirror each other
} Sizes;

// A set of Kernels from the including file's inline functions, which start from its `sizes`.
#define DEFINE_KERNELS(name, ...)                                                                  \
    static void interpolate_##name(const Element *e, const Lanes *nodal, Lanes *restrict out) {    \
        interpolate(sizes(e, __VA_ARGS__), e, nodal, out);                                         \
    }                                                                                              \
    static void trace_##name(const Element *e, const Lanes *nodal, const Lanes *outer,             \
                             Lanes *restrict at_edges, Lanes *restrict outer_at_edges) {           \
        trace(sizes(e, __VA_ARGS__), e, nodal, outer, at_edges, outer_at_edges);                   \
    }                                                                                              \
    static void gather_traces_##name(const Element *e, const double *u, Offsets *at,               \
                                     Lanes *restrict out) {                                        \
        gather_traces(sizes(e, __VA_ARGS__), e, u, at, out);                                       \
    }                                                                                              \
    static void evaluate_##name(const Element *e, const double *u, const Offsets at,               \
                                Offsets *outer, const Values *values) {                            \
        const Values v = *values;                                                                  \
        gather_nodes(sizes(e, __VA_ARGS__), u, at, v.nodal);                                       \
        gather_traces_##name(e, u, outer, v.outer);                                                \
        trace_##name(e, v.nodal, NULL, v.at_edges, NULL);                                          \
        interpolate_##name(e, v.nodal, v.at_points);                                               \
    }                                                                                              \
    static void spread_normals_##name(const Element *e, const Lanes *normal,                       \
                                      Lanes *restrict out) {                                       \
        spread_normals(sizes(e, __VA_ARGS__), normal, out);                                        \
    }                                                                                              \
    static void integrate_##name(const Element *e, const Mapping *mapping, const Fluxes *fluxes,   \
                                 Lanes *restrict sums) {                                           \
        integrate(sizes(e, __VA_ARGS__), e, *mapping, *fluxes, sums);                              \
    }                                                                                              \
    static void incoming_##name(const Element *e, const Lanes *incoming, const Lanes *factor,      \
                                Lanes *restrict sums) {                                            \
        integrate_incoming(sizes(e, __VA_ARGS__), e, incoming, -*factor, sums);                    \
    }                                                                                              \
    static void differentiate_##name(const Element *e, const Mapping *mapping, const State *state, \
                                     Lanes *restrict at_points, Lanes *restrict at_edges) {        \
        differentiate(sizes(e, __VA_ARGS__), e, *mapping, *state, at_points, at_edges);            \
    }                                                                                              \
    static void one_sided_##name(const Element *e, const Mapping *mapping, const OneSided *share,  \
                                 Lanes *restrict total, Lanes *restrict one_sided) {               \
        add_one_sided(sizes(e, __VA_ARGS__), *mapping, *share, total, one_sided);                  \
    }
#define KERNEL_NAMES(name)                                                                         \
    {                                                                                              \
        interpolate_##name, trace_##name, gather_traces_##name, evaluate_##name,                   \
            spread_normals_##name, integrate_##name, incoming_##name, differentiate_##name,        \
            one_sided_##name                                                                       \
    }

#define DEFINE_PAIR(name, p, rules)                                                                \
    DEFINE_KERNELS(name, p, rules, false) DEFINE_KERNELS(name##_four, p, rules, true)
#define NAME_PAIR(name, p, rules) [p][rules] = {KERNEL_NAMES(name), KERNEL_NAMES(name##_four)},
#define ANY(DO, p) DO(p, p, ANY_RULES)
#define USUAL(DO, p) DO(p##_usual, p, USUAL_RULES)
#define WIDER(DO, p) DO(p##_wider, p, WIDER_RULES)
#define EACH_ORDER(DO) DO(0) DO(1) DO(2) DO(3) DO(4) DO(5) DO(6) DO(7) DO(8)
#define LOW_PAIRS(DO) ANY(DO, 0) ANY(DO, 1) ANY(DO, 2) ANY(DO, 3) ANY(DO, 4)
#define HIGH_PAIRS(DO) ANY(DO, 5) ANY(DO, 6) ANY(DO, 7) ANY(DO, 8)
#define USUAL_PAIRS(DO) USUAL(DO, 1) USUAL(DO, 2) USUAL(DO, 3) USUAL(DO, 4) USUAL(DO, 5)
#define COMMON_PAIRS(DO) LOW_PAIRS(DO) HIGH_PAIRS(DO) USUAL_PAIRS(DO)

#define DEFINE_KERNEL_TABLE(table, PAIRS)                                                          \
    PAIRS(DEFINE_PAIR) const KernelTable table = {PAIRS(NAME_PAIR)};

// Hides a pointer's value from the compiler. It would otherwise read what that points to once, long
// before it is needed, and keep it on the stack; and stores are what these kernels can least
// afford.
#define OPAQUE(pointer) __asm__ volatile("" : "+r"(pointer))

// Reads a value once. The compiler would otherwise read it again for each use.
DG2D_INLINE Lanes load_once(const Lanes *from) {
    Lanes value = *from;
#ifdef __x86_64__
    __asm__("" : "+v"(value));
#endif
    return value;
}

// Adding to minus zero changes nothing, so the compiler leaves that out.
#define EMPTY_SUM (-(Lanes){0})

// A row's products with the even and with the odd parts of its input.
typedef struct {
    Lanes even, odd;
} Parts;

// Two mirror images become their sum and their difference; an even and an odd part become images.
DG2D_INLINE void fold(Lanes *first, Lanes *second) {
    const Lanes a = *first, b = *second;
    *first = a + b, *second = a - b;
}

// The kernels of low orders are so short that the calls between them fetch enough.
DG2D_INLINE void fetch_meanwhile(Sizes s, const Element *e) {
    if (s.n > 3) fetch_some(e->spec.fetcher);
}

// The flux at a point, along xi and eta.
typedef struct {
    Lanes xi, eta;
} Contravariant;

// At place k of the cell's fluxes, whose y parts are `across` further on.
DG2D_INLINE Contravariant contravariant(const Lanes *metric, Fluxes fluxes, ptrdiff_t k,
                                        ptrdiff_t across) {
    Lanes x = load_once(fluxes.cell + k), y = load_once(fluxes.cell + across + k);
    if (fluxes.viscous) x += fluxes.viscous[k], y += fluxes.viscous[across + k];
    return (Contravariant){metric[0] * x + metric[1] * y, metric[2] * x + metric[3] * y};
}

// From the derivatives along xi and eta to out[0] and out[stride], along x and y.
DG2D_INLINE void store_gradient(const Lanes *metric, Lanes dxi, Lanes deta, Lanes *out,
                                ptrdiff_t stride) {
    const Lanes x = metric[0] * dxi + metric[2] * deta, y = metric[1] * dxi + metric[3] * deta;
    out[0] = x, out[stride] = y;
}

// At place k of the edges' values, which is on that edge.
DG2D_INLINE Lanes weighted_jump(State state, int edge, ptrdiff_t k) {
    return state.weight[edge] * (state.outer[k] - state.at_edges[k]);
}
