#include "plot/bar.h"

enum { BAR_WIDTH = 32, BAR_GAP = 36, TIP = 30 };

void bar_lay_out(Bar *bar, const Scale *scale, const Figure *figure, const char *title) {
    const Box *plot = &figure->box;
    const bool is_under = box_size(plot, 1) < 0.42 * box_size(plot, 0);
    const int tip[2] = {scale->exceeded[0] ? TIP : 0, scale->exceeded[1] ? TIP : 0};
    bar->axis = (Axis){.from = scale->range[0],
                       .to = scale->range[1],
                       .logarithmic = scale->logarithmic,
                       .side = is_under ? SIDE_BOTTOM : SIDE_RIGHT,
                       .title = title_label(title)};
    if (is_under) {
        const double top = figure_bottom(figure) + PAGE_MARGIN;
        const double inset = round(box_size(plot, 0) / 8);
        bar->box = (Box){{plot->low[0] + inset, top}, {plot->high[0] - inset, top + BAR_WIDTH}};
    } else {
        const double left = plot->high[0] + BAR_GAP;
        bar->box = (Box){{left, plot->low[1] + tip[1]}, {left + BAR_WIDTH, plot->high[1] - tip[0]}};
    }
    axis_choose_ticks(&bar->axis, box_size(&bar->box, is_under ? 0 : 1));
    const double beyond = bar->box.high[is_under] + axis_depth(&bar->axis);
    bar->page[0] = PAGE_MARGIN + (is_under ? figure->edge : fmax(figure->edge, beyond));
    bar->page[1] = PAGE_MARGIN + (is_under ? beyond : figure_bottom(figure));
}

// A pointed end says that values go beyond it.
static void draw_tip(Canvas *canvas, const Box *box, int along, int end, Colour colour) {
    const bool is_high = along ? !end : end;
    double corner[3][2];
    for (int k = 0; k < 3; k++) {
        corner[k][!along] = box->low[!along] + k * box_size(box, !along) / 2;
        corner[k][along] = is_high ? box->high[along] + k % 2 * TIP : box->low[along] - k % 2 * TIP;
        (k ? canvas_line : canvas_move)(canvas, corner[k][0], corner[k][1]);
    }
    canvas_paint(canvas, (Style){.fill = colour, .line = INK, .width = FRAME_STYLE.width});
}

void bar_draw(Canvas *canvas, const Bar *bar, const Scale *scale) {
    const int along = bar->axis.side != SIDE_BOTTOM;
    // At its full width: some viewers blur an image that is one pixel wide.
    Colour pixel[SHADES * BAR_WIDTH];
    for (int k = 0; k < COUNT(pixel); k++)
        pixel[k] = scale->shade[along ? SHADES - 1 - k / BAR_WIDTH : k % SHADES];
    canvas_image(canvas, &bar->box,
                 &(Image){{along ? BAR_WIDTH : SHADES, along ? SHADES : BAR_WIDTH}, pixel});
    for (int k = 1; k <= scale->contours; k++) {
        Box mark = bar->box;
        const double level =
            scale->range[0] + (scale->range[1] - scale->range[0]) * k / (scale->contours + 1);
        mark.low[along] = mark.high[along] = axis_place(&bar->axis, &bar->box, level);
        canvas_segment(canvas, mark.low[0], mark.low[1], mark.high[0], mark.high[1],
                       (Style){.line = contour_colour(scale, k), .width = 1.2});
    }
    for (int end = 0; end < 2; end++)
        if (scale->exceeded[end])
            draw_tip(canvas, &bar->box, along, end, scale->shade[end ? SHADES - 1 : 0]);
    canvas_box(canvas, &bar->box, FRAME_STYLE);
    axis_draw(canvas, &bar->axis, &bar->box);
}
