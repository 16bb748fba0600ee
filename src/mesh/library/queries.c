#include <string.h>

#include "mesh/library/tables.h"

static const MeshTables *inside(const dg2d_mesh *mesh) {
    return (const MeshTables *)mesh;
}

static void give(double *to, const void *from, int count) {
    if (to) memcpy(to, from, count * sizeof *to);
}

double dg2d_mesh_face_length(const dg2d_mesh *mesh, int face) {
    const MeshTables *all = inside(mesh);
    if (!mesh->fcurved[face]) return side_chord(all->mesh, all->face_side[face]);
    double nodes[MAX_EDGE_NODES][2], x[2], tangent[2], length = 0;
    mesh_side_nodes(all->mesh, all->face_side[face], nodes);
    for (int q = 0; q < GAUSS_POINTS; q++) {
        curve_point(mesh->porder, nodes, all->point[q], x, tangent);
        length += all->weight[q] * hypot(tangent[0], tangent[1]);
    }
    return length;
}

void dg2d_mesh_face_point(const dg2d_mesh *mesh, int face, double s, double *x, double *normal) {
    double nodes[MAX_EDGE_NODES][2], point[2], tangent[2];
    mesh_side_nodes(inside(mesh)->mesh, inside(mesh)->face_side[face], nodes);
    curve_point(mesh->porder, nodes, s, point, tangent);
    const double speed = hypot(tangent[0], tangent[1]);
    give(x, point, 2);
    give(normal, (const double[2]){tangent[1] / speed, -tangent[0] / speed}, 2);
}

// By the divergence theorem, about the cell's first vertex.
double dg2d_mesh_cell_area(const dg2d_mesh *mesh, int cell, double *centroid) {
    const MeshTables *all = inside(mesh);
    Geometry geometry;
    mesh_cell_geometry(all->mesh, cell, &geometry);
    const double *origin = geometry.node[0];
    double area = 0, moment[2] = {0}, nodes[MAX_EDGE_NODES][2], x[2], tangent[2];
    for (int e = 0; e < shape_edges(geometry.shape); e++) {
        geometry_edge(&geometry, e, nodes);
        for (int k = 0; k <= geometry.order; k++)
            nodes[k][0] -= origin[0], nodes[k][1] -= origin[1];
        for (int q = 0; q < GAUSS_POINTS; q++) {
            curve_point(geometry.order, nodes, all->point[q], x, tangent);
            const double swept = all->weight[q] * (x[0] * tangent[1] - x[1] * tangent[0]);
            area += swept / 2, moment[0] += swept * x[0] / 3, moment[1] += swept * x[1] / 3;
        }
    }
    give(centroid, (const double[2]){origin[0] + moment[0] / area, origin[1] + moment[1] / area},
         2);
    return area;
}

double dg2d_mesh_map(const dg2d_mesh *mesh, int cell, const double *xi, double *x, double *jacobian,
                     double *inverse) {
    Geometry geometry;
    double j[2][2];
    mesh_cell_geometry(inside(mesh)->mesh, cell, &geometry);
    geometry_point(&geometry, xi, x, j);
    const double det = j[0][0] * j[1][1] - j[0][1] * j[1][0];
    give(jacobian, j, 4);
    give(inverse, (const double[4]){j[1][1] / det, -j[0][1] / det, -j[1][0] / det, j[0][0] / det},
         4);
    return det;
}

double dg2d_mesh_unmap(const dg2d_mesh *mesh, int cell, const double *x, double *xi) {
    Geometry geometry;
    double found[2];
    mesh_cell_geometry(inside(mesh)->mesh, cell, &geometry);
    const double away = geometry_nearest(&geometry, x, found);
    give(xi, found, 2);
    return away;
}

int dg2d_mesh_locate(const dg2d_mesh *mesh, const double *x, double *xi) {
    const Location found = locator_find(&inside(mesh)->locator, x);
    give(xi, found.xi, 2);
    return found.outside <= LOCATE_TOLERANCE ? found.cell : -1;
}
