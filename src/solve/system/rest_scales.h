// A state of rest says nothing of the solution's size, which is then taken to be 1.
#pragma once

#include "dg/discretization.h"

// Collective. Raises the reference scales of a state of rest, if the data at the start show that
// the solution is far larger. With a nonlinear source, whose slope is found by differences, it also
// lowers them if the solution is far smaller. `end` is the run's, or INFINITY.
int rest_scales(Discretization *discretization, double end);
