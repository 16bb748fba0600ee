// The Kernels of element.h for triangles: dense products with the tables of triangle.h, which have
// the weights and the inverse of the reference mass matrix in them.
//
// Each product needs a load, and a processor does no more loads than products. So small orders go a
// component at a time, with its nodes in registers. Larger ones take four components together,
// which share each entry of a table.
#include "dg/kernel/edge_kernels.h"
#include "dg/kernel/triangle.h"

#define SHAPE DG2D_TRIANGLE
#define EACH_NODE(i, j)                                                                            \
    EACH (j, s.n)                                                                                  \
        EACH (i, s.n - (j))
#define NODE(i, j) lattice_node(SHAPE, s.n - 1, i, j)
#define NODES shape_nodes(SHAPE, s.n - 1)
#define EVEN_NODES ((NODES + (s.n + 1) / 2) / 2)
#define WIDTH (s.four ? 4 : 1) // components at a time

#define FITS_REGISTERS (NODES <= (LANES == 8 ? 21 : 10)) // of which AVX-512 has 32, and others 16

enum { MOST_NODES = MAX_EDGE_NODES * (MAX_EDGE_NODES + 1) / 2 };

DG2D_INLINE Sizes sizes(const Element *e, int order, Rules rules, bool four) {
    const bool usual = rules == USUAL_RULES;
    const int n = order + 1;
    const TriangleTables *tables = e->tables;
    return (Sizes){.shape = SHAPE,
                   .n = n,
                   .usual = usual,
                   .four = four,
                   .nc = four ? 4 : e->nc,
                   .points = usual ? USUAL_RULE[n - 1].count : e->points,
                   .per_edge = usual ? n : e->per_edge,
                   .pairs = usual ? USUAL_RULE[n - 1].pairs : tables->range[0].pairs};
}

DG2D_INLINE void load_nodes(Sizes s, const Lanes *nodal, Block *v) {
    EACH_NODE (i, j)
        EACH (c, i >= j ? WIDTH : 0) {
            Lanes node = load_once(nodal + NODE(i, j) * s.nc + c),
                  image = load_once(nodal + NODE(j, i) * s.nc + c);
            if (i > j) fold(&node, &image);
            v[NODE(i, j)][c] = node, v[NODE(j, i)][c] = image;
        }
}

// Adds an entry of a row times a folded value to the even or to the odd part.
DG2D_INLINE void add_product(Sizes s, bool even, double entry, const Lanes *value, Parts *sum) {
    EACH (c, WIDTH) *(even ? &sum[c].even : &sum[c].odd) += entry * value[c];
}

// A row times the nodes; or, if the others' entries are 0, times those of edges 1 and 2.
DG2D_INLINE void multiply_nodes(Sizes s, bool all, const double *row, Block *v, Parts *sum) {
    if (WIDTH > 1) OPAQUE(v);
    EACH (c, WIDTH) sum[c] = (Parts){EMPTY_SUM, EMPTY_SUM};
    EACH_NODE (i, j)
        if (all || i * j == 0) add_product(s, i >= j, row[NODE(i, j)], v[NODE(i, j)], sum);
}

// out_q = sum_i value_qi u_i. A point gets even + odd, and its mirror image even - odd.
DG2D_INLINE void interpolate(Sizes s, const Element *e, const Lanes *nodal, Lanes *out) {
    const double *value = ((const TriangleTables *)e->tables)->value;
    s.four &= !FITS_REGISTERS;
    for (ptrdiff_t first = 0; first < s.nc; first += WIDTH, out += WIDTH * s.points) {
        Block v[MOST_NODES];
        Parts sum[4];
        fetch_meanwhile(s, e);
        if (s.n > 2) OPAQUE(value);
        load_nodes(s, nodal + first, v);
        SOME (q, s.pairs) {
            multiply_nodes(s, true, value + q * NODES, v, sum);
            EACH (c, WIDTH) {
                out[c * s.points + q] = sum[c].even + sum[c].odd;
                out[c * s.points + s.points - 1 - q] = sum[c].even - sum[c].odd;
            }
        }
        for (ptrdiff_t q = s.pairs; q < s.points - s.pairs; q++) {
            multiply_nodes(s, true, value + q * NODES, v, sum);
            EACH (c, WIDTH) out[c * s.points + q] = sum[c].even;
        }
    }
}

// An integral is a sum of columns of a table, each times the sum or the difference of two values.
// One component's terms are added to its nodes at once. Those of four are listed first.
typedef struct {
    const void *table; // flux or wide_flux
    Lanes *node;       // [nodes], folded
    Block *terms;      // [column][even, odd]
    ptrdiff_t c;       // the component
} Integral;

