// Orders points along a Hilbert curve that adapts to their density.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    double x[2];
    int32_t index;
} Site;

// Every split is at the median, into count / 2 sites and the rest, so the halves of the array,
// their halves and so on are each compact in space.
void hilbert_sort(Site *site, size_t count);
