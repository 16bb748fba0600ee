// The Kernels of element.h for quads, by sum factorisation (Orszag 1980) on folded lines (line.h).
// The basis is phi_ij = l_i(xi) l_j(eta), with n nodes and m points on a line. With M1 the line's
// mass matrix and w its weights, the tables are
//
//     B_qi = l_i(s_q) (value),    T = M1^-1 B^T w (test),    S = M1^-1 B'^T w (slope).
//
// In T and S the basis is that of the sums, which may be at the points (see Element's to_nodes).
#include "dg/kernel/edge_kernels.h"
#include "dg/kernel/quad.h"

#define SHAPE DG2D_QUAD

DG2D_INLINE Sizes sizes(const Element *e, int order, Rules rules, bool four) {
    const int n = order + 1;
    const bool known = rules != ANY_RULES;
    const ptrdiff_t side =
        known ? n + (rules == WIDER_RULES) : ((const QuadTables *)e->tables)->side;
    return (Sizes){.shape = SHAPE,
                   .four = known && four,
                   .n = n,
                   .usual = rules == USUAL_RULES,
                   .nc = known && four ? 4 : e->nc,
                   .points = side * side,
                   .per_edge = known ? n : e->per_edge,
                   .side = side};
}

// The node at place k along direction d, in line `line`; or likewise the point.
DG2D_INLINE ptrdiff_t place_along(ptrdiff_t n, int d, ptrdiff_t line, ptrdiff_t k) {
    return d ? k * n + line : line * n + k;
}

// Edges 1 and 3 cross the xi direction; 0 and 3 lie at its start; 2 and 3 run against the axes.
DG2D_INLINE ptrdiff_t edge_point_along_axis(ptrdiff_t m, int edge, ptrdiff_t q) {
    return edge * m + (edge < 2 ? q : m - 1 - q);
}

// One component on the m lines of points that run along direction d: lines[r][node along d].
DG2D_INLINE void interpolate_across(Sizes s, int d, const Lanes *value, const Lanes *nodal,
                                    Lanes *lines) {
    SOME (i, s.n) {
        Lanes line[MAX_EDGE_NODES];
        EACH (k, s.n) line[k] = nodal[place_along(s.n, d, k, i) * s.nc];
        interpolate_line(s.n, s.side, value, line, lines + i, s.n);
    }
}

// One component's values on an n by n lattice, `stride` apart, each times a factor if there are
// any.
typedef struct {
    const Lanes *value;
    ptrdiff_t stride;
    const Lanes *factor;
} Lattice;

// out[(r m + q) stride] = sum_i matrix_qi (sum_j matrix_rj from_ij)
DG2D_INLINE void interpolate_lattice(int n, ptrdiff_t m, const Lanes *matrix, Lattice from,
                                     Lanes *out, ptrdiff_t stride) {
    Lanes rows[MAX_LINE_POINTS * MAX_EDGE_NODES], line[MAX_EDGE_NODES];
    SOME (i, n) {
        EACH (k, n) line[k] = load_once(from.value + (k * n + i) * from.stride);
        if (from.factor)
            EACH (k, n) line[k] *= from.factor[k * n + i];
        interpolate_line(n, m, matrix, line, rows + i, n);
    }
    SOME (r, m) {
        EACH (i, n) line[i] = rows[r * n + i];
        interpolate_line(n, m, matrix, line, out + r * m * stride, stride);
    }
}

DG2D_INLINE void interpolate(Sizes s, const Element *e, const Lanes *nodal, Lanes *out) {
    const Lanes *value = ((const QuadTables *)e->tables)->value;
    SOME (c, s.nc) {
        fetch_meanwhile(s, e);
        interpolate_lattice(s.n, s.side, value, (Lattice){nodal + c, s.nc, NULL},
                            out + c * s.points, 1);
    }
}

DG2D_INLINE void to_nodes(int n, ptrdiff_t nc, const Element *e, const Lanes *sums,
                          const Lanes *factor, Lanes *nodal) {
    const Lanes *matrix = ((const QuadTables *)e->tables)->to_nodes;
    SOME (c, nc) interpolate_lattice(n, n, matrix, (Lattice){sums + c, nc, factor}, nodal + c, nc);
}

DG2D_INLINE void clear(int n, Lanes *line) {
    EACH (i, n) line[i] = EMPTY_SUM;
}

