// Finding points among a part's cells.
#pragma once

#include "parallel/part.h"

typedef struct PartLocator PartLocator;

typedef struct {
    int cell;       // in the part; -1 if the part has no cells
    double xi[2];   // the nearest point of that cell
    double outside; // the distance to it over the cell's size: 0 inside and on an edge, to rounding
} Location;

// A point this near a cell counts as inside it.
#define LOCATE_TOLERANCE 1e-3

// Uses only the cells' number, shape, form and geometry, so it also serves a part read back from
// a result file. Not collective.
int part_locator_create(const Part *part, PartLocator **locator);
void part_locator_destroy(PartLocator *locator);

// The cell that holds the point (of several, the one with the lowest number), else a nearest one.
Location part_locate(const PartLocator *locator, const double point[2]);
