#include "dg/kernel/quad.h"
#include "dg/kernel/unrolled.h"

#define SHAPE DG2D_QUAD

DG2D_INLINE void interpolate_with(int n, int m, const Element *e, const Lanes *nodal,
                                  Lanes *restrict out) {
    const double *value = ((const QuadTables *)e->tables)->value;
    const size_t nc = e->nc;
    for (size_t c = 0; c < nc; c++) {
        fetch_some(e->spec.fetcher);
        Lanes v[MAX_NODES];
        load_strided(n * n, nodal + c, nc, v);
        LOOP (row, m) {
            Lanes line[MAX_EDGE_NODES];
            EACH (i, n) line[i] = value[(size_t)row * n] * v[i];
            EACH (k, n * (n - 1)) line[k % n] += value[row * n + 1 + k / n] * v[n + k];
            OPAQUE(value);
            for (int q = 0; q < m; q++) *out++ = dot(n, value + (size_t)q * n, line);
        }
    }
}

DG2D_INLINE void interpolate(int n, const Element *e, const Lanes *nodal, Lanes *out) {
    const int m = ((const QuadTables *)e->tables)->side;
    if (SPECIALISED(n) && m == n)
        interpolate_with(n, n, e, nodal, out);
    else
        interpolate_with(n, m, e, nodal, out);
}

// Edges 1 and 3 cross the xi direction; 0 and 3 lie at its start; 2 and 3 run against the axes.
DG2D_INLINE int edge_point_along_axis(int m, int edge, int q) {
    return edge * m + (edge < 2 ? q : m - 1 - q);
}

// The values of an edge, with its scale if there is one, as a polynomial along its axis.
DG2D_INLINE void project_edge(int n, int m, const EdgeLifting *lifting, int edge, const Lanes *flux,
                              size_t stride, const Lanes *scale, size_t varies, Lanes *line) {
    const double *along = lifting->along;
    OPAQUE(along);
    EACH (k, n) line[k] = (Lanes){0};
    for (int q = 0; q < m; q++) {
        const int point = edge_point_along_axis(m, edge, q);
        Lanes value = flux[point * stride];
        if (scale) value *= scale[varies ? point : edge];
        EACH (k, n) line[k] += along[q * n + k] * value;
    }
}

DG2D_INLINE void lift_edge(int n, const EdgeLifting *lifting, int edge, const Lanes *line,
                           Lanes *sum) {
    const double *end = lifting->ends + (edge == 1 || edge == 2 ? n : 0);
    OPAQUE(end);
    EACH (j, n)
        EACH (i, n) sum[j * n + i] += edge % 2 ? end[i] * line[j] : end[j] * line[i];
}

// If `aligned`, each row of points ends in points of edges 1 and 3.
DG2D_INLINE void integrate_with(int n, int m, int per_edge, bool aligned, size_t varies,
                                const Element *e, const Mapping *mapping, const Lanes *flux,
                                const Lanes *edge_flux, Lanes *restrict sums) {
    const QuadTables *tables = e->tables;
    const double *test = tables->test, *slope = tables->slope, *ends = tables->to_sums.ends;
    const Lanes *scale = mapping->scale;
    const size_t nc = e->nc;
    const Lanes *x = flux, *y = flux + nc * m * m;
    for (size_t c = 0; c < nc; c++, edge_flux += 4 * (size_t)per_edge) {
        Lanes sum[MAX_NODES], line[MAX_EDGE_NODES];
        const Lanes *at = mapping->metric;
        EACH (k, n * n) sum[k] = (Lanes){0};
        LOOP (row, m) {
            Lanes across[MAX_EDGE_NODES];
            fetch_some(e->spec.fetcher);
            OPAQUE(test);
            OPAQUE(slope);
            OPAQUE(ends);
            EACH (i, n) line[i] = across[i] = (Lanes){0};
            for (int q = 0; q < m; q++, x++, y++, at += 4 * varies) {
                const Lanes xi = at[0] * *x + at[1] * *y, eta = at[2] * *x + at[3] * *y;
                EACH (i, n) line[i] += slope[q * n + i] * xi, across[i] += test[q * n + i] * eta;
            }
            if (aligned) {
                const int left = 4 * m - 1 - row, right = m + row;
                const Lanes start = edge_flux[left] * scale[varies ? left : 3];
                const Lanes end = edge_flux[right] * scale[varies ? right : 1];
                EACH (i, n) line[i] += ends[i] * start, line[i] += ends[n + i] * end;
            }
            EACH (j, n)
                EACH (i, n) sum[j * n + i] += test[row * n + j] * line[i];
            EACH (j, n)
                EACH (i, n) sum[j * n + i] += slope[row * n + j] * across[i];
        }
        EACH (edge, 4) {
            if (aligned && edge % 2) continue;
            project_edge(n, per_edge, &tables->to_sums, edge, edge_flux, 1, scale, varies, line);
            lift_edge(n, &tables->to_sums, edge, line, sum);
        }
        store_strided(n * n, sum, nc, sums + c);
    }
}

