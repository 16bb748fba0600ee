// The quad's matrices are products of matrices along its two directions. Those here are stored by
// columns: n values for each point of a line.
#pragma once

#include "dg/kernel/element.h"

// Edge fluxes against one basis of a line, over its mass matrix.
typedef struct {
    double *along; // [per_edge]
    double *ends;  // [2]: for what goes out at the start and at the end of the line
} EdgeLifting;

typedef struct {
    int side;             // points in each direction
    double *value;        // [side]: the nodal basis
    double *test, *slope; // [side]: the sums' basis and its derivative, weighted, over the mass
    EdgeLifting to_sums, to_nodes;
    double *derivative; // [n]: of the nodal basis at each node
    Lanes *gradient;    // room for [node][component]
} QuadTables;

extern const Kernels QUAD_KERNELS[MAX_ORDER + 1];