DG2D_INLINE void add_term(Sizes s, Integral to, ptrdiff_t column, Lanes even, Lanes odd) {
    fold(&even, &odd);
    if (WIDTH > 1)
        to.terms[2 * column][to.c] = even, to.terms[2 * column + 1][to.c] = odd;
    else
        EACH_NODE (i, j) {
            const ptrdiff_t k = column * NODES + NODE(i, j);
            const Lanes term = i >= j ? even : odd;
            to.node[NODE(i, j)] += has_wide_flux(NODES) ? ((const Lanes *)to.table)[k] * term
                                                        : ((const double *)to.table)[k] * term;
        }
}

// With q' the mirror image of point q, d/deta there is d/dxi here, with the nodes mirrored. So
// column q takes Fxi_q and Feta_q'.
DG2D_INLINE void add_cell_terms(Sizes s, Integral to, Mapping mapping, Fluxes fluxes) {
    const ptrdiff_t step = 4 * mapping.varies, across = s.nc * s.points;
    const Lanes *metric = mapping.metric;
    const bool crowded = WIDTH == 1 && s.n > 3; // no registers are left for the metric
    // At order 1 the gradients are constants and the weights equal, so the columns are all the
    // same.
    if (s.usual && s.n == 2) {
        Lanes sum[2] = {EMPTY_SUM, EMPTY_SUM};
        EACH (k, 6) {
            sum[k % 2] += fluxes.cell[k % 2 * across + k / 2];
            if (fluxes.viscous) sum[k % 2] += fluxes.viscous[k % 2 * across + k / 2];
        }
        const Contravariant a = contravariant(metric, (Fluxes){.cell = sum}, 0, 1);
        add_term(s, to, 0, a.xi, a.eta);
        return;
    }
    SOME (q, s.pairs) {
        const ptrdiff_t image = s.points - 1 - q;
        if (crowded) OPAQUE(metric);
        const Contravariant a = contravariant(metric + step * q, fluxes, q, across);
        if (crowded) OPAQUE(metric);
        const Contravariant b = contravariant(metric + step * image, fluxes, image, across);
        add_term(s, to, 2 * q, a.xi, b.eta), add_term(s, to, 2 * q + 1, b.xi, a.eta);
    }
    for (ptrdiff_t q = s.pairs; q < s.points - s.pairs; q++) {
        if (crowded) OPAQUE(metric);
        const Contravariant a = contravariant(metric + step * q, fluxes, q, across);
        add_term(s, to, s.pairs + q, a.xi, a.eta);
    }
}

// From flux[edge point * stride], times the edge Jacobian if `mapping` is set.
DG2D_INLINE void add_edge_terms(Sizes s, Integral to, const Mapping *mapping, const Lanes *flux,
                                ptrdiff_t stride) {
    const ptrdiff_t m = s.per_edge, half = (m + 1) / 2;
    EACH (range, 2)
        SOME (k, range ? m : half) {
            const ptrdiff_t q = range * m + k, image = (range ? 3 * m : m) - 1 - k;
            Lanes a = flux[q * stride], b = flux[image * stride];
            if (mapping) {
                a *= mapping->edge_jacobian[mapping->varies ? q : range];
                b *= mapping->edge_jacobian[mapping->varies ? image : 2 * range];
            }
            add_term(s, to, s.points + range * half + k, load_once(&a), load_once(&b));
        }
}

DG2D_INLINE void store_sum(const Lanes *factor, Lanes value, Lanes *sum) {
    *sum = factor ? *sum + *factor * value : value;
}

// Three nodes and four components are enough sums for none to wait for another.
DG2D_INLINE void add_to_tile(const double *entry, const Lanes *term, Block *sum) {
    EACH (c, 4) {
        const Lanes value = load_once(term + c);
        EACH (r, TILE_NODES) sum[r][c] += entry[r] * value;
    }
}

// The product of the listed terms from column `first` on, as folded nodes in the order of
// `tiled_flux`.
DG2D_INLINE void sum_terms(Sizes s, const TriangleTables *tables, ptrdiff_t first, Block *terms,
                           Block *sum) {
    const ptrdiff_t columns = s.points + (s.per_edge + 1) / 2 + s.per_edge;
    const double *entry = tables->tiled_flux;
    LOOP (tile, tiles_for(EVEN_NODES) + tiles_for(NODES - EVEN_NODES)) {
        Block *term = terms + (tile >= tiles_for(EVEN_NODES)), rows[TILE_NODES];
        EACH (k, 4 * TILE_NODES) rows[k / 4][k % 4] = EMPTY_SUM;
        add_to_tile(entry + first * TILE_NODES, term[2 * first], rows);
        _Pragma("GCC unroll 1") for (ptrdiff_t k = first + 1; k < columns; k++)
            add_to_tile(entry + k * TILE_NODES, term[2 * k], rows);
        EACH (k, 4 * TILE_NODES) sum[tile * TILE_NODES + k / 4][k % 4] = rows[k / 4][k % 4];
        entry += columns * TILE_NODES;
    }
}

