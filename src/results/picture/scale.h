// From a field's values to colours, and the bar that explains them.
#pragma once

#include "results/picture/raster.h"

enum { SHADES = 511 };

typedef struct {
    double range[2];
    bool exceeded[2]; // by values in the picture
    Colour shade[SHADES];
} Scale;

// `range` is the user's, or NULL.
int scale_choose(const Raster *raster, bool is_signed, const double *range, Scale *scale);

int scale_paint(Pool *pool, const Scale *scale, const Raster *raster, Image *image);

typedef struct {
    Axis axis;
    Box box;
    double page[2]; // the size that the figure and the bar need together
} Bar;

// Beside a figure, or under a flat one.
void bar_lay_out(Bar *bar, const Scale *scale, const Figure *figure, const char *title);
void bar_draw(Canvas *canvas, const Bar *bar, const Scale *scale);
