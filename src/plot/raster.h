// A field's value at the centre of each pixel of a view.
//
// Where cells overlap in a pixel, the greatest value counts. So the order of the cells does not
// matter, and nor does the rank that holds them.
#pragma once

#include "plot/view.h"
#include "results/evaluator.h"

#define OUTSIDE_MESH (-INFINITY)
#define NOT_FINITE INFINITY

typedef struct {
    int size[2];
    double *value; // from the top row down
} Raster;

static inline size_t raster_pixels(const Raster *raster) {
    return (size_t)raster->size[0] * raster->size[1];
}

// Makes every pixel OUTSIDE_MESH. A raster of zeros gets its memory first.
int raster_clear(Pool *pool, const int size[2], Raster *raster);

// Each corner is x and y in pixels, and a value.
void raster_triangle(Raster *raster, const double a[3], const double b[3], const double c[3]);

// This rank's cells.
int raster_cells(Raster *raster, const View *view, const Subject *subject, const Expression *field);

// Collective. Leaves the whole picture on rank 0.
void raster_merge(MPI_Comm comm, Raster *raster);