DG2D_INLINE void unfold_sums(Sizes s, Block *sum, const Lanes *factor, Lanes *sums) {
    LOOP (c, 4) {
        Block *even = sum, *odd = sum + tiles_for(EVEN_NODES) * TILE_NODES;
        EACH_NODE (i, j) {
            if (i < j) continue;
            Lanes first = (*even++)[c], image = i > j ? (*odd++)[c] : first;
            if (i > j) fold(&first, &image), store_sum(factor, image, sums + 4 * NODE(j, i) + c);
            store_sum(factor, first, sums + 4 * NODE(i, j) + c);
        }
    }
}

// Sets the sums to the integral of a cell's fluxes, or adds a factor times that of incoming ones.
DG2D_INLINE void integrate_with(Sizes s, const Element *e, Mapping mapping, Fluxes fluxes,
                                const Lanes *factor, Lanes *sums) {
    const TriangleTables *tables = e->tables;
    Lanes node[MOST_NODES];
    Integral to = {has_wide_flux(NODES) ? (void *)tables->wide_flux : tables->flux, node,
                   tables->terms, 0};
    s.four &= !FITS_REGISTERS;
    if (s.usual) mapping.varies = 0;
    LOOP (c, s.nc) {
        fetch_meanwhile(s, e);
        if (s.n > 2) OPAQUE(to.table);
        to.c = c;
        EACH (k, NODES) node[k] = EMPTY_SUM;
        if (factor)
            add_edge_terms(s, to, NULL, fluxes.edge + c, s.nc);
        else {
            add_cell_terms(s, to, mapping, fluxes);
            add_edge_terms(s, to, &mapping, fluxes.edge + 3 * s.per_edge * c, 1);
            fluxes.cell += s.points;
            if (fluxes.viscous) fluxes.viscous += s.points;
        }
        if (WIDTH > 1) continue;
        EACH_NODE (i, j) {
            if (i > j) fold(&node[NODE(i, j)], &node[NODE(j, i)]);
            store_sum(factor, node[NODE(i, j)], sums + NODE(i, j) * s.nc + c);
        }
    }
    if (WIDTH == 1) return;
    Block sum[MOST_NODES + 2 * TILE_NODES];
    sum_terms(s, tables, factor ? s.points : 0, to.terms, sum);
    unfold_sums(s, sum, factor, sums);
}

DG2D_INLINE void integrate(Sizes s, const Element *e, Mapping mapping, Fluxes fluxes, Lanes *sums) {
    if (s.usual && !fluxes.viscous)
        integrate_with(s, e, mapping, (Fluxes){fluxes.cell, fluxes.edge, NULL}, NULL, sums);
    else
        integrate_with(s, e, mapping, fluxes, NULL, sums);
}

DG2D_INLINE void integrate_incoming(Sizes s, const Element *e, const Lanes *incoming, Lanes factor,
                                    Lanes *sums) {
    integrate_with(s, e, (Mapping){0}, (Fluxes){.edge = incoming}, &factor, sums);
}

// At one of n Gauss points of each edge, whatever the edges' rule.
DG2D_INLINE Lanes jump_at(Sizes s, const TriangleTables *tables, State state, ptrdiff_t c, int k) {
    const int edge = k / s.n;
    const ptrdiff_t m = s.per_edge, first = (3 * c + edge) * m;
    if (s.usual) return weighted_jump(state, edge, first + k % s.n);
    Lanes sum = EMPTY_SUM;
    LOOP (q, m) sum += tables->shorten[k % s.n * m + q] * weighted_jump(state, edge, first + q);
    return sum;
}

DG2D_INLINE void load_jumps(Sizes s, const TriangleTables *tables, State state, ptrdiff_t first,
                            Block *jump) {
    const int n = s.n;
    LOOP (c, WIDTH) {
        Lanes v[3 * MAX_EDGE_NODES];
        if (s.usual)
            EACH (k, 3 * n) v[k] = jump_at(s, tables, state, first + c, k);
        else
            LOOP (k, 3 * n) v[k] = jump_at(s, tables, state, first + c, k);
        fold_line(n, v), fold_line(2 * n, v + n);
        EACH (k, 3 * n) jump[k][c] = v[k];
    }
}