// Adds to a folded line what two mirror images give it, through a matrix of that symmetry.
DG2D_INLINE void add_images(int n, int symmetry, const Lanes *column, Lanes first, Lanes second,
                            Lanes *line) {
    fold(&first, &second);
    EACH (i, n) line[i] += column[i] * (is_even_part(n, i) == (symmetry == EVEN) ? first : second);
}

DG2D_INLINE void add_middle(int n, int symmetry, const Lanes *column, Lanes value, Lanes *line) {
    EACH (i, n)
        if (is_even_part(n, i) == (symmetry == EVEN)) line[i] += column[i] * value;
}

// One component's values on the edges, times the edge Jacobian if `mapping` is set.
typedef struct {
    const Lanes *value;
    ptrdiff_t stride;
    const Mapping *mapping;
} EdgeValues;

DG2D_INLINE Lanes edge_value(Sizes s, EdgeValues v, int edge, ptrdiff_t q) {
    const ptrdiff_t point = edge_point_along_axis(s.per_edge, edge, q);
    const Lanes value = v.value[point * v.stride];
    return v.mapping ? value * v.mapping->edge_jacobian[v.mapping->varies ? point : edge] : value;
}

// An edge's values as a folded polynomial along its axis: line_i = sum_q T_iq v_q.
DG2D_INLINE void project_edge(Sizes s, const QuadTables *tables, EdgeValues v, int edge,
                              Lanes *line) {
    const ptrdiff_t m = s.per_edge;
    const Lanes *test = tables->edge_test;
    clear(s.n, line);
    SOME (q, m / 2)
        add_images(s.n, EVEN, test + q * s.n, edge_value(s, v, edge, q),
                   edge_value(s, v, edge, m - 1 - q), line);
    if (m % 2) add_middle(s.n, EVEN, test + m / 2 * s.n, edge_value(s, v, edge, m / 2), line);
}

// With the usual rules the sums are at the points, so T is the identity. Each line of points
// along direction d gives itself S F, less what leaves at its two ends; or only that, times a
// factor.
DG2D_INLINE void integrate_lines(Sizes s, int d, const QuadTables *tables, Mapping mapping,
                                 Fluxes fluxes, EdgeValues edges, const Lanes *factor,
                                 Lanes *sums) {
    const int n = s.n;
    const Lanes *slope = tables->slope, *ends = tables->ends;
    EACH (r, n) {
        Lanes flux[MAX_EDGE_NODES], line[MAX_EDGE_NODES];
        if (n > 4) {
            OPAQUE(slope);
            OPAQUE(ends);
        }
        Lanes start = edge_value(s, edges, d ? 0 : 3, r), end = edge_value(s, edges, d ? 2 : 1, r);
        if (factor) start *= *factor, end *= *factor;
        clear(n, line);
        add_images(n, EVEN, ends, load_once(&start), load_once(&end), line);
        EACH (q, factor ? 0 : n) {
            const ptrdiff_t point = place_along(n, d, r, q);
            const Contravariant both = contravariant(mapping.metric + 4 * mapping.varies * point,
                                                     fluxes, point, s.nc * s.points);
            flux[q] = d ? both.eta : both.xi;
        }
        if (!factor && n == 2) // the even function is a constant, and has no slope
            line[1] += slope[1] * (flux[0] + flux[1]);
        else
            EACH (q, factor ? 0 : n / 2)
                add_images(n, ODD, slope + q * n, flux[q], flux[n - 1 - q], line);
        if (!factor && n % 2) add_middle(n, ODD, slope + n / 2 * n, flux[n / 2], line);
        fold_line(n, line);
        EACH (q, n) {
            Lanes *sum = sums + place_along(n, d, r, q) * s.nc;
            *sum = d || factor ? *sum + line[q] : line[q];
        }
    }
}

DG2D_INLINE void integrate_at_points(Sizes s, const Element *e, Mapping mapping, Fluxes fluxes,
                                     const Lanes *factor, Lanes *sums) {
    EACH (d, 2) {
        Fluxes at = fluxes;
        LOOP (c, s.nc) {
            const EdgeValues edges = factor ? (EdgeValues){at.edge + c, s.nc, NULL}
                                            : (EdgeValues){at.edge + 4 * s.n * c, 1, &mapping};
            if (mapping.varies) {
                OPAQUE(mapping.metric);
                OPAQUE(mapping.edge_jacobian);
            }
            fetch_meanwhile(s, e);
            integrate_lines(s, d, e->tables, mapping, at, edges, factor, sums + c);
            if (!factor) at.cell += s.points;
            if (fluxes.viscous) at.viscous += s.points;
        }
    }
}

