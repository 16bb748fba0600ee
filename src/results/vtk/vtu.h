// One state as VTK Lagrange cells, in a file that is the same on any number of ranks.
#pragma once

#include "results/readout.h"

// Collective.
int vtu_write(const char *path, const Readout *readout, bool single_writer);

// The order of the file's cells, and the reference points of one in the file's order.
int vtu_order(const Space *space);
void vtu_points(dg2d_shape shape, int order, double (*xi)[2]);
