// The quad's matrices are products of matrices along its two directions. Those here are stored by
// columns: n values for each point of a line. Where the kernels work on even and odd parts, which
// halves the products, columns are folded: entry i < n / 2 is even, and n - 1 - i its odd partner.
#pragma once

#include "dg/kernel/element.h"

// Edge fluxes against one basis of a line, over its mass matrix.
typedef struct {
    double *along; // [per_edge], folded
    double *ends;  // [2]: for what goes out at the start and at the end of a line; folded for sums
} EdgeLifting;

typedef struct {
    int side;      // points in each direction
    double *value; // [side]: the nodal basis
    double *test,
        *slope; // [side]: the sums' basis and its derivative, weighted, over the mass; folded
    EdgeLifting to_sums, to_nodes;
    double *derivative; // [n]: of the nodal basis at each node
    Lanes *room;        // between the steps of a kernel
} QuadTables;

extern const Kernels QUAD_KERNELS[MAX_ORDER + 1];