// With other rules. Along xi, for each row r of points: a_ir = sum_q S_iq Fxi_qr and
// b_ir = sum_q T_iq Feta_qr, folded.
DG2D_INLINE void integrate_rows(Sizes s, const QuadTables *tables, Mapping mapping, Fluxes fluxes,
                                ptrdiff_t c, Lanes *rows) {
    const int n = s.n;
    const ptrdiff_t m = s.side, step = 4 * mapping.varies, across = s.nc * s.points;
    const Lanes *test = tables->test, *slope = tables->slope;
    SOME (row, m) {
        const Lanes *metric = mapping.metric + step * m * row;
        const ptrdiff_t first = c * s.points + m * row;
        Lanes line[2 * MAX_EDGE_NODES];
        clear(2 * n, line);
        SOME (q, m / 2) {
            const ptrdiff_t image = m - 1 - q;
            const Contravariant a = contravariant(metric + step * q, fluxes, first + q, across);
            const Contravariant b =
                contravariant(metric + step * image, fluxes, first + image, across);
            add_images(n, ODD, slope + q * n, a.xi, b.xi, line);
            add_images(n, EVEN, test + q * n, a.eta, b.eta, line + n);
        }
        if (m % 2) {
            const ptrdiff_t q = m / 2;
            const Contravariant a = contravariant(metric + step * q, fluxes, first + q, across);
            add_middle(n, ODD, slope + q * n, a.xi, line);
            add_middle(n, EVEN, test + q * n, a.eta, line + n);
        }
        EACH (i, 2 * n) rows[2 * n * row + i] = line[i];
    }
}

// Along eta, for one i: sum_j += sum_r (T_jr a_ir + S_jr b_ir), less what leaves through the bottom
// and the top. The result is still folded along xi.
DG2D_INLINE void integrate_column(int n, ptrdiff_t m, const QuadTables *tables, const Lanes *rows,
                                  Lanes bottom, Lanes top, Lanes *sum) {
    const Lanes *test = tables->test, *slope = tables->slope;
    add_images(n, EVEN, tables->ends, bottom, top, sum);
    SOME (q, m / 2) {
        const Lanes *row = rows + 2 * n * q, *image = rows + 2 * n * (m - 1 - q);
        add_images(n, EVEN, test + q * n, row[0], image[0], sum);
        add_images(n, ODD, slope + q * n, row[n], image[n], sum);
    }
    if (m % 2) {
        add_middle(n, EVEN, test + m / 2 * n, rows[n * (m - 1)], sum);
        add_middle(n, ODD, slope + m / 2 * n, rows[n * m], sum);
    }
    fold_line(n, sum);
}

// Sets one component's sums from m rows, and from the edges. With a factor, adds that many times
// them.
DG2D_INLINE void integrate_columns(Sizes s, const QuadTables *tables, ptrdiff_t m,
                                   const Lanes *rows, EdgeValues edges, const Lanes *factor,
                                   Lanes *sums) {
    const int n = s.n;
    Lanes edge[MAX_EDGES][MAX_EDGE_NODES];
    EACH (k, MAX_EDGES) project_edge(s, tables, edges, k, edge[k]);
    EACH (j, n) fold(&edge[3][j], &edge[1][j]);
    SOME (i, (n + 1) / 2) {
        Lanes column[2][MAX_EDGE_NODES];
        const bool middle = n % 2 && 2 * i + 1 == n;
        EACH (side, 2) {
            const ptrdiff_t entry = side ? n - 1 - i : i;
            clear(n, column[side]);
            if (side && middle) continue;
            EACH (j, n) column[side][j] += tables->ends[entry] * edge[side ? 1 : 3][j];
            integrate_column(n, m, tables, rows + entry, edge[0][entry], edge[2][entry],
                             column[side]);
        }
        EACH (j, n) {
            fold(&column[0][j], &column[1][j]);
            EACH (side, 2) {
                Lanes *to = sums + (j * n + (side ? n - 1 - i : i)) * s.nc;
                if (side && middle) continue;
                *to = factor ? *to + *factor * column[side][j] : column[side][j];
            }
        }
    }
}

