// Reads a .vtu file of a run back. It holds the solution's own polynomials, so nothing is lost.
#pragma once

#include "results/checkpoint/result.h"

// Collective. Replaces the state and the time of a result of the same run, which has its problem.
int frame_read(const char *path, Result *result);

// Whether the file is a whole frame, of any run.
int frame_check(const char *path);
