#include "base/pool.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

// Stands just before the memory that the caller gets.
typedef struct Allocation {
    struct Allocation *before, *after;
    void *block;
    size_t bytes;
} Allocation;

void *pool_allocate(Pool *pool, size_t count, size_t size) {
    // Sweeps over large arrays wait for the TLB unless all their pages are huge.
    const bool huge = size && count >= HUGE_PAGE / size;
    const size_t overhead = sizeof(Allocation) + ALIGNMENT + (huge ? 2 * HUGE_PAGE : 0);
    char *block = NULL;
    if (!size || count <= (PTRDIFF_MAX - overhead) / size)
        block = calloc(1, count * size + overhead);
    if (!block) {
        error_set("out of memory: could not allocate %.0f MB", (double)count * (double)size / 1e6);
        return NULL;
    }
    char *start = huge ? block + HUGE_PAGE - (uintptr_t)block % HUGE_PAGE : block;
    char *memory = start + sizeof(Allocation) + ALIGNMENT;
    memory -= (uintptr_t)memory % ALIGNMENT;
#ifdef MADV_HUGEPAGE
    if (huge) madvise(start, (count * size + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
    Allocation *allocation = (Allocation *)memory - 1;
    *allocation = (Allocation){.before = pool->last, .block = block, .bytes = count * size};
    if (pool->last) pool->last->after = allocation;
    pool->last = allocation;
    return memory;
}

void *pool_resize(Pool *pool, void *old, size_t count, size_t size) {
    void *memory = pool_allocate(pool, count, size);
    if (memory && old) {
        size_t had = ((Allocation *)old - 1)->bytes;
        memcpy(memory, old, had < count * size ? had : count * size);
        pool_release(pool, old);
    }
    return memory;
}

char *pool_format(Pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = pool_allocate(pool, size, 1);
    if (!text) return NULL;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void pool_release(Pool *pool, void *memory) {
    if (!memory) return;
    Allocation *allocation = (Allocation *)memory - 1;
    if (allocation->before) allocation->before->after = allocation->after;
    if (allocation->after)
        allocation->after->before = allocation->before;
    else
        pool->last = allocation->before;
    free(allocation->block);
}

void pool_free(Pool *pool) {
    Allocation *allocation = pool->last;
    pool->last = NULL;
    while (allocation) {
        Allocation *before = allocation->before;
        free(allocation->block);
        allocation = before;
    }
}
