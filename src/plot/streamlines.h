// Evenly spaced streamlines (Jobard and Lefer 1997), of a velocity that is known at the pixels.
#pragma once

#include "plot/raster.h"

int streamlines_draw(Canvas *canvas, const Figure *figure, const Raster velocity[2], Colour colour);
