#include "mesh/locator.h"

#include <float.h>

#include "mesh/boxtree.h"

enum { NEWTON_STEPS = 30, EDGE_SAMPLES = 16 };

static void clamp(dg2d_shape shape, double xi[2]) {
    double excess = shape == DG2D_TRIANGLE ? fmax(xi[0] + xi[1] - 1, 0) : 0;
    for (int d = 0; d < 2; d++) xi[d] = fmin(fmax(xi[d] - excess / 2, 0), 1);
}

static double diameter(const Geometry *g) {
    double longest = 0;
    for (int a = 1; a < shape_edges(g->shape); a++)
        for (int b = 0; b < a; b++)
            longest = fmax(longest, distance(g->node[corner_node(g->shape, g->order, a)],
                                             g->node[corner_node(g->shape, g->order, b)]));
    return longest;
}

static double rounding(const double point[2], double size) {
    return 1e-13 * size + 8 * DBL_EPSILON * (fabs(point[0]) + fabs(point[1]));
}

// Newton's method, kept inside the cell. Returns the distance that is left.
static double invert(const Geometry *geometry, const double point[2], double xi[2]) {
    double x[2], j[2][2];
    for (int step = 0; step < NEWTON_STEPS; step++) {
        geometry_point(geometry, xi, x, j);
        const double r[2] = {point[0] - x[0], point[1] - x[1]}, from[2] = {xi[0], xi[1]};
        const double determinant = j[0][0] * j[1][1] - j[0][1] * j[1][0];
        xi[0] += (j[1][1] * r[0] - j[0][1] * r[1]) / determinant;
        xi[1] += (j[0][0] * r[1] - j[1][0] * r[0]) / determinant;
        clamp(geometry->shape, xi);
        if (distance(from, xi) < 1e-11) break;
    }
    geometry_point(geometry, xi, x, NULL);
    return distance(x, point);
}

static double nearest_on_curve(int order, const double (*nodes)[2], const double point[2],
                               double *where) {
    const int samples = order == 1 ? 1 : EDGE_SAMPLES;
    double x[2], tangent[2], best = INFINITY;
    for (int k = 0; k <= samples; k++) {
        curve_point(order, nodes, (double)k / samples, x, NULL);
        if (distance(x, point) < best) best = distance(x, point), *where = (double)k / samples;
    }
    double s = *where;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        curve_point(order, nodes, s, x, tangent);
        if (distance(x, point) < best) best = distance(x, point), *where = s;
        double move = ((point[0] - x[0]) * tangent[0] + (point[1] - x[1]) * tangent[1]) /
                      (tangent[0] * tangent[0] + tangent[1] * tangent[1]);
        double next = fmin(fmax(s + move, 0), 1);
        if (fabs(next - s) < 1e-15) break;
        s = next;
    }
    return best;
}

double geometry_nearest(const Geometry *geometry, const double point[2], double xi[2]) {
    const double noise = rounding(point, diameter(geometry));
    xi[0] = xi[1] = geometry->shape == DG2D_QUAD ? 0.5 : 1. / 3;
    double best = invert(geometry, point, xi);
    for (int e = 0; e < shape_edges(geometry->shape) && best > noise; e++) {
        double nodes[MAX_EDGE_NODES][2], s = 0, at[2];
        geometry_edge(geometry, e, nodes);
        double away = nearest_on_curve(geometry->order, nodes, point, &s);
        edge_point(geometry->shape, e, s, at);
        if (away < best) best = away, copy_point(xi, at);
    }
    if (best > noise && geometry->order > 1) { // from the middle, Newton may stick at an edge
        double at[2] = {xi[0], xi[1]}, away = invert(geometry, point, at);
        if (away < best) best = away, copy_point(xi, at);
    }
    return best > noise ? best : 0;
}

