// A whole mesh in one process: the 2DG manual's `mesh`, with P2MESH's queries. 0-based.
// It needs neither MPI nor dg2d_initialize. Each int returned is a status of status.h.
//
// Cells are counterclockwise, and their corners, edges and reference coordinates are master.h's.
// Vertices and cells keep the order they were given in, without the vertices that no cell uses.
#ifndef DG2D_MESH_H
#define DG2D_MESH_H

#include "master.h"

#ifdef __cplusplus
extern "C" {
#endif

// A stretch of one boundary whose faces follow one another, with the domain on their left.
typedef struct {
    int boundary;
    int first, count; // in f
    int closed;
} dg2d_chain;

// Read-only, row-major tables. Only the library makes this struct, and it may grow at its end.
typedef struct dg2d_mesh {
    int np, nt, nf; // vertices, cells, faces (edges)
    int nv;         // columns of t, t2f and t2t: 3, or 4 if there are quads
    int porder;     // of the geometry
    int npl;        // nodes of a cell with nv corners

    const double *p; // [np][2]
    const int *t;    // [nt][nv]; a triangle among quads ends with -1
    // [nf][4]: two vertices, the cell on the left, and the cell on the right or -1 - boundary.
    // The nfi interior faces come first, each from its lower vertex; then the chains.
    const int *f;
    // [nt][nv]: the face, or -1 - face if it runs against the cell. A triangle's face k lies
    // opposite its vertex k.
    const int *t2f;
    const int *t2t;               // [nt][nv]: the cell across that face, or -1 - boundary
    const unsigned char *fcurved; // [nf]
    const unsigned char *tcurved; // [nt]: the Jacobian is not constant
    const double *dgnodes;        // [nt][npl][2]: at the uniform master's plocal

    const int *region;  // [nt]
    const int *pmarker; // [np]: the lowest boundary that the vertex lies on, or -1
    // Vertex v has the faces p2f[p2f_start[v]] to p2f[p2f_start[v + 1] - 1]; likewise its cells.
    const int *p2f_start, *p2f, *p2t_start, *p2t;

    int nfi, npi, nti; // interior faces, vertices, and cells (those without a boundary face)
    const int *plist;  // [np]: the interior vertices, then the others
    const int *tlist;  // [nt]: likewise

    int ngb;                  // boundaries
    const char *const *bname; // [ngb]
    const int *bstart;        // [ngb + 1]: where each boundary's faces start in f
    int nchains;
    const dg2d_chain *chain;
} dg2d_mesh;

#define DG2D_MESH_VERSION 1

typedef struct {
    int version; // DG2D_MESH_VERSION
    int np, nt, nv;
    const double *p;
    const int *t;      // as above, in either sense of rotation
    const int *region; // or NULL
    int nb;
    const int *b; // [nb][3]: a boundary edge's vertices, and a marker that names its boundary
    int porder;
    const double *dgnodes; // as above, or NULL for straight cells
} dg2d_mesh_arrays;

// The fields are the config's keys, and 0 or NULL takes their default.
typedef struct {
    int version;       // DG2D_MESH_VERSION
    const char *shape; // "rectangle", "polygon", "circle", "trefftz" or "naca"
    int porder;        // 1 by default
    int refine;
    double x[2], y[2];
    int cells[2];
    dg2d_shape element;
    const char *diagonal, *map_x, *map_y;
    int outlines;             // the outer one, then the holes
    const int *outline_sizes; // [outlines]
    const double *vertices;   // [their sum][2]
    double max_area, corner_size;
    double radius, size;
    const double *center; // [2]
    double exponent;
    const char *digits;
    double first_layer;
} dg2d_mesh_shape;

DG2D_API int dg2d_mesh_from_arrays(const dg2d_mesh_arrays *arrays, dg2d_mesh **mesh);
DG2D_API int dg2d_mesh_from_shape(const dg2d_mesh_shape *shape, dg2d_mesh **mesh);
DG2D_API int dg2d_mesh_from_file(const char *path, dg2d_mesh **mesh);
DG2D_API void dg2d_mesh_destroy(dg2d_mesh *mesh);

// The queries follow curved faces. Indices must be in range, and any output may be NULL.
DG2D_API double dg2d_mesh_face_length(const dg2d_mesh *mesh, int face);

// The point at s in [0, 1], and the unit normal there, which points from left to right.
DG2D_API void dg2d_mesh_face_point(const dg2d_mesh *mesh, int face, double s, double *x,
                                   double *normal);

DG2D_API double dg2d_mesh_cell_area(const dg2d_mesh *mesh, int cell, double *centroid);

// From the reference cell. jacobian[2 i + j] = dx_i/dxi_j, and `inverse` is its inverse. Returns
// the determinant.
DG2D_API double dg2d_mesh_map(const dg2d_mesh *mesh, int cell, const double *xi, double *x,
                              double *jacobian, double *inverse);

// To the reference cell, for the cell's point nearest to x. Returns the distance: 0 inside.
DG2D_API double dg2d_mesh_unmap(const dg2d_mesh *mesh, int cell, const double *x, double *xi);

// The lowest cell that holds x, or one within a thousandth of its size; else -1.
DG2D_API int dg2d_mesh_locate(const dg2d_mesh *mesh, const double *x, double *xi);

#ifdef __cplusplus
}
#endif
#endif
