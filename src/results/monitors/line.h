// [line]: fields at evenly spaced points. Both functions are collective.
#pragma once

#include "results/monitors/points.h"
#include "results/settings.h"

int line_locate(Pool *pool, const Space *space, const PartLocator *locator,
                const LineSettings *line, Points *points);
int line_write(const char *path, const Points *points, const Readout *readout);
