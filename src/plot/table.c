#include "plot/table.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "results/csv.h"

static bool parse_number(const char *text, double *value) {
    char *end;
    *value = strtod(text, &end);
    if (!*text) *value = NAN;
    return !*end;
}

static int read_names(Pool *pool, char *line, Table *table) {
    if (!line) return BAD_INPUT("%s is empty", table->path);
    if (!strchr(line, ','))
        return BAD_INPUT("%s: the first line must name two or more columns, with commas between "
                         "them",
                         table->path);
    size_t most = 2;
    for (const char *c = line; *c; c++) most += *c == ',';
    NEW(pool, table->name, most);
    bool has_words = false;
    for (char *field; (field = csv_next_field(&line, ','));) {
        double number;
        table->name[table->columns++] = field = csv_bare(field);
        has_words |= !parse_number(field, &number);
    }
    if (has_words && table->columns > 1) return DG2D_OK;
    return BAD_INPUT("%s: the first line must name the columns", table->path);
}

static int read_row(char *line, int number, const Table *table, double *value) {
    int count = 0;
    for (char *field; (field = csv_next_field(&line, ',')); count++)
        if (count < table->columns && !parse_number(field = csv_bare(field), &value[count]))
            return BAD_INPUT("%s:%d: '%.40s' in the column '%.60s' is not a number", table->path,
                             number, field, table->name[count]);
    if (count == table->columns) return DG2D_OK;
    return BAD_INPUT("%s:%d: this row has %d values, and the first line names %d", table->path,
                     number, count, table->columns);
}

int table_read(Pool *pool, const char *path, Table *table) {
    char *text;
    size_t room = 0;
    TRY(csv_read_text(pool, path, &text));
    *table = (Table){.path = path};
    Lines lines = {.rest = text};
    TRY(read_names(pool, csv_next_line(&lines), table));
    for (char *line; (line = csv_next_line(&lines)); table->rows++) {
        const size_t used = (size_t)table->rows * table->columns;
        if (used == room) RESIZE(pool, table->value, room = 2 * room + table->columns);
        const int status = read_row(line, lines.number, table, table->value + used);
        if (status && !lines.is_ended && table->rows) break;
        TRY(status);
    }
    return table->rows ? DG2D_OK : BAD_INPUT("%s has no rows under its first line", path);
}