DG2D_INLINE void integrate_usual(Sizes s, const Element *e, Mapping mapping, ptrdiff_t varies,
                                 Fluxes fluxes, Lanes *sums) {
    mapping.varies = varies;
    if (fluxes.viscous)
        integrate_at_points(s, e, mapping, fluxes, NULL, sums);
    else
        integrate_at_points(s, e, mapping, (Fluxes){fluxes.cell, fluxes.edge, NULL}, NULL, sums);
}

DG2D_INLINE void integrate(Sizes s, const Element *e, Mapping mapping, Fluxes fluxes, Lanes *sums) {
    if (s.usual) {
        mapping.varies ? integrate_usual(s, e, mapping, 1, fluxes, sums)
                       : integrate_usual(s, e, mapping, 0, fluxes, sums);
        return;
    }
    LOOP (c, s.nc) {
        Lanes rows[2 * MAX_LINE_POINTS * MAX_EDGE_NODES];
        const EdgeValues edges = {fluxes.edge + 4 * s.per_edge * c, 1, &mapping};
        fetch_meanwhile(s, e);
        integrate_rows(s, e->tables, mapping, fluxes, c, rows);
        fetch_meanwhile(s, e);
        integrate_columns(s, e->tables, s.side, rows, edges, NULL, sums + c);
    }
}

DG2D_INLINE void integrate_incoming(Sizes s, const Element *e, const Lanes *incoming, Lanes factor,
                                    Lanes *sums) {
    if (s.usual) {
        integrate_at_points(s, e, (Mapping){0}, (Fluxes){.edge = incoming}, &factor, sums);
        return;
    }
    LOOP (c, s.nc) {
        fetch_meanwhile(s, e);
        integrate_columns(s, e->tables, 0, incoming, (EdgeValues){incoming + c, s.nc, NULL},
                          &factor, sums + c);
    }
}

// The jumps of the two edges that cross direction d, projected onto the polynomials, where line r
// of points meets them. The two lines after those are the other edges, and only LDG needs them.
DG2D_INLINE void project_jumps(Sizes s, int d, const Element *e, State state, ptrdiff_t r,
                               Lanes *start, Lanes *end) {
    const double *row = ((const QuadTables *)e->tables)->projection + r * s.per_edge;
    const int edge[2] = {d ? 0 : 3, d ? 2 : 1};
    Lanes sum[2] = {{0}, {0}};
    if (s.usual && r < s.n)
        EACH (k, 2) sum[k] = weighted_jump(state, edge[k], edge_point_along_axis(s.n, edge[k], r));
    else if (r < s.side && IS_CONSTANT(s.per_edge))
        EACH (q, s.n)
            EACH (k, 2)
                sum[k] +=
                    row[q] * weighted_jump(state, edge[k], edge_point_along_axis(s.n, edge[k], q));
    else if (r < s.side || e->spec.ldg)
        LOOP (q, s.per_edge)
            EACH (k, 2)
                sum[k] += row[q] * weighted_jump(state, edge[k],
                                                 edge_point_along_axis(s.per_edge, edge[k], q));
    *start = sum[0], *end = sum[1];
}

// Where one component's gradient goes.
typedef struct {
    Lanes *out;
    ptrdiff_t across; // from x to y
    const Lanes *metric;
    ptrdiff_t step;
} Gradient;

// The derivative along xi waits in the place of that along x, until the one along eta is known.
DG2D_INLINE void put_derivative(int d, Gradient g, ptrdiff_t point, Lanes value) {
    if (d == 0)
        g.out[point] = value;
    else
        store_gradient(g.metric + g.step * point, g.out[point], value, g.out + point, g.across);
}

