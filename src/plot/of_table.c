#include <string.h>

#include "plot/chart.h"
#include "plot/legend.h"
#include "plot/trace.h"
#include "plot/view.h"

#define GRID_COLOUR 0xffe2e4e7U

enum { WIDTH = 1200, PANEL_GAP = 36, POINTS_PER_PATH = 256, FEW_ROWS = 40 };

typedef struct {
    Axis x, y;
    Box box;
    Legend legend;
} Plot;

// Whether the row has a point of that curve. A logarithmic panel gets the value's logarithm.
static bool find_point(const Chart *chart, const Panel *panel, int curve, int row, double x[2]) {
    x[0] = table_value(chart->table, row, chart->against);
    x[1] = table_value(chart->table, row, panel->column[curve]);
    if (panel->kind == PANEL_LOGARITHMIC) x[1] = log10(x[1]);
    return fabs(x[0]) < 1e300 && fabs(x[1]) < 1e300;
}

static Box extent_of(const Chart *chart, const Panel *panel, const double *between) {
    Box box = EMPTY_BOX;
    double x[2];
    for (int curve = 0; curve < panel->curves; curve++)
        for (int row = 0; row < chart->table->rows; row++)
            if (find_point(chart, panel, curve, row, x) &&
                (!between || (x[0] - between[0]) * (x[0] - between[1]) <= 0))
                box_include(&box, x);
    return box;
}

static void set_range(Axis *axis, double low, double high, double margin) {
    if (low > high) low = high = 0;
    double more = margin * (high - low);
    if (is_constant(low, high)) more = fabs(low) > 1e-290 ? 0.1 * fabs(low) : 1;
    axis->from = axis->logarithmic ? floor(low - 0.01) : low - more;
    axis->to = axis->logarithmic ? ceil(high + 0.01) : high + more;
}

static Label title_of(const Table *table, int column) {
    const char *name = table->name[column];
    return title_label(!strcmp(name, "cp") ? "Cp" : !strcmp(name, "cf") ? "Cf" : name);
}

static Axis abscissa_of(const Chart *chart, const PictureOptions *options) {
    Axis axis = {.title = title_of(chart->table, chart->against),
                 .whole = !strcmp(chart->table->name[chart->against], "step")};
    double low = INFINITY, high = -INFINITY;
    for (int row = 0; row < chart->table->rows; row++) {
        const double x = table_value(chart->table, row, chart->against);
        if (fabs(x) < 1e300) low = fmin(low, x), high = fmax(high, x);
    }
    set_range(&axis, low, high, chart->chain < 0 ? 0 : 0.02);
    if (options->framing == WINDOW_GIVEN)
        axis.from = options->window[0][0], axis.to = options->window[0][1];
    axis_choose_ticks(&axis, WIDTH);
    return axis;
}

static int choose_ordinate(const Chart *chart, const Panel *panel, const PictureOptions *options,
                           Axis *axis) {
    *axis = (Axis){.side = SIDE_LEFT, .logarithmic = panel->kind == PANEL_LOGARITHMIC};
    const double *x = options->window[0], *y = options->window[1];
    const bool is_given = options->framing == WINDOW_GIVEN;
    const Box extent = extent_of(chart, panel, is_given ? x : NULL);
    set_range(axis, extent.low[1], extent.high[1], 0.06);
    if (is_given && panel == chart->panel) {
        if (axis->logarithmic && y[0] <= 0)
            return BAD_INPUT("the first panel's axis is logarithmic: y0 must be above zero");
        axis->from = axis->logarithmic ? log10(y[0]) : y[0];
        axis->to = axis->logarithmic ? log10(y[1]) : y[1];
    }
    if (panel->kind == PANEL_INVERTED) {
        const double from = axis->from;
        axis->from = axis->to, axis->to = from;
    }
    return DG2D_OK;
}

// A lone curve's name is the axis's title, if it fits there.
static void name_curves(const Chart *chart, const Panel *panel, double height, Plot *plot) {
    const Label first = title_of(chart->table, panel->column[0]);
    if (panel->curves == 1 && label_width(&first) <= height) plot->y.title = first;
    for (int k = 0; !*plot->y.title.text && k < panel->curves; k++)
        legend_add(&plot->legend, title_of(chart->table, panel->column[k]), colour_strong(k));
}

static int lay_out(const Chart *chart, const PictureOptions *options, Plot *plot) {
    const int height = chart->panels == 1 ? 780 : chart->panels == 2 ? 440 : 300;
    const Axis x = abscissa_of(chart, options);
    double left = ceil(x.widest / 2), top = PAGE_MARGIN + FONT_SIZE / 2., widest = 0;
    for (int k = 0; k < chart->panels; k++) {
        TRY(choose_ordinate(chart, &chart->panel[k], options, &plot[k].y));
        axis_choose_ticks(&plot[k].y, height);
        name_curves(chart, &chart->panel[k], height, &plot[k]);
        widest = fmax(widest, plot[k].y.widest);
    }
    for (int k = 0; k < chart->panels; k++) {
        plot[k].y.widest = widest; // lines the titles up
        left = fmax(left, axis_depth(&plot[k].y));
    }
    left += PAGE_MARGIN;
    for (int k = 0; k < chart->panels; k++) {
        plot[k].x = x;
        if (k + 1 < chart->panels) plot[k].x.silent = true, plot[k].x.title = (Label){0};
        top += legend_height(&plot[k].legend, WIDTH);
        plot[k].box = (Box){{left, top}, {left + WIDTH, top + height}};
        top += height + PANEL_GAP;
    }
    return DG2D_OK;
}

