#include "results/csv.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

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

char *csv_next_field(char **line) {
    char *field = *line, *end = field;
    if (!field) return NULL;
    for (bool quoted = false; *end && (quoted || *end != ','); end++) quoted ^= *end == '"';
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