// What `differentiate` reads, folded. Only the jumps from `first` to before `end` count.
typedef struct {
    Block *node, *jump;
    int first, end;
} Lifted;

// q_xi = gradient_q . (u, jump)
DG2D_INLINE void multiply_lifted(Sizes s, const double *row, Lifted v, Parts *sum) {
    multiply_nodes(s, true, row, v.node, sum);
    if (WIDTH > 1) OPAQUE(v.jump);
    EACH (k, 3 * s.n)
        if (k >= v.first && k < v.end)
            add_product(s, k < s.n ? is_even_part(s.n, k) : k < 2 * s.n, row[NODES + k], v.jump[k],
                        sum);
}

// The gradient at a range of points, which starts at `out` in an array of `points` a component.
DG2D_INLINE void differentiate_range(Sizes s, const Element *e, PointRange range, Mapping mapping,
                                     Lifted v, Lanes *out, ptrdiff_t points) {
    const ptrdiff_t step = 4 * mapping.varies, width = NODES + 3 * s.n, across = s.nc * points;
    const double *row = ((const TriangleTables *)e->tables)->gradient + width * range.first;
    const Lanes *metric = mapping.metric + step * range.first;
    Parts a[4], b[4];
    LOOP (q, range.pairs) {
        const ptrdiff_t image = range.count - 1 - q;
        if (s.four) fetch_meanwhile(s, e);
        // Without the jumps of edge 0, the image lies on edge 2, which runs along xi.
        if (v.first)
            multiply_nodes(s, false, row + width, v.node, b);
        else
            multiply_lifted(s, row + width, v, b);
        multiply_lifted(s, row, v, a);
        if (s.n > 2) OPAQUE(metric);
        const Lanes *at = metric + step * q, *at_image = metric + step * image;
        EACH (c, WIDTH) {
            store_gradient(at, a[c].even + a[c].odd, b[c].even - b[c].odd, out + c * points + q,
                           across);
            store_gradient(at_image, b[c].even + b[c].odd, a[c].even - a[c].odd,
                           out + c * points + image, across);
        }
        row += 2 * width;
    }
    LOOP (k, range.count - 2 * range.pairs) {
        const ptrdiff_t q = range.pairs + k;
        multiply_lifted(s, row + k * width, v, a);
        EACH (c, WIDTH)
            store_gradient(metric + step * q, a[c].even + a[c].odd, a[c].even - a[c].odd,
                           out + c * points + q, across);
    }
}

DG2D_INLINE void differentiate(Sizes s, const Element *e, Mapping mapping, State state,
                               Lanes *at_points, Lanes *at_edges) {
    const int n = s.n, m = s.per_edge, inside = s.points, around = 3 * m;
    const PointRange *range = ((const TriangleTables *)e->tables)->range;
    s.four &= NODES + 3 * s.n > (LANES == 8 ? 22 : 9); // else they fit the registers
    if (s.usual) mapping.varies = 0;
    for (ptrdiff_t first = 0; first < s.nc; first += WIDTH) {
        Lanes *cell = at_points + first * inside, *edges = at_edges + first * around;
        Block registers[MOST_NODES + 3 * MAX_EDGE_NODES];
        Block *node = WIDTH > 1 ? (Block *)state.room : registers, *jump = node + NODES;
        const Lifted all = {node, jump, 0, 3 * n};
        fetch_meanwhile(s, e);
        load_nodes(s, state.nodal + first, node);
        load_jumps(s, e->tables, state, first, jump);
        if (!s.usual || e->spec.ldg) {
            LOOP (k, RANGES)
                differentiate_range(s, e, range[k], mapping, all,
                                    k ? edges + (range[k].first - inside) : cell,
                                    k ? around : inside);
            continue;
        }
        // An edge's gradient has its own jumps alone, and the others' zeros can be skipped.
        differentiate_range(s, e, (PointRange){0, inside, s.pairs}, mapping, all, cell, inside);
        differentiate_range(s, e, (PointRange){inside, m, m / 2}, mapping,
                            (Lifted){node, jump, 0, n}, edges, around);
        differentiate_range(s, e, (PointRange){inside + m, 2 * m, m}, mapping,
                            (Lifted){node, jump, n, 3 * n}, edges + m, around);
    }
}

DEFINE_KERNEL_TABLE(TRIANGLE_KERNELS, COMMON_PAIRS)
