// Finding points among any set of cells.
#pragma once

#include <stdint.h>

#include "base/pool.h"
#include "mesh/cell.h"

typedef struct {
    int cell;       // among those searched; -1 if there are none
    double xi[2];   // the nearest point of that cell
    double outside; // the distance to it over the cell's size: 0 inside and on an edge, to rounding
} Location;

// A point this near a cell counts as inside it.
#define LOCATE_TOLERANCE 1e-3

// Gives a cell's geometry, and returns its number in the mesh.
typedef int64_t CellSource(const void *context, int cell, Geometry *geometry);

typedef struct {
    CellSource *source;
    const void *context;
    struct BoxTree *tree;
} Locator;

int locator_create(Pool *pool, int cells, CellSource *source, const void *context,
                   Locator *locator);

// The cell that holds the point (of several, the one with the lowest number), else a nearest one.
Location locator_find(const Locator *locator, const double point[2]);

// The same, but no cell beyond the tolerance; so it is quick outside the mesh too.
Location locator_find_close(const Locator *locator, const double point[2]);

// The reference point of the cell's nearest point; returns the distance to it.
double geometry_nearest(const Geometry *geometry, const double point[2], double xi[2]);
