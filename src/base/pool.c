#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

// Stands just before the memory that the caller gets.
typedef struct Allocation {
    struct Allocation *before, *after;
    void *block;
    size_t bytes;
} Allocation;

void *pool_allocate(Pool *pool, size_t count, size_t size) {
    const size_t overhead = sizeof(Allocation) + ALIGNMENT;
    char *block = NULL;
    if (!size || count <= (PTRDIFF_MAX - overhead) / size)
        block = calloc(1, count * size + overhead);
    if (!block) {
        error_set("out of memory: could not allocate %.0f MB", (double)count * (double)size / 1e6);
        return NULL;
    }
    char *memory = block + overhead - (uintptr_t)(block + overhead) % ALIGNMENT;
    Allocation *allocation = (Allocation *)memory - 1;
    *allocation = (Allocation){.before = pool->last, .block = block, .bytes = count * size};
    if (pool->last) pool->last->after = allocation;
    pool->last = allocation;
#ifdef MADV_HUGEPAGE
    // Sweeps over large arrays otherwise wait for the TLB.
    if (count * size >= (size_t)2 * HUGE_PAGE)
        madvise(memory - (uintptr_t)memory % PAGE, count * size, MADV_HUGEPAGE);
#endif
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
