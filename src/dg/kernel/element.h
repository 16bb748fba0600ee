// A reference cell with its rules, and the linear maps of the residual on it.
#pragma once

#include "dg/kernel/linear_map.h"
#include "master/rule.h"

typedef struct {
    dg2d_shape shape;
    int order, nc, edges;
    int nodes, edge_nodes;       // in the cell, and on one edge
    int points, per_edge;        // of the cell's rule, and of one edge's
    int edge_points;             // of all edges, each counterclockwise
    int sums;                    // the integrals of a residual before `finish`
    int flux_points;             // the length of `integrate`'s input, its own room included
    int spare_points;            // the most that any map needs in between
    double (*xi)[2];             // [points + edge_points]
    double *weight;              // likewise
    double normal[MAX_EDGES][2]; // outward, and as long as the edge
    double *reference_mass;      // [nodes][nodes]

    // Callbacks' layout is [component][point]; all else is [point][component].
    LinearMap interpolate; // nodes to points, for callbacks
    LinearMap trace;       // nodes to edge points, for callbacks
    LinearMap trace_outer; // [edge][edge node] to edge points, for callbacks

    // The input is the xi flux at the points, the eta flux, then the flux out of the edge points.
    LinearMap integrate;        // to sums
    LinearMap integrate_edges;  // adds the edges' part alone
    LinearMap integrate_source; // adds values at the points
    LinearMap finish[2];        // sums to nodal values, and to moments; no product is the identity

    LinearMap gradient;     // nodes to [xi, eta][node]
    LinearMap lift;         // adds to that the lifting of jumps at edge points
    LinearMap lift_on_edge; // each edge's own lifting at its points, for callbacks
    LinearMap edge_moments; // edge points to [edge][edge node]
} Element;

int element_create(Pool *pool, dg2d_shape shape, int order, int nc, int degree, int edge_degree,
                   Element **element);

// For element_create: each shape's own maps and sizes. `lifting` is [nodes][edge_points]: the
// inverse mass matrix times the weighted basis.
int triangle_maps(Pool *pool, Element *element, const double *lifting);
int quad_maps(Pool *pool, Element *element);
