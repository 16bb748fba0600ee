#include "plot/chart.h"

#include <string.h>

#include "base/log.h"
#include "base/suggest.h"
#include "plot/axis.h"

static int column_of(const Table *table, const char *name) {
    return names_find(table->name, name);
}

static bool is_history(const Table *table) {
    return column_of(table, "step") == 0 && column_of(table, "time") == 1;
}

static bool is_along_path(const Table *table) {
    return column_of(table, "x") == 0 && column_of(table, "y") == 1 && column_of(table, "s") == 2;
}

static bool is_surface(const Table *table) {
    return is_along_path(table) && column_of(table, "cp") >= 0 && column_of(table, "chain") >= 0;
}

static double spread(const Table *table, int column) {
    double low = INFINITY, high = -INFINITY;
    for (int row = 0; row < table->rows; row++) {
        const double value = table_value(table, row, column);
        low = fmin(low, value), high = fmax(high, value);
    }
    return high - low;
}

static int usual_abscissa(const Table *table) {
    if (is_history(table)) return spread(table, 1) > 0 ? 1 : 0;
    if (!is_along_path(table)) return 0;
    const double x = spread(table, 0), y = spread(table, 1);
    if (is_surface(table)) return x >= 0.2 * y ? 0 : 1;
    return y <= 1e-9 * x ? 0 : x <= 1e-9 * y ? 1 : 2;
}

static bool ends_in(const char *name, const char *leaf) {
    const char *dot = strrchr(name, '.');
    return dot && !strcmp(dot + 1, leaf);
}

// By its whole name, or by its last part if that is unique: cd for forces.wing.cd.
static int find_column(const Table *table, const char *name, int *column) {
    if ((*column = column_of(table, name)) >= 0) return DG2D_OK;
    int matches = 0;
    for (int k = 0; k < table->columns; k++)
        if (ends_in(table->name[k], name)) matches++, *column = k;
    if (matches == 1) return DG2D_OK;
    Suggestion nearest = {.word = name};
    suggestion_offer_all(&nearest, table->name);
    return BAD_INPUT("%s has %s '%.80s'%s\nIts columns are %s", table->path,
                     matches ? "several columns that end in" : "no column", name,
                     matches ? "" : suggestion_hint(&nearest), listing_of(table->name).text);
}

static PanelKind kind_of(const char *name) {
    if (!strcmp(name, "residual") || !strncmp(name, "error.", 6)) return PANEL_LOGARITHMIC;
    return !strcmp(name, "cp") ? PANEL_INVERTED : PANEL_LINEAR;
}

// The columns that a user names share a panel, as far as their kinds allow.
static int add_named(Chart *chart, const char *name) {
    int column;
    TRY(find_column(chart->table, name, &column));
    const PanelKind kind = kind_of(chart->table->name[column]);
    Panel *panel = chart->panel;
    while (panel < chart->panel + chart->panels && panel->kind != kind) panel++;
    if (panel == chart->panel + chart->panels) chart->panels++, panel->kind = kind;
    if (panel->curves == MOST_CURVES) return BAD_INPUT("at most %d columns fit", MOST_CURVES);
    panel->column[panel->curves++] = column;
    return DG2D_OK;
}

static int add_list(Chart *chart, const char *list) {
    if (column_of(chart->table, list) >= 0) return add_named(chart, list);
    SCRATCH(scratch);
    char *rest;
    FORMAT(&scratch, rest, "%s", list);
    for (char *name; (name = strsep(&rest, ","));) TRY(add_named(chart, name + strspn(name, " ")));
    return DG2D_OK;
}

static bool is_usual(const Table *table, int column) {
    const char *name = table->name[column];
    if (is_surface(table))
        return !strcmp(name, "cp") || (!strcmp(name, "cf") && spread(table, column) > 0);
    if (is_along_path(table)) return column > 2;
    if (!is_history(table)) return true;
    return column > 1 && !(kind_of(name) == PANEL_LOGARITHMIC && ends_in(name, "linf")) &&
           (strncmp(name, "forces.", 7) != 0 || ends_in(name, "cd") || ends_in(name, "cl"));
}

// The residual and forces come first, and last what does not vary.
static int urgency(const Table *table, int column) {
    const char *name = table->name[column];
    if (!strcmp(name, "residual") || !strncmp(name, "forces.", 7)) return 0;
    return spread(table, column) > 0 ? 1 : 2;
}

static void add_usual(Chart *chart) {
    const Table *table = chart->table;
    int left_out = 0;
    for (int pass = 0; pass < 3; pass++)
        for (int k = 0; k < table->columns; k++) {
            if (k == chart->against || !is_usual(table, k) || urgency(table, k) != pass) continue;
            if (chart->panels < MOST_PANELS)
                chart->panel[chart->panels++] = (Panel){kind_of(table->name[k]), 1, {k}};
            else
                left_out++;
        }
    if (left_out) log_note("%d more columns do not fit; --field picks columns", left_out);
}

int chart_choose(const Table *table, const PictureOptions *options, Chart *chart) {
    *chart = (Chart){.table = table,
                     .against = usual_abscissa(table),
                     .chain = is_surface(table) ? column_of(table, "chain") : -1};
    if (options->against) TRY(find_column(table, options->against, &chart->against));
    if (options->field)
        TRY(add_list(chart, options->field));
    else
        add_usual(chart);
    for (int k = 0; options->logarithmic && k < chart->panels; k++)
        chart->panel[k].kind = PANEL_LOGARITHMIC;
    return chart->panels ? DG2D_OK : BAD_INPUT("%s: name a column with --field", table->path);
}
