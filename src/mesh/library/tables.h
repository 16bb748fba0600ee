// The public mesh: tables made from a finished Mesh.
#pragma once

#include "dg2d/mesh.h"
#include "mesh/locator.h"
#include "mesh/mesh.h"

enum { GAUSS_POINTS = 16 }; // exact for the first moments of a cell of the highest order

typedef struct {
    dg2d_mesh tables;
    const Mesh *mesh;
    int32_t *face_side; // [face]: the left cell's side
    Locator locator;
    double point[GAUSS_POINTS], weight[GAUSS_POINTS];
} MeshTables;

// They live in the mesh's pool.
int mesh_tables(Mesh *mesh, dg2d_mesh **tables);
