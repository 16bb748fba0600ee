// The range of each field.
#pragma once

#include "results/readout.h"

// Collective. The least and greatest value at the nodes, for each of readout->instant fields.
int measure_ranges(const Readout *readout, double (*range)[2]);
