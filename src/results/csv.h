// Comma-separated values, as RFC 4180 has them.
#pragma once

#include <stdio.h>

#include "base/pool.h"

// A name as a field: quoted if need be, and on one line. NULL if memory is short.
char *csv_field(Pool *pool, const char *name);

// Cuts the next field, with its quotes, off a line. NULL after the last.
char *csv_next_field(char **line);

// With the digits that give back the same double, after a comma unless it is the first.
void csv_number(FILE *stream, double value, int column);