// One component's derivative along direction d, on each line of points and on the two edges that
// run along it. A line is its n values between the jumps at its two ends (see QuadTables).
DG2D_INLINE void differentiate_along(Sizes s, int d, const Element *e, State state, Gradient cell,
                                     Gradient edges) {
    const QuadTables *tables = e->tables;
    const int n = s.n, start = d ? 0 : 3, end = d ? 2 : 1;
    const ptrdiff_t m = s.side, per_edge = s.per_edge;
    Lanes lines[MAX_LINE_POINTS * MAX_EDGE_NODES], line[MAX_EDGE_NODES + 2];
    Lanes slope[MAX_LINE_POINTS], ends[2][MAX_LINE_POINTS];
    fetch_meanwhile(s, e);
    if (!s.usual) interpolate_across(s, d, tables->value, state.nodal, lines);
    const Lanes *lifted = tables->lifted, *at_ends = tables->lifted_at_ends;
    SOME (r, m) {
        if (n > 2) {
            OPAQUE(lifted);
            OPAQUE(at_ends);
        }
        project_jumps(s, d, e, state, r, &line[0], &line[n + 1]);
        EACH (k, n)
            line[k + 1] =
                s.usual ? load_once(state.at_points + place_along(n, d, r, k)) : lines[r * n + k];
        fold_line(n + 2, line);
        evaluate_folded(n + 2, m, ODD, lifted, line, slope, 1);
        SOME (q, m) put_derivative(d, cell, place_along(m, d, r, q), slope[q]);
        evaluate_folded(n + 2, 2, ODD, at_ends, line, &ends[0][r], MAX_LINE_POINTS);
        EACH (k, s.usual ? 2 : 0)
            put_derivative(d, edges, edge_point_along_axis(m, k ? end : start, r), ends[k][r]);
    }
    // From the ends of the lines to the points of the edges' own rule.
    LOOP (q, s.usual ? 0 : per_edge) {
        Lanes sum[2] = {EMPTY_SUM, EMPTY_SUM};
        SOME (r, m)
            EACH (k, 2) sum[k] += tables->to_edge_points[q * m + r] * ends[k][r];
        EACH (k, 2)
            put_derivative(d, edges, edge_point_along_axis(per_edge, k ? end : start, q), sum[k]);
    }
    EACH (k, 2) {
        const int edge = d ? (k ? 1 : 3) : 2 * k;
        project_jumps(s, d, e, state, m + k, &line[0], &line[n + 1]);
        EACH (i, n)
            line[i + 1] = s.usual ? state.at_edges[edge_point_along_axis(n, edge, i)]
                                  : state.nodal[place_along(n, d, k * (n - 1), i) * s.nc];
        fold_line(n + 2, line);
        evaluate_folded(n + 2, per_edge, ODD, s.usual ? lifted : tables->lifted_on_edge, line,
                        slope, 1);
        SOME (q, per_edge)
            put_derivative(d, edges, edge_point_along_axis(per_edge, edge, q), slope[q]);
    }
}

DG2D_INLINE void differentiate_with(Sizes s, const Element *e, const Lanes *metric, ptrdiff_t step,
                                    State state, Lanes *at_points, Lanes *at_edges) {
    const ptrdiff_t around = 4 * s.per_edge;
    LOOP (c, s.nc) {
        if (s.n > 2) OPAQUE(metric);
        const Gradient cell = {at_points + c * s.points, s.nc * s.points, metric, step};
        const Gradient edges = {at_edges + c * around, s.nc * around, metric + step * s.points,
                                step};
        EACH (d, 2) differentiate_along(s, d, e, state, cell, edges);
        state.nodal++, state.at_points += s.points, state.at_edges += around, state.outer += around;
    }
}

DG2D_INLINE void differentiate(Sizes s, const Element *e, Mapping mapping, State state,
                               Lanes *at_points, Lanes *at_edges) {
    if (s.usual && !mapping.varies)
        differentiate_with(s, e, mapping.metric, 0, state, at_points, at_edges);
    else
        differentiate_with(s, e, mapping.metric, s.usual ? 4 : 4 * mapping.varies, state, at_points,
                           at_edges);
}

#define QUAD_PAIRS(DO) COMMON_PAIRS(DO) WIDER(DO, 2) WIDER(DO, 3) WIDER(DO, 4)
DEFINE_KERNEL_TABLE(QUAD_KERNELS, QUAD_PAIRS)

#define DEFINE_TO_NODES(name, p, nc)                                                               \
    static void to_nodes_##name(const Element *e, const Lanes *sums, const Lanes *factor,          \
                                Lanes *restrict nodal) {                                           \
        (p) <= MAX_USUAL_ORDER && !factor ? to_nodes((p) + 1, nc, e, sums, NULL, nodal)            \
                                          : to_nodes((p) + 1, nc, e, sums, factor, nodal);         \
    }
#define DEFINE_BOTH(p) DEFINE_TO_NODES(p, p, e->nc) DEFINE_TO_NODES(p##_four, p, 4)
#define NAME_BOTH(p) [p] = {to_nodes_##p, to_nodes_##p##_four},
EACH_ORDER(DEFINE_BOTH)
void (*const QUAD_TO_NODES[MAX_ORDER + 1][2])(const Element *, const Lanes *, const Lanes *,
                                              Lanes *) = {EACH_ORDER(NAME_BOTH)};
