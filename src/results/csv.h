// Comma-separated values, as RFC 4180 has them.
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "base/pool.h"

// A name as a field: quoted if need be, and on one line. NULL if memory is short.
char *csv_field(Pool *pool, const char *name);

// Cuts the next field, with its quotes, off a line. NULL after the last.
char *csv_next_field(char **line, char separator);

// With the digits that give back the same double, after a comma unless it is the first.
void csv_number(FILE *stream, double value, int column);

// Removes a field's quotes, and the spaces round it.
char *csv_bare(char *field);

// Start with {.rest = text}.
typedef struct {
    char *rest;
    int number;
    bool is_ended; // the latest line, by a line end
} Lines;

// Cuts off the next line that is not blank. NULL after the last.
char *csv_next_line(Lines *lines);

// A text file of up to 1 GB, in any common encoding.
int csv_read_text(Pool *pool, const char *path, char **text);
