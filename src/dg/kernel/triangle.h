// The triangle's matrices are dense, but do not change when xi and eta swap. So they act on the
// even and odd parts of their input separately, which halves the work.
//
// Values are folded in place: of two mirror images, the first takes their sum and the second their
// difference. Node (i, j) comes first if i > j. Points come in three runs, in which the k-th from
// the start mirrors the k-th from the end: the cell's, edge 0, and edges 1 and 2.
#pragma once

#include "dg/kernel/element.h"

enum { RUNS = 3 };

typedef struct {
    int first, count; // among the element's points and edge points
    int pairs;        // the points between these lie on the mirror
} Run;

// Each table has a folded row for each pair of mirror images, in the order of the kernel's loops.
typedef struct {
    Run run[RUNS];
    double *value;           // [nodes]
    double *flux;            // [nodes]: the xi flux at a point, with the eta flux at its image
    double *outflow;         // [nodes]
    double *gradient;        // [nodes + 3 edge_nodes]: d/dxi at a point, with d/deta at its image
    LinearMap shorten_jumps; // to as many points as an edge has nodes, if the rule has more
} TriangleTables;

extern const Kernels TRIANGLE_KERNELS[MAX_ORDER + 1];
