// Prefetches memory a little at a time, between the steps of a kernel: the processor would stall
// on more requests at once.
#pragma once

#include <stddef.h>

enum { CACHE_LINE = 64, FETCH_RANGES = 256 };

typedef struct {
    struct {
        const char *next;
        size_t lines;
    } range[FETCH_RANGES]; // a ring
    unsigned first, last;
    size_t lines; // in all ranges
} Fetcher;

void fetch_later(Fetcher *fetcher, const void *memory, size_t bytes);
void fetch_a_share(Fetcher *fetcher);

static inline void fetch_some(Fetcher *fetcher) {
    if (fetcher->lines) fetch_a_share(fetcher);
}