DG2D_INLINE void integrate(int n, const Element *e, const Mapping *mapping, const Lanes *flux,
                           const Lanes *edge_flux, Lanes *sums) {
    const int m = ((const QuadTables *)e->tables)->side;
    if (SPECIALISED(n) && m == n && e->per_edge == n && !mapping->varies)
        integrate_with(n, n, n, true, 0, e, mapping, flux, edge_flux, sums);
    else
        integrate_with(n, m, e->per_edge, m == e->per_edge, mapping->varies, e, mapping, flux,
                       edge_flux, sums);
}

DG2D_INLINE void integrate_inflow(int n, const Element *e, const Lanes *inflow, Lanes factor,
                                  Lanes *sums) {
    const EdgeLifting *lifting = &((const QuadTables *)e->tables)->to_sums;
    const size_t nc = e->nc;
    for (size_t c = 0; c < nc; c++) {
        fetch_some(e->spec.fetcher);
        Lanes sum[MAX_NODES], line[MAX_EDGE_NODES];
        load_strided(n * n, sums + c, nc, sum);
        EACH (edge, 4) {
            project_edge(n, e->per_edge, lifting, edge, inflow + c, nc, NULL, 0, line);
            EACH (k, n) line[k] *= -factor;
            lift_edge(n, lifting, edge, line, sum);
        }
        store_strided(n * n, sum, nc, sums + c);
    }
}

// The node at place k along direction d, in line `line`.
DG2D_INLINE int node_along(int n, int d, int line, int k) {
    return d ? k * n + line : line * n + k;
}

// Sets one component's lifted derivative along d at the nodes, and what the edges take of it:
// on_edge[edge][k], counterclockwise.
DG2D_INLINE void differentiate_along(int n, int d, const Element *e, const Lanes *nodal,
                                     const Lanes *jump, Lanes *lifted, Lanes *on_edge) {
    const QuadTables *tables = e->tables;
    const double *ends = tables->to_nodes.ends;
    const size_t nc = e->nc;
    const int start_edge = d ? 0 : 3, end_edge = d ? 2 : 1;
    Lanes start[MAX_EDGE_NODES], end[MAX_EDGE_NODES];
    project_edge(n, e->per_edge, &tables->to_nodes, start_edge, jump, nc, NULL, 0, start);
    project_edge(n, e->per_edge, &tables->to_nodes, end_edge, jump, nc, NULL, 0, end);
    const double own = e->spec.penalty * ends[0];
    LOOP (line, n) {
        Lanes v[MAX_EDGE_NODES], taken[MAX_EDGE_NODES];
        EACH (k, n) v[k] = nodal[node_along(n, d, line, k) * nc];
        EACH (k, n) {
            const Lanes plain = dot(n, tables->derivative + (size_t)k * n, v);
            const Lanes full = plain + ends[k] * start[line] - ends[n + k] * end[line];
            lifted[node_along(n, d, line, k) * nc] = full;
            taken[k] = e->spec.ldg ? full : plain;
        }
        on_edge[edge_point_along_axis(n, start_edge, line) * nc] = taken[0] + own * start[line];
        on_edge[edge_point_along_axis(n, end_edge, line) * nc] = taken[n - 1] - own * end[line];
        if (line == 0)
            EACH (k, n) on_edge[edge_point_along_axis(n, d ? 3 : 0, k) * nc] = taken[k];
        if (line == n - 1)
            EACH (k, n) on_edge[edge_point_along_axis(n, d ? 1 : 2, k) * nc] = taken[k];
    }
}

static void to_physical(const Lanes *metric, size_t step, size_t nc, size_t points, Lanes *q) {
    for (size_t i = 0; i < points; i++, metric += step) {
        const Lanes at[4] = {metric[0], metric[1], metric[2], metric[3]};
        for (size_t k = i; k < nc * points; k += points)
            store_gradient(at, q[k], q[nc * points + k], q + k, nc * points);
    }
}

DG2D_INLINE void differentiate(int n, const Element *e, const Mapping *mapping, const Lanes *nodal,
                               const Lanes *jump, Lanes *at_points, Lanes *at_edges) {
    Lanes *lifted = ((const QuadTables *)e->tables)->gradient;
    const size_t nc = e->nc, step = 4 * mapping->varies;
    LOOP (d, 2) {
        for (size_t c = 0; c < nc; c++)
            differentiate_along(n, d, e, nodal + c, jump + c, lifted + c, e->spare + c);
        e->kernels->interpolate(e, lifted, at_points + d * nc * e->points);
        e->kernels->trace(e, NULL, e->spare, NULL, at_edges + d * nc * e->edge_points);
    }
    to_physical(mapping->metric, step, nc, e->points, at_points);
    to_physical(mapping->metric + step * e->points, step, nc, e->edge_points, at_edges);
}

EACH_ORDER(KERNELS_OF_ORDER)
const Kernels QUAD_KERNELS[MAX_ORDER + 1] = {EACH_ORDER(KERNEL_NAMES)};
