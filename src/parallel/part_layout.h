// What the writer and the reader of the partitioned mesh file agree on.
#pragma once

#include "base/hdf5.h"
#include "parallel/part_file.h"

static const Hdf5Format PART_FORMAT = {"dg2d mesh", 1};

enum { PART_BLOCK = 8192 }; // cells at a time

// A row of the dataset "cells". A triangle's fourth edge is all -1, but for its region.
typedef struct {
    int64_t number, row, region, shape, form, first_node;
    struct StoredEdge {
        int64_t vertex, cell, position, region, boundary, edge, transform;
    } edge[MAX_EDGES];
} StoredCell;

typedef struct {
    const char *name;
    Hdf5Type type;
    int count;
    void *values;
} PartAttribute;

enum { PART_ATTRIBUTES = 7 };

static inline void part_attributes(Part *part, PartAttribute *list) {
    const PartAttribute all[PART_ATTRIBUTES] = {
        {"geometry_order", HDF5_INT32, 1, &part->geometry_order},
        {"cells_by_shape", HDF5_INT64, SHAPES, part->global_cells},
        {"vertices", HDF5_INT64, 1, &part->global_vertices},
        {"curved_cells", HDF5_INT64, 1, &part->global_curved},
        {"area", HDF5_DOUBLE, 1, &part->area},
        {"min_scaled_jacobian", HDF5_DOUBLE, 1, &part->min_scaled_jacobian},
        {"box", HDF5_DOUBLE, 4, part->box}};
    for (int k = 0; k < PART_ATTRIBUTES; k++) list[k] = all[k];
}

static inline Hdf5Table cell_table(const Part *part) {
    return (Hdf5Table){"cells",
                       HDF5_INT64,
                       part->global_cells[0] + part->global_cells[1],
                       {sizeof(StoredCell) / sizeof(int64_t)}};
}

static inline Hdf5Table node_table(const Part *part) {
    int64_t nodes = 0;
    for (int shape = 0; shape < SHAPES; shape++)
        nodes += part->global_cells[shape] * shape_nodes(shape, part->geometry_order);
    return (Hdf5Table){"x", HDF5_DOUBLE, nodes, {2}};
}

static inline Hdf5Table start_table(int64_t parts) {
    return (Hdf5Table){"part_start", HDF5_INT64, parts + 1, {0}};
}

// Edges, and whether it is periodic.
static inline Hdf5Table boundary_table(const Part *part) {
    return (Hdf5Table){"boundaries", HDF5_INT64, part->boundaries, {2}};
}

static inline Hdf5Table transform_table(const Part *part) {
    return (Hdf5Table){"transforms", HDF5_DOUBLE, part->transforms, {3}};
}
