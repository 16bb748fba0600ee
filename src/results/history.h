// history.csv. For one rank alone.
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/pool.h"

typedef struct {
    const char *path;
    FILE *stream;
    int64_t last_step; // of the last row, or -1
    int columns;       // after the step
    int *source;       // of each column among a row's values, or -1
} History;

// Keeps an existing file's whole rows up to `step`, and its columns: those that are not among the
// `count` names go on as nan, and new ones are nan in the old rows.
int history_open(Pool *pool, const char *path, int count, const char *const *names, int64_t step,
                 History *history);
int history_append(History *history, int64_t step, const double *values);

// Waits until the rows are on the disk.
int history_sync(History *history);
void history_close(History *history);

// The residual at step 0, by which a run can be told from another; NAN if there is no such row.
double history_first_residual(const char *path);
