// A pool owns allocations and frees them together, so that an early return leaks nothing.
#pragma once

#include <stddef.h>

#include "base/error.h"

typedef struct Pool {
    struct Allocation *last;
} Pool;

// Zeroed and aligned for any vector. NULL, with the error message set, if memory is short.
void *pool_allocate(Pool *pool, size_t count, size_t size);

// Moves `old` (NULL, or from this pool) into a zero-padded allocation of the new size.
void *pool_resize(Pool *pool, void *old, size_t count, size_t size);

char *pool_format(Pool *pool, const char *format, ...) PRINTF_LIKE(2);

// Frees one allocation ahead of the others.
void pool_release(Pool *pool, void *memory);

// Frees everything, even if the pool itself lives in one of its allocations.
void pool_free(Pool *pool);

// A pool that lasts until the end of the enclosing block.
#define SCRATCH(name) Pool name __attribute__((cleanup(pool_free))) = {0}

// Hands a pool's allocations on, as a constructor does with its scratch pool once it has succeeded.
static inline Pool pool_take(Pool *pool) {
    Pool taken = *pool;
    pool->last = NULL;
    return taken;
}

// These return from the calling function if memory is short.
#define NEW(pool, pointer, count)                                                                  \
    TRY(((pointer) = pool_allocate(pool, (size_t)(count), sizeof *(pointer))) ? 0 : DG2D_FAILED)
#define RESIZE(pool, pointer, count)                                                               \
    TRY(((pointer) = pool_resize(pool, pointer, (size_t)(count), sizeof *(pointer)))               \
            ? 0                                                                                    \
            : DG2D_FAILED)
#define FORMAT(pool, pointer, ...)                                                                 \
    TRY(((pointer) = pool_format(pool, __VA_ARGS__)) ? 0 : DG2D_FAILED)

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
