// Finding points among a part's cells.
#pragma once

#include "mesh/locator.h"
#include "parallel/part.h"

typedef struct PartLocator PartLocator;

// Uses only the cells' number, shape, form and geometry, so it also serves a part read back from
// a result file. Not collective.
int part_locator_create(const Part *part, PartLocator **locator);
void part_locator_destroy(PartLocator *locator);

// The cell that holds the point (of several, the one with the lowest number), else a nearest one.
Location part_locate(const PartLocator *locator, const double point[2]);

// The same, but no cell beyond LOCATE_TOLERANCE.
Location part_locate_close(const PartLocator *locator, const double point[2]);

// As part_locate, and much quicker if the point lies well inside the cell `likely`, which may be
// -1.
Location part_locate_from(const PartLocator *locator, int likely, const double point[2]);
