// One state as VTK Lagrange cells, in a file that is the same on any number of ranks.
#pragma once

#include "results/readout.h"

// Collective.
int vtu_write(const char *path, const Readout *readout, bool single_writer);
