#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool silent, muted, line_is_open;

void log_configure(bool speaks, bool quiet) {
    if (line_is_open) fputc('\n', stdout);
    line_is_open = false;
    silent = !speaks;
    muted = quiet || !speaks;
}

// Open MPI gives every rank a terminal, also in a batch job: what counts is the launcher's output.
bool log_is_terminal(void) {
    if (!isatty(STDOUT_FILENO)) return false;
    if (!getenv("OMPI_COMM_WORLD_SIZE")) return true;
    char link[64], target[64] = "";
    snprintf(link, sizeof link, "/proc/%ld/fd/1", (long)getppid());
    const char *ours = ttyname(STDOUT_FILENO);
    return readlink(link, target, sizeof target - 1) > 0 && ours && strcmp(target, ours) != 0 &&
           (!strncmp(target, "/dev/pts/", 9) || !strncmp(target, "/dev/tty", 8));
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
