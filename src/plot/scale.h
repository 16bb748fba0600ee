// From a field's values to colours and contours.
#pragma once

#include "plot/raster.h"

enum { SHADES = 511 };

// Start with the first two, and with both intervals EMPTY_RANGE.
typedef struct {
    bool logarithmic; // then all values here are logarithms
    int contours;
    double range[2], seen[2];
    bool has_negative; // values that a logarithmic scale cannot show
    bool diverges, exceeded[2];
    Colour shade[SHADES];
} Scale;

#define EMPTY_RANGE                                                                                \
    { INFINITY, -INFINITY }

// Turns a field's values into the scale's.
void scale_convert(Scale *scale, Raster *raster);

// Widens the scale to suit one more picture, and then settles it. `range` is the user's, or NULL.
int scale_include(Scale *scale, const Raster *raster);
int scale_settle(Scale *scale, bool is_signed, const double *range);

int scale_paint(Pool *pool, const Scale *scale, const Raster *raster, Image *image);

// Contours cut the range into equal parts. This is the colour of the one after so many, from 1.
Colour contour_colour(const Scale *scale, int contour);
