#include "dg/kernel/fetcher.h"

enum { LEAST_LINES = 8, SHARES = 16 };

void fetch_later(Fetcher *f, const void *memory, size_t bytes) {
    if (f->last - f->first == FETCH_RANGES) return;
    const size_t lines = (bytes + CACHE_LINE - 1) / CACHE_LINE;
    f->range[f->last % FETCH_RANGES].next = memory;
    f->range[f->last++ % FETCH_RANGES].lines = lines;
    f->lines += lines;
}

void fetch_a_share(Fetcher *f) {
    size_t share = LEAST_LINES + f->lines / SHARES;
    while (share > 0 && f->lines > 0) {
        const unsigned at = f->first % FETCH_RANGES;
        const size_t lines = f->range[at].lines < share ? f->range[at].lines : share;
        const char *next = f->range[at].next;
#pragma GCC unroll 4
        for (size_t k = 0; k < lines; k++) __builtin_prefetch(next + k * CACHE_LINE, 0, 2);
        f->range[at].next += lines * CACHE_LINE, f->range[at].lines -= lines;
        f->first += f->range[at].lines == 0;
        f->lines -= lines, share -= lines;
    }
}
