#include "config/point_file.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "config/tokens.h"
#include "results/csv.h"

enum { MOST_COLUMNS = 1000 };

typedef struct {
    char separator; // ' ' stands for any run of blanks
    int count;      // up to the last that is not empty
    char *field[MOST_COLUMNS];
} Row;

typedef struct {
    const char *path;
    int line;
    char separator;
    int columns, column[2]; // 0 columns: they are not known yet
    bool is_remark;         // their names stood in a comment
    int marked[2];          // the first line with a decimal point, and with a decimal comma
} Layout;

static char separator_of(const char *line) {
    bool semicolon = false, tab = false, comma = false, quoted = false;
    for (const char *c = line; *c; c++) {
        if ((quoted ^= *c == '"')) continue;
        semicolon |= *c == ';', comma |= *c == ',';
        tab |= *c == '\t' && c > line && !strchr(", \t", c[-1]) && c[1]; // else it is padding
    }
    return (char)(semicolon ? ';' : tab ? '\t' : comma ? ',' : ' ');
}

static int split(const Layout *layout, char *line, char separator, Row *row) {
    row->separator = separator, row->count = 0;
    int count = 0;
    for (char *c = line; separator == ' ' && (c = strchr(c, '\t'));) *c = ' ';
    for (char *field; (field = csv_next_field(&line, separator));) {
        plain_arithmetic(field);
        field = csv_bare(field);
        if (!*field && separator == ' ') continue;
        if (count < MOST_COLUMNS)
            row->field[count++] = field;
        else if (*field)
            return BAD_INPUT("%s:%d: there are over %d columns; give each point a line of its own",
                             layout->path, layout->line, MOST_COLUMNS);
        if (*field) row->count = count;
    }
    return DG2D_OK;
}

// 2 for x or ParaView's Points:0, 1 for such as "x (m)" or "x_mm", else 0.
static int likeness(const char *name, int d) {
    if (same_word(name, d ? "y" : "x") || same_word(name, d ? "Points:1" : "Points:0")) return 2;
    return tolower((unsigned char)*name) == "xy"[d] && !isalnum((unsigned char)name[1]);
}

static int take_names(const Row *row, Layout *layout, bool *taken) {
    int column[2] = {0}, best[2] = {0}, rivals[2] = {0};
    for (int d = 0; d < 2; d++)
        for (int k = 0; k < row->count; k++) {
            const int like = likeness(row->field[k], d);
            if (like > best[d]) best[d] = like, column[d] = k, rivals[d] = 0;
            rivals[d] += like == best[d];
        }
    if (!(*taken = best[0] && best[1])) return DG2D_OK;
    if (rivals[0] > 1 || rivals[1] > 1)
        return BAD_INPUT("%s:%d: several columns could be %c; leave one with that name",
                         layout->path, layout->line, rivals[0] > 1 ? 'x' : 'y');
    layout->columns = row->count, layout->separator = row->separator;
    memcpy(layout->column, column, sizeof column);
    return DG2D_OK;
}

static bool parse_number(const char *field, double *value) {
    char text[100], *end;
    if (strlen(field) >= sizeof text) return false;
    memcpy(text, field, strlen(field) + 1);
    char *comma = strchr(text, ',');
    if (comma) *comma = '.';
    *value = strtod(text, &end);
    return end > text && !*end && isfinite(*value);
}

// Of a row that may be the first point. A comment's words are names only if they fit it.
static int take_numbers(const Row *row, Layout *layout, bool *taken) {
    int numbers = 0, column[2] = {0};
    double value;
    *taken = false;
    if (layout->columns == row->count)
        return layout->separator = row->separator, *taken = true, DG2D_OK;
    for (int k = 0; k < row->count; k++) {
        if (!*row->field[k]) continue;
        if (!parse_number(row->field[k], &value)) return DG2D_OK;
        column[numbers++ > 0] = k;
    }
    if (numbers != 2)
        return numbers < 2
                   ? DG2D_OK
                   : BAD_INPUT("%s:%d: this line has %d numbers; give each point a line with "
                               "two, or name the columns x and y in a line above",
                               layout->path, layout->line, numbers);
    layout->columns = row->count, layout->separator = row->separator, *taken = true;
    memcpy(layout->column, column, sizeof column);
    return DG2D_OK;
}

