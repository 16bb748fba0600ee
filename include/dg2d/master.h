// The master element of the 2DG manual: nodes, rules, shape functions and matrices. 0-based.
//
// The triangle has corners (0,0), (1,0), (0,1), and edge k lies opposite corner k. The quad has
// corners (0,0), (1,0), (1,1), (0,1), and edge k starts at corner k.
#ifndef DG2D_MASTER_H
#define DG2D_MASTER_H

#include "status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DG2D_MAX_ORDER 8

typedef enum { DG2D_TRIANGLE, DG2D_QUAD } dg2d_shape;

// The manual's nodes are uniform. Lobatto nodes, which the solver uses, are better conditioned.
typedef enum { DG2D_UNIFORM, DG2D_LOBATTO } dg2d_spacing;

// Read-only, row-major tables. Only the library makes this struct, and it may grow at its end.
typedef struct dg2d_master {
    dg2d_shape shape;
    int porder;
    int nv;               // corners, and edges
    int npl, npl1d;       // nodes in the cell, and on an edge
    int ntl;              // triangles in tlocal
    int ng, ng1d;         // integration points in the cell, and on an edge
    const double *plocal; // [npl][3]: 1 - xi - eta, xi, eta; row by row, xi fastest
    const double *ploc1d; // [npl1d][2]: 1 - s, s
    const int *tlocal;    // [ntl][3]: counterclockwise triangles between the nodes
    const int *corner;    // [nv]
    const int *perm;      // [2][nv][npl1d]: an edge's nodes, counterclockwise and then clockwise
    const double *gpts;   // [ng][2]
    const double *gwgh;   // [ng]
    const double *gp1d;   // [ng1d]
    const double *gw1d;   // [ng1d]
    const double *shap;   // [3][ng][npl]: value, d/dxi, d/deta
    const double *sh1d;   // [2][ng1d][npl1d]: value, d/ds
    const double *mass;   // [npl][npl]: the integral of phi_i phi_j
    const double *conv;   // [2][npl][npl]: the integrals of phi_i dphi_j/dxi and phi_i dphi_j/deta
} dg2d_master;

// The rules are exact to `degree`, which is at least 2 porder. Call dg2d_initialize first.
DG2D_API int dg2d_master_create(dg2d_shape shape, int porder, dg2d_spacing spacing, int degree,
                                dg2d_master **master);
DG2D_API void dg2d_master_destroy(dg2d_master *master);

#ifdef __cplusplus
}
#endif
#endif
