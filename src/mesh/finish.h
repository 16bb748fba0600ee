// The steps of mesh_finish, for this folder alone.
#pragma once

#include "mesh/mesh.h"

// Sets the cells' `across` and the borders. Leaves in each line's vertex[0] its border, or -1.
int mesh_connect(Mesh *mesh);

// Settles the lines inside the domain: drops them, or has them cut, with a twin for the other side.
// Warns of groups whose lines do not all count. `side[l]` lies along line l, or is -1.
int mesh_choose_cuts(Mesh *mesh, const int32_t *side);

// After mesh_connect: gives the cells on the two sides of a cut vertices of their own.
int mesh_part_vertices(Mesh *mesh);

// Gives each border its boundary and curve, from the lines.
int mesh_name_borders(Mesh *mesh);

// Sets forms, counts, area, box and quality. Refuses a Jacobian that is not positive throughout.
int mesh_measure(Mesh *mesh);

// Refuses cells that overlap without sharing an edge, and hanging nodes.
int mesh_check_outline(const Mesh *mesh);

// Refuses a name that the mesh lacks, or that has no edges; `place` is where it was given.
int mesh_find_boundary(const Mesh *mesh, const char *place, const char *name, int *index);

// Disjoint sets of integers. Start with parent[i] = i; the lowest member stands for its set.
static inline int32_t set_find(int32_t *parent, int32_t i) {
    while (parent[i] != i) i = parent[i] = parent[parent[i]];
    return i;
}

static inline void set_unite(int32_t *parent, int32_t a, int32_t b) {
    a = set_find(parent, a), b = set_find(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
}
