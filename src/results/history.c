#include "results/history.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/staged.h"
#include "results/csv.h"

typedef struct {
    FILE *stream;
    char *line;
    size_t capacity;
} Reader;

static void reader_close(Reader *reader) {
    if (reader->stream) fclose(reader->stream);
    free(reader->line);
}

#define READER(name, path)                                                                         \
    Reader name __attribute__((cleanup(reader_close))) = {.stream = fopen(path, "re")}

// False at the end, and for a line that a kill has cut short or left with a hole.
static bool read_line(Reader *r) {
    const ssize_t length = r->stream ? getline(&r->line, &r->capacity, r->stream) : 0;
    if (length <= 0 || r->line[length - 1] != '\n' || strlen(r->line) != (size_t)length)
        return false;
    r->line[strcspn(r->line, "\r\n")] = 0;
    return true;
}

static int count_commas(const char *line) {
    int commas = 0;
    for (; *line; line++) commas += *line == ',';
    return commas;
}

// Returns the number of old columns in `kept`. `old` is a header, or NULL.
static int write_header(Pool *pool, History *h, FILE *out, char *old, int count,
                        const char *const *names, int *kept) {
    SCRATCH(scratch);
    char **field;
    NEW(&scratch, field, count);
    for (int k = 0; k < count; k++)
        if (!(field[k] = csv_field(&scratch, names[k]))) return DG2D_FAILED;
    NEW(pool, h->source, count + (old ? count_commas(old) : 0));
    fputs("step", out);
    csv_next_field(&old, ',');
    for (const char *column; (column = csv_next_field(&old, ','));) {
        int k = count - 1;
        while (k >= 0 && !(field[k] && !strcmp(field[k], column))) k--;
        if (k >= 0) field[k] = NULL;
        h->source[h->columns++] = k;
        fprintf(out, ",%s", column);
    }
    *kept = h->columns;
    for (int k = 0; k < count; k++)
        if (field[k]) h->source[h->columns++] = k, fprintf(out, ",%s", field[k]);
    fputc('\n', out);
    return DG2D_OK;
}

static void copy_rows(History *h, Reader *old, FILE *out, int columns, int64_t last) {
    while (read_line(old)) {
        char *end;
        const int64_t step = strtoll(old->line, &end, 10);
        if (*end != ',' || step <= h->last_step || step > last || count_commas(end) != columns)
            continue;
        fputs(old->line, out);
        for (int k = columns; k < h->columns; k++) fputs(",nan", out);
        fputc('\n', out);
        h->last_step = step;
    }
}

int history_open(Pool *pool, const char *path, int count, const char *const *names, int64_t step,
                 History *h) {
    *h = (History){.last_step = -1};
    FORMAT(pool, h->path, "%s", path);
    READER(old, path);
    if (!old.stream && errno != ENOENT) return FAILURE("cannot read %s: %s", path, strerror(errno));
    char *header = read_line(&old) ? old.line : NULL;
    if (header && !strstr(header, "step,time,"))
        return FAILURE("cannot go on with %s: its header is not a history's; move it away", path);
    STAGED(file);
    int kept = 0;
    TRY(staged_open(pool, path, &file));
    TRY(write_header(pool, h, file.stream, header, count, names, &kept));
    copy_rows(h, &old, file.stream, kept, step);
    TRY(staged_commit(&file));
    h->stream = fopen(path, "ae");
    return h->stream ? DG2D_OK : write_failure(path);
}

int history_append(History *h, int64_t step, const double *values) {
    fprintf(h->stream, "%" PRId64, step);
    for (int k = 0; k < h->columns; k++)
        csv_number(h->stream, h->source[k] < 0 ? NAN : values[h->source[k]], k + 1);
    fputc('\n', h->stream);
    h->last_step = step;
    return fflush(h->stream) || ferror(h->stream) ? write_failure(h->path) : DG2D_OK;
}

int history_sync(History *h) {
    return fsync(fileno(h->stream)) && errno != EINVAL ? write_failure(h->path) : DG2D_OK;
}

void history_close(History *h) {
    if (h->stream) fclose(h->stream);
    h->stream = NULL;
}

double history_first_residual(const char *path) {
    READER(old, path);
    if (!read_line(&old)) return NAN;
    if (!read_line(&old) || strncmp(old.line, "0,", 2) != 0) return NAN;
    const char *comma = strchr(old.line + 2, ',');
    return comma ? strtod(comma + 1, NULL) : NAN;
}
