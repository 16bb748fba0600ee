#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static bool silent, muted, line_is_open;

void log_configure(bool speaks, bool quiet) {
    if (line_is_open) fputc('\n', stdout);
    line_is_open = false;
    silent = !speaks;
    muted = quiet || !speaks;
}

bool log_is_terminal(void) {
    return isatty(STDOUT_FILENO);
}

static void print(FILE *stream, const char *prefix, const char *format, va_list arguments,
                  bool stays_open) {
    if (line_is_open) fputs("\r\033[K", stdout);
    fflush(stdout);
    fputs(prefix, stream);
    vfprintf(stream, format, arguments);
    if (!stays_open) fputc('\n', stream);
    fflush(stream);
    line_is_open = stays_open;
}

void log_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!muted) print(stdout, "", format, arguments, false);
    va_end(arguments);
}

void log_warning(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!silent) print(stderr, "dg2d: warning: ", format, arguments, false);
    va_end(arguments);
}

void log_progress(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!muted) print(stdout, "", format, arguments, log_is_terminal());
    va_end(arguments);
}
