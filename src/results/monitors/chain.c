#include "results/monitors/chain.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

WallEdge wall_edge(const Part *part, const Cell *cell, int e) {
    WallEdge edge = {.key = cell->number * MAX_EDGES + e};
    for (int end = 0; end < 2; end++) {
        const int corner = edge_corner(cell->shape, e, end);
        const double *x =
            cell_nodes(part, cell)[corner_node(cell->shape, part->geometry_order, corner)];
        edge.vertex[end] = cell->vertex[corner];
        copy_point(edge.end[end], x);
    }
    return edge;
}

static int by_start(const void *first, const void *second) {
    const WallEdge *a = first, *b = second;
    if (a->vertex[0] != b->vertex[0]) return a->vertex[0] < b->vertex[0] ? -1 : 1;
    return (a->key > b->key) - (a->key < b->key);
}

// An edge that goes on from this one and has no predecessor yet, or -1. Periodic images share a
// vertex, so the places must agree too.
static int successor(int count, const WallEdge *edge, const bool *follows, const WallEdge *from) {
    int low = 0;
    for (int high = count; low < high;) {
        const int middle = low + (high - low) / 2;
        if (edge[middle].vertex[0] < from->vertex[1])
            low = middle + 1;
        else
            high = middle;
    }
    const double near = 1e-3 * distance(from->end[0], from->end[1]);
    for (int k = low; k < count && edge[k].vertex[0] == from->vertex[1]; k++)
        if (!follows[k] && distance(edge[k].end[0], from->end[1]) <= near) return k;
    return -1;
}

static int rightmost_of_loop(const WallEdge *edge, const int *next, int first) {
    int best = first;
    for (int k = next[first]; k != first; k = next[k])
        if (edge[k].end[0][0] > edge[best].end[0][0]) best = k;
    return best;
}

int chain_edges(int count, WallEdge *edge) {
    SCRATCH(scratch);
    WallEdge *ordered;
    bool *follows, *placed;
    int *next, done = 0, chains = 0;
    NEW(&scratch, ordered, count);
    NEW(&scratch, follows, count);
    NEW(&scratch, placed, count);
    NEW(&scratch, next, count);
    qsort(edge, count, sizeof *edge, by_start);
    for (int k = 0; k < count; k++)
        if ((next[k] = successor(count, edge, follows, &edge[k])) >= 0) follows[next[k]] = true;
    for (int closed = 0; closed < 2; closed++)
        for (int first = 0; first < count; first++) {
            if (placed[first] || (!closed && follows[first])) continue;
            int k = closed ? rightmost_of_loop(edge, next, first) : first;
            for (; k >= 0 && !placed[k]; k = next[k]) {
                placed[k] = true;
                ordered[done] = edge[k];
                ordered[done++].chain = chains;
            }
            chains++;
        }
    memcpy(edge, ordered, count * sizeof *edge);
    return DG2D_OK;
}
