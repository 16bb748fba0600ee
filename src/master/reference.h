// The reference cells and their Lagrange bases.
//
// The triangle has corners (0,0), (1,0), (0,1), and edge k lies opposite corner k. The quad has
// corners (0,0), (1,0), (1,1), (0,1), and edge k starts at corner k. Edges run counterclockwise.
// Nodes go row by row, the first coordinate fastest. Nothing here needs MPI or PETSc started.
#pragma once

#include "dg2d/master.h"

enum {
    SHAPES = 2,
    MAX_EDGES = 4,
    MAX_ORDER = DG2D_MAX_ORDER,
    MAX_EDGE_NODES = MAX_ORDER + 1,
    MAX_NODES = MAX_EDGE_NODES * MAX_EDGE_NODES
};

static inline int shape_edges(dg2d_shape shape) {
    return shape == DG2D_TRIANGLE ? 3 : 4;
}

static inline int shape_nodes(dg2d_shape shape, int order) {
    return shape == DG2D_TRIANGLE ? (order + 1) * (order + 2) / 2 : (order + 1) * (order + 1);
}

static inline double shape_area(dg2d_shape shape) {
    return shape == DG2D_TRIANGLE ? 0.5 : 1;
}

// The corner at which an edge starts (end = 0) or ends (end = 1).
static inline int edge_corner(dg2d_shape shape, int edge, int end) {
    return shape == DG2D_TRIANGLE ? (edge + 1 + end) % 3 : (edge + end) % 4;
}

// The node in column i of row j.
static inline int lattice_node(dg2d_shape shape, int order, int i, int j) {
    return j * (order + 1) + i - (shape == DG2D_TRIANGLE ? j * (j - 1) / 2 : 0);
}

static const int REFERENCE_CORNERS[SHAPES][MAX_EDGES][2] = {{{0, 0}, {1, 0}, {0, 1}},
                                                            {{0, 0}, {1, 0}, {1, 1}, {0, 1}}};

static inline int corner_node(dg2d_shape shape, int order, int corner) {
    const int *at = REFERENCE_CORNERS[shape][corner];
    return lattice_node(shape, order, order * at[0], order * at[1]);
}

// k = 0 .. order along the edge.
static inline int edge_node(dg2d_shape shape, int order, int edge, int k) {
    const int *a = REFERENCE_CORNERS[shape][edge_corner(shape, edge, 0)];
    const int *b = REFERENCE_CORNERS[shape][edge_corner(shape, edge, 1)];
    return lattice_node(shape, order, (order - k) * a[0] + k * b[0], (order - k) * a[1] + k * b[1]);
}

// The point at s in [0, 1] along an edge, and d(point)/ds.
void edge_point(dg2d_shape shape, int edge, double s, double xi[2]);
void edge_tangent(dg2d_shape shape, int edge, double tangent[2]);

// Geometry uses DG2D_UNIFORM nodes, solutions DG2D_LOBATTO. At order 0 the node is the centroid.
void line_nodes(dg2d_spacing spacing, int order, double *s);
void reference_nodes(dg2d_shape shape, dg2d_spacing spacing, int order, double (*xi)[2]);

// The Lagrange polynomials through `count` points of a line, at s. `slope` may be NULL.
void line_basis(int count, const double *points, double s, double *value, double *slope);

// The nodal basis at xi: value[node] and gradient[node][2]; either may be NULL.
void reference_basis(dg2d_shape shape, dg2d_spacing spacing, int order, const double xi[2],
                     double *value, double (*gradient)[2]);

// A basis that is orthonormal on the reference cell. Mode lattice_node(shape, order, i, j) has
// degree i + j on the triangle, and degrees i and j on the quad.
void orthonormal_basis(dg2d_shape shape, int order, const double xi[2], double *value,
                       double (*gradient)[2]);

// A cell's map from its geometry nodes: x and jacobian[i][j] = dx_i/dxi_j; either may be NULL.
void cell_map(dg2d_shape shape, int order, const double (*nodes)[2], const double xi[2],
              double x[2], double jacobian[2][2]);