static int take_point(const Row *row, Layout *layout, double x[2]) {
    if (row->count > layout->columns)
        return BAD_INPUT("%s:%d: this line has %d columns, not %d%s", layout->path, layout->line,
                         row->count, layout->columns,
                         row->separator == ',' ? "; decimal commas need ';' between the columns"
                                               : "");
    for (int d = 0; d < 2; d++) {
        const char *field = layout->column[d] < row->count ? row->field[layout->column[d]] : "";
        if (!parse_number(field, &x[d]))
            return BAD_INPUT("%s:%d: %c must be a finite number, not '%.40s'", layout->path,
                             layout->line, "xy"[d], field);
        for (int k = 0; k < 2; k++)
            if (!layout->marked[k] && strchr(field, ".,"[k])) layout->marked[k] = layout->line;
    }
    if (!layout->marked[0] || !layout->marked[1]) return DG2D_OK;
    return BAD_INPUT(
        "%s:%d: a number here has a comma, and one in line %d a point; use one decimal "
        "mark, and nothing between the thousands",
        layout->path, layout->marked[1], layout->marked[0]);
}

// A spreadsheet's errors start with '#' too, and so may a point's label.
static bool is_comment(const char *line, const Layout *layout) {
    static const char *const ERRORS[] = {"#N/A",   "#DIV/", "#VALUE!", "#REF!",
                                         "#NAME?", "#NUM!", "#NULL!"};
    if (*line != '#' && *line != '%') return false;
    for (int k = 0; k < COUNT(ERRORS); k++)
        if (!strncmp(line, ERRORS[k], strlen(ERRORS[k]))) return false;
    return !layout->column[0] || !layout->column[1] || line[1] == ' ' ||
           !strchr(line, layout->separator);
}

// Above the points may stand titles, comments and names. `stray` is the first line that is a title.
static int read_head(char *line, bool is_remark, Layout *layout, Row *row, int *stray,
                     bool *is_point) {
    const bool has_names = layout->columns && !layout->is_remark;
    SCRATCH(scratch);
    char *copy;
    bool named;
    FORMAT(&scratch, copy, "%s", line);
    TRY(split(layout, copy, separator_of(line), row));
    if (is_remark && has_names) return DG2D_OK;
    TRY(take_names(row, layout, &named));
    if (named) layout->is_remark = is_remark, *stray = 0;
    if (named || is_remark || !row->count) return DG2D_OK;
    if (!(*is_point = has_names)) TRY(take_numbers(row, layout, is_point));
    if (!*is_point && !*stray) *stray = layout->line;
    return DG2D_OK;
}

int point_file_read(Pool *pool, const char *path, int *count, double (**x)[2]) {
    SCRATCH(scratch);
    Lines lines = {0};
    Layout layout = {.path = path};
    Row *row;
    NEW(&scratch, row, 1);
    TRY(csv_read_text(&scratch, path, &lines.rest));
    int stray = 0, room = 0;
    *count = 0, *x = NULL;
    for (char *line; (line = csv_next_line(&lines));) {
        layout.line = lines.number;
        char *start = line + strspn(line, " \t");
        const bool is_remark = is_comment(start, &layout);
        bool is_point = *count && !is_remark;
        if (!*count)
            TRY(read_head(is_remark ? start + 1 : line, is_remark, &layout, row, &stray,
                          &is_point));
        if (!is_point) continue;
        if (stray) break;
        TRY(split(&layout, line, layout.separator, row));
        if (!row->count) continue;
        if (*count == room) RESIZE(pool, *x, room = 2 * room + 16);
        TRY(take_point(row, &layout, (*x)[(*count)++]));
    }
    if (stray)
        return BAD_INPUT("%s:%d: this is neither a point of two numbers nor a line that names the "
                         "columns x and y; a comment starts with '#'",
                         path, stray);
    return *count ? DG2D_OK : BAD_INPUT("%s holds no points", path);
}
