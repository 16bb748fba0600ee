// The Argyris triangle: the quintics, in a basis that joins with continuous value and gradient.
//
// Its data are those of Soane and Rostamian. 6k to 6k + 5 are u, u_x, u_y, u_xx, u_yy and u_xy at
// vertex k. 18 + k is the derivative along the outward unit normal at the middle of the edge
// opposite vertex k, so two neighbours hold it with opposite signs. Nothing here needs MPI.
#ifndef DG2D_ARGYRIS_H
#define DG2D_ARGYRIS_H

#include "status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DG2D_ARGYRIS_SIZE 21

typedef struct dg2d_argyris dg2d_argyris;
typedef double dg2d_argyris_row[DG2D_ARGYRIS_SIZE];

// `vertices` is x0, y0, x1, y1, x2, y2, in either sense. A triangle without area is refused.
DG2D_API int dg2d_argyris_create(const double vertices[6], dg2d_argyris **element);
DG2D_API void dg2d_argyris_destroy(dg2d_argyris *element);

// Each basis function Q at a point, in six rows: Q, Q_x, Q_y, Q_xx, Q_yy, Q_xy.
DG2D_API void dg2d_argyris_basis(const dg2d_argyris *element, double x, double y,
                                 dg2d_argyris_row basis[6]);

// The integrals over the triangle of Q_i Q_j, and of grad Q_i . grad Q_j.
DG2D_API void dg2d_argyris_mass(const dg2d_argyris *element,
                                dg2d_argyris_row matrix[DG2D_ARGYRIS_SIZE]);
DG2D_API void dg2d_argyris_stiffness(const dg2d_argyris *element,
                                     dg2d_argyris_row matrix[DG2D_ARGYRIS_SIZE]);

// The integral of poisson lap Q_i lap Q_j + (1 - poisson) hess Q_i : hess Q_j. That is a plate of
// rigidity 1; poisson = 1 leaves the product of the Laplacians.
DG2D_API void dg2d_argyris_bending(const dg2d_argyris *element, double poisson,
                                   dg2d_argyris_row matrix[DG2D_ARGYRIS_SIZE]);

#ifdef __cplusplus
}
#endif
#endif
