#include "results/csv.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

char *csv_field(Pool *pool, const char *name) {
    char *field = pool_allocate(pool, 2 * strlen(name) + 3, 1), *end = field;
    if (!field) return NULL;
    const bool quoted = strpbrk(name, ",\"") != NULL;
    if (quoted) *end++ = '"';
    for (; *name; name++) {
        if (*name == '"') *end++ = '"';
        *end++ = (char)(*name == '\n' || *name == '\r' ? ' ' : *name);
    }
    if (quoted) *end = '"';
    return field;
}

char *csv_next_field(char **line, char separator) {
    char *field = *line, *end = field;
    if (!field) return NULL;
    for (bool quoted = false; *end && (quoted || *end != separator); end++) quoted ^= *end == '"';
    *line = *end ? end + 1 : NULL;
    *end = 0;
    return field;
}

void csv_number(FILE *stream, double value, int column) {
    char text[32] = "nan";
    for (int digits = 15; digits <= 17 && !isnan(value); digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value) break;
    }
    fprintf(stream, column ? ",%s" : "%s", text);
}

char *csv_next_line(Lines *lines) {
    while (*lines->rest) {
        char *line = lines->rest, *end = line + strcspn(line, "\r\n");
        lines->number++;
        lines->is_ended = *end;
        lines->rest = end + (*end != 0) + (end[0] == '\r' && end[1] == '\n');
        *end = 0;
        if (line[strspn(line, " \t")]) return line;
    }
    return NULL;
}

char *csv_bare(char *field) {
    field += strspn(field, " \t");
    char *end = field;
    bool quoted = false;
    for (const char *c = field; *c; c++) {
        if (*c != '"')
            *end++ = *c;
        else if (quoted && c[1] == '"')
            *end++ = *c++;
        else
            quoted = !quoted;
    }
    while (end > field && (end[-1] == ' ' || end[-1] == '\t')) end--;
    *end = 0;
    return field;
}

int csv_read_text(Pool *pool, const char *path, char **text) {
    enum { MOST_BYTES = 1000000000 };
    size_t size;
    TRY(file_read(pool, path, MOST_BYTES, text, &size));
    TRY(text_decode(pool, path, text, &size));
    return strlen(*text) < size ? BAD_INPUT("%s is not text", path) : DG2D_OK;
}