static void draw_grid(Canvas *canvas, const Plot *plot) {
    const Style style = {.line = GRID_COLOUR, .width = 2};
    const Box *box = &plot->box;
    for (int k = 0; k < plot->x.ticks; k++) {
        const double x = round(axis_place(&plot->x, box, plot->x.tick[k]));
        canvas_segment(canvas, x, box->low[1], x, box->high[1], style);
    }
    for (int k = 0; k < plot->y.ticks; k++) {
        const double y = round(axis_place(&plot->y, box, plot->y.tick[k]));
        canvas_segment(canvas, box->low[0], y, box->high[0], y, style);
    }
}

static bool find_pixel(const Chart *chart, const Panel *panel, const Plot *plot, int curve, int row,
                       double pixel[2]) {
    double x[2];
    if (!find_point(chart, panel, curve, row, x)) return false;
    for (int d = 0; d < 2; d++)
        pixel[d] = fmin(fmax(axis_place(d ? &plot->y : &plot->x, &plot->box, x[d]), -1e15), 1e15);
    return true;
}

static bool breaks_before(const Chart *chart, int row) {
    return chart->chain >= 0 && row > 0 &&
           table_value(chart->table, row, chart->chain) !=
               table_value(chart->table, row - 1, chart->chain);
}

static void draw_curve(Canvas *canvas, const Chart *chart, const Panel *panel, const Plot *plot,
                       int curve) {
    const Style style = {.line = colour_strong(curve), .width = 3.5};
    double ends[2][2] = {0};
    int points = 0; // in the path
    for (int row = 0; row < chart->table->rows; row++) {
        const bool exists = find_pixel(chart, panel, plot, curve, row, ends[1]);
        if (points && (!exists || breaks_before(chart, row)))
            canvas_paint(canvas, style), points = 0;
        if (!exists || (points && distance(ends[0], ends[1]) < 0.4)) continue;
        if (!points) copy_point(ends[0], ends[1]), trace_start(canvas, ends[0]);
        trace_curve(canvas, &plot->box, 1, ends);
        copy_point(ends[0], ends[1]);
        if (++points % POINTS_PER_PATH == 0)
            canvas_paint(canvas, style), trace_start(canvas, ends[0]);
    }
    canvas_paint(canvas, style);
    if (chart->table->rows > FEW_ROWS) return;
    for (int row = 0; row < chart->table->rows; row++)
        if (find_pixel(chart, panel, plot, curve, row, ends[0]) &&
            boxes_meet(&plot->box, &(Box){{ends[0][0], ends[0][1]}, {ends[0][0], ends[0][1]}}, 1))
            canvas_segment(canvas, ends[0][0], ends[0][1], ends[0][0], ends[0][1],
                           (Style){.line = style.line, .width = 11});
}

static void draw_panel(Canvas *canvas, const Chart *chart, const Panel *panel, const Plot *plot) {
    draw_grid(canvas, plot);
    canvas_clip(canvas, &plot->box);
    for (int curve = 0; curve < panel->curves; curve++)
        draw_curve(canvas, chart, panel, plot, curve);
    canvas_clip(canvas, NULL);
    canvas_box(canvas, &plot->box, FRAME_STYLE);
    axis_draw(canvas, &plot->x, &plot->box);
    axis_draw(canvas, &plot->y, &plot->box);
    legend_draw(canvas, &plot->legend, plot->box.low[0],
                plot->box.low[1] - legend_height(&plot->legend, WIDTH) - 8, WIDTH);
}

int picture_of_table(const char *path, const PictureOptions *options) {
    SCRATCH(scratch);
    Table table;
    Chart chart;
    Plot *plot;
    TRY(table_read(&scratch, path, &table));
    TRY(chart_choose(&table, options, &chart));
    NEW(&scratch, plot, chart.panels);
    TRY(lay_out(&chart, options, plot));
    const Plot *last = &plot[chart.panels - 1];
    CANVAS(canvas);
    TRY(canvas_open(&scratch, options->path, last->box.high[0] + last->x.widest / 2 + PAGE_MARGIN,
                    last->box.high[1] + axis_depth(&last->x) + PAGE_MARGIN, &canvas));
    for (int k = 0; k < chart.panels; k++) draw_panel(&canvas, &chart, &chart.panel[k], &plot[k]);
    return canvas_commit(&canvas);
}
