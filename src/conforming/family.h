// The components that share one continuous element: all of them, or the velocity, or the pressure.
//
// A site's values are [datum][component]. They exist in two frames: as a cell's basis has them,
// and in the common one, which is the owner's, with derivatives made comparable to values.
#pragma once

#include "conforming/basis.h"
#include "conforming/sharing.h"
#include "dg/sampler.h"

// What boundary conditions ask of a site's values v in the common frame: A v = b, in the sense of
// least squares where they disagree.
typedef struct {
    double *matrix;     // At A; once that is complete, its eigenvectors as columns
    double *compliance; // one over each eigenvalue; 0 for a direction that stays free
    double *load;       // At b
} Hold;

typedef struct {
    const Problem *problem;
    const Space *space;
    const Sharing *sharing;
    int components, component[MAX_COMPONENTS];
    Basis basis[SHAPES];
    Sampler *edges[SHAPES]; // at the basis's nodes on each edge
    int sites;              // the most of any cell
    Hold **hold;            // [cell][site]; NULL where all is free
    PetscInt *first;        // [cell][site]: the number of its first free value
} Family;

// Not collective. Takes the app's multipliers, or its other components.
int family_create(Pool *pool, const Problem *problem, const Space *space, const Sharing *sharing,
                  bool multipliers, Family *family);

static inline const Basis *family_basis(const Family *family, int cell) {
    return &family->basis[family->space->part->cell[cell].shape];
}

static inline int site_values(const Family *family, int cell, int site) {
    return site_data(family_basis(family, cell), site) * family->components;
}

static inline Hold **site_hold(const Family *family, int cell, int site) {
    return &family->hold[(size_t)cell * family->sites + site];
}

// Its place in Sharing, or -1 inside the cell.
int site_place(const Basis *basis, int site);

// Square matrices. The first turns a function about a site with so many data; the second takes
// the site's values from the common frame to the cell's.
void family_turn(const Family *family, int data, double angle, double *matrix);
void site_frame(const Family *family, int cell, int site, double *matrix);
