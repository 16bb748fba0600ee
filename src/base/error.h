// Errors are return codes with one message behind them.
#pragma once

#include "dg2d/status.h"

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

enum { ERROR_MESSAGE_SIZE = 8192 };

// Replaces the message. Arguments may point into the old one, to add a place to it.
void error_set(const char *format, ...) PRINTF_LIKE(1);

// `return BAD_INPUT("%s:%d: ...", file, line);`
#define BAD_INPUT(...) (error_set(__VA_ARGS__), DG2D_BAD_INPUT)
#define FAILURE(...) (error_set(__VA_ARGS__), DG2D_FAILED)

#define TRY(call)                                                                                  \
    do {                                                                                           \
        int try_status = (call);                                                                   \
        if (try_status) return try_status;                                                         \
    } while (0)
