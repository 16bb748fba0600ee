// Sizes of states and residuals.
#pragma once

#include "dg/solution.h"

// Collective. A typical size of each component, always above zero.
int typical_sizes(const Solution *solution, double *size);

// Collective. The L2 norm over the domain of r, each component divided by its size.
int scaled_norm(const Space *space, const double *r, const double *size, double *norm);