// A curve stays near its nodes: within their second differences, with room to spare.
static Box geometry_box(const Geometry *geometry) {
    double bend = 0, nodes[MAX_EDGE_NODES][2];
    for (int e = 0; geometry->order > 1 && e < shape_edges(geometry->shape); e++) {
        geometry_edge(geometry, e, nodes);
        for (int k = 1; k < geometry->order; k++)
            for (int d = 0; d < 2; d++)
                bend = fmax(bend, fabs(nodes[k - 1][d] - 2 * nodes[k][d] + nodes[k + 1][d]));
    }
    return box_of(geometry->node, shape_nodes(geometry->shape, geometry->order),
                  bend + rounding(geometry->node[0], diameter(geometry)));
}

// With all points that count as inside the cell.
static Box cell_box(const void *context, int cell) {
    const Locator *locator = context;
    Geometry geometry;
    locator->source(locator->context, cell, &geometry);
    Box box = geometry_box(&geometry);
    const double margin = LOCATE_TOLERANCE * diameter(&geometry);
    for (int d = 0; d < 2; d++) box.low[d] -= margin, box.high[d] += margin;
    return box;
}

int locator_create(Pool *pool, int cells, CellSource *source, const void *context,
                   Locator *locator) {
    *locator = (Locator){.source = source, .context = context};
    return box_tree_create(pool, cells, cell_box, locator, &locator->tree);
}

typedef struct {
    const Locator *locator;
    const double *point;
    Location best;
    double away;
    int64_t number;
    bool close_only; // to cells within the tolerance
} Query;

static double consider(void *context, int cell) {
    Query *query = context;
    Geometry geometry;
    const int64_t number = query->locator->source(query->locator->context, cell, &geometry);
    const Box box = geometry_box(&geometry);
    const double size = diameter(&geometry);
    const double reach =
        query->close_only ? fmin(query->away, LOCATE_TOLERANCE * size) : query->away;
    for (int d = 0; d < 2; d++)
        if (fmax(box.low[d] - query->point[d], query->point[d] - box.high[d]) > reach)
            return query->away;
    double xi[2], away = geometry_nearest(&geometry, query->point, xi);
    if (away <= reach && (away < query->away || number < query->number)) {
        query->best = (Location){cell, {xi[0], xi[1]}, away / size};
        query->away = away, query->number = number;
    }
    return query->away;
}

Location locator_find(const Locator *locator, const double point[2]) {
    Query query = {locator, point, {.cell = -1, .outside = INFINITY}, INFINITY, INT64_MAX, false};
    if (isfinite(point[0]) && isfinite(point[1]))
        box_tree_near(locator->tree, point, consider, &query);
    return query.best;
}

// No other cell can claim a point that is well inside one.
static int holds_well(void *context, int cell) {
    Query *query = context;
    const double *point = query->point;
    Geometry g;
    query->locator->source(query->locator->context, cell, &g);
    const Box box = box_of(g.node, shape_nodes(g.shape, g.order), 0);
    if (!boxes_meet(&box, &(Box){{point[0], point[1]}, {point[0], point[1]}}, 0)) return false;
    const double middle = g.shape == DG2D_QUAD ? 0.5 : 1. / 3;
    double xi[2] = {middle, middle};
    if (!(invert(&g, point, xi) <= rounding(point, diameter(&g)))) return false;
    const double far = g.shape == DG2D_QUAD ? fmax(xi[0], xi[1]) : xi[0] + xi[1];
    if (fmin(fmin(xi[0], xi[1]), 1 - far) <= 1e-4) return false;
    query->best = (Location){cell, {xi[0], xi[1]}, 0};
    return true;
}

static int consider_each(void *context, int cell) {
    return consider(context, cell), 0;
}

Location locator_find_close(const Locator *locator, const double point[2]) {
    Query query = {locator, point, {.cell = -1, .outside = INFINITY}, INFINITY, INT64_MAX, true};
    const Box at = {{point[0], point[1]}, {point[0], point[1]}};
    if (!box_tree_within(locator->tree, &at, holds_well, &query))
        box_tree_within(locator->tree, &at, consider_each, &query);
    return query.best;
}
