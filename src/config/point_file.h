// A list of points as spreadsheets and numpy save it.
#pragma once

#include "base/pool.h"

// The columns x and y, or the only two if they have no names.
int point_file_read(Pool *pool, const char *path, int *count, double (**x)[2]);
