// The scalar basis of a continuous element, in terms of the DG space's nodal one.
//
// Its data stand at sites: the corners, then points along each edge, counterclockwise, then points
// inside. A site has one datum, but for a corner of the Argyris triangle.
#pragma once

#include "conforming/quintic.h"
#include "dg/space.h"

typedef enum {
    BASIS_LAGRANGE,
    BASIS_BUBBLE, // order 1, and the DG space's functions that vanish on the edges
    BASIS_ARGYRIS
} BasisKind;

typedef struct {
    BasisKind kind;
    int order;               // along an edge
    int corners, per_edge;   // sites
    int per_corner;          // data
    int sites, data, nodes;  // in all; nodes are the DG space's
    double *function, *dual; // [node][datum], and its left inverse [datum][node]
} Basis;

int basis_create(Pool *pool, const Space *space, dg2d_shape shape, BasisKind kind, int order,
                 Basis *basis);

// Makes `function` and `dual` those of this cell.
int basis_place(const Basis *basis, const Part *part, int cell);

static inline int site_data(const Basis *basis, int site) {
    return site < basis->corners ? basis->per_corner : 1;
}

static inline int site_first_datum(const Basis *basis, int site) {
    return site + (site < basis->corners ? site : basis->corners) * (basis->per_corner - 1);
}

// -1 for a corner, or inside.
static inline int site_on_edge(const Basis *basis, int site) {
    const int k = site - basis->corners;
    return k >= 0 && k < basis->corners * basis->per_edge ? k / basis->per_edge : -1;
}

static inline const double *cell_corner(const Part *part, int cell, int corner) {
    const Cell *c = &part->cell[cell];
    return cell_nodes(part, c)[corner_node(c->shape, part->geometry_order, corner)];
}

Triangle cell_triangle(const Part *part, int cell);
