#include "plot/axis.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TICK_LENGTH = 9, GAP = 8 };

#define MINUS "\u2212"

bool is_constant(double low, double high) {
    const double spread = fabs(high - low);
    return spread <= 1e-11 * fmax(fabs(low), fabs(high)) || spread < 1e-290;
}

static Label raised(Label label, int exponent) {
    snprintf(label.exponent, sizeof label.exponent, "%s%hu", exponent < 0 ? MINUS : "",
             (unsigned short)abs(exponent));
    return label;
}

static Label scientific(double value, const char *digits, int exponent) {
    return raised(label_of("%s%s\u00d710", value < 0 ? MINUS : "", digits), exponent);
}

Label title_label(const char *name) {
    Label label = label_of("%s", name);
    label.italic = strlen(name) == 1;
    return label;
}

// Six digits, with a true minus sign and power of ten.
static Label number_label(double value) {
    char digits[32];
    snprintf(digits, sizeof digits, "%g", fabs(value));
    char *exponent = strchr(digits, 'e');
    if (!exponent) return label_of("%s%s", value < 0 ? MINUS : "", digits);
    *exponent = 0;
    return scientific(value, digits, (int)strtol(exponent + 1, NULL, 10));
}

// All labels of an axis have the same power of ten, and end at the step's digit.
static Label tick_label(const Axis *axis, double value, double step) {
    if (axis->logarithmic) return raised(label_of("10"), (int)lround(value));
    if (value == 0) return label_of("0");
    const int first = (int)floor(log10(fmax(fabs(axis->from), fabs(axis->to))) + 1e-9);
    const int last = (int)floor(log10(step) + 1e-9);
    if (first >= -3 && first <= 5)
        return label_of("%s%.*f", value < 0 ? MINUS : "", last < 0 ? -last : 0, fabs(value));
    char digits[32];
    snprintf(digits, sizeof digits, "%.*f", first > last ? first - last : 0,
             fabs(value) / pow(10, first));
    return scientific(value, digits, first);
}

// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
static double round_step(double least) {
    const double power = pow(10, floor(log10(least))), digit = least / power;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

static void set_ticks(Axis *axis, double step) {
    const double first = ceil(fmin(axis->from, axis->to) / step - 1e-6);
    const double last = floor(fmax(axis->from, axis->to) / step + 1e-6);
    axis->ticks = (int)fmin(fmax(last - first + 1, 0), MOST_TICKS);
    axis->widest = 0;
    for (int k = 0; k < axis->ticks; k++) {
        axis->tick[k] = (first + k) * step;
        axis->label[k] = tick_label(axis, axis->tick[k], step);
        axis->widest = fmax(axis->widest, label_width(&axis->label[k]));
    }
}

// Over a few decades, the powers of ten alone are too few to read a value by.
static void set_fine_logarithmic_ticks(Axis *axis) {
    static const double DIGITS[] = {1, 2, 5};
    const double low = fmin(axis->from, axis->to), high = fmax(axis->from, axis->to);
    axis->ticks = 0, axis->widest = 0;
    for (int decade = (int)floor(low); decade <= high; decade++)
        for (int k = 0; k < COUNT(DIGITS); k++) {
            const double tick = decade + log10(DIGITS[k]);
            if (tick < low - 1e-9 || tick > high + 1e-9) continue;
            Label *label = &axis->label[axis->ticks];
            *label = number_label(DIGITS[k] * pow(10, decade));
            axis->tick[axis->ticks++] = tick;
            axis->widest = fmax(axis->widest, label_width(label));
        }
}

void axis_choose_ticks(Axis *axis, double length) {
    if (is_constant(axis->from, axis->to)) {
        axis->ticks = 1;
        axis->tick[0] = axis->from;
        axis->label[0] = number_label(axis->logarithmic ? pow(10, axis->from) : axis->from);
        axis->widest = label_width(&axis->label[0]);
        return;
    }
    const double span = fmin(fabs(axis->to - axis->from), DBL_MAX / 16);
    if (axis->logarithmic && span < 1) { // within a decade, round numbers serve better
        Axis linear = {.from = pow(10, axis->from),
                       .to = pow(10, axis->to),
                       .side = axis->side,
                       .title = axis->title};
        axis_choose_ticks(&linear, length / pow(10, span / 2));
        linear.from = axis->from, linear.to = axis->to, linear.logarithmic = true;
        for (int k = 0; k < linear.ticks; k++) linear.tick[k] = log10(linear.tick[k]);
        *axis = linear;
        return;
    }
    if (axis->logarithmic && span <= 2.5) {
        set_fine_logarithmic_ticks(axis);
        return;
    }
    const bool level = axis->side == SIDE_BOTTOM;
    const double wanted = fmin(fmax(length / (level ? 120 : axis->logarithmic ? 44 : 75), 4), 11);
    double step = round_step(span / wanted);
    if (axis->whole || axis->logarithmic) step = fmax(step, 1);
    for (set_ticks(axis, step); axis->ticks > 1; set_ticks(axis, step)) {
        if (length * (step / span) >= (level ? axis->widest + FONT_SIZE : 1.2 * FONT_SIZE)) break;
        step = round_step(1.5 * step);
    }
}

static double labels_depth(const Axis *axis) {
    if (axis->silent) return TICK_LENGTH;
    return TICK_LENGTH + GAP + (axis->side == SIDE_BOTTOM ? FONT_SIZE + 4 : axis->widest);
}

double axis_depth(const Axis *axis) {
    return ceil(labels_depth(axis) + (*axis->title.text ? 2 * GAP + FONT_SIZE : 0));
}

double axis_place(const Axis *axis, const Box *box, double value) {
    const double fraction =
        is_constant(axis->from, axis->to) ? 0.5 : (value - axis->from) / (axis->to - axis->from);
    return axis->side == SIDE_BOTTOM ? box->low[0] + fraction * box_size(box, 0)
                                     : box->high[1] - fraction * box_size(box, 1);
}

// The point at a place along the axis, and a distance out from it.
static void locate(const Axis *axis, const Box *box, double place, double out, double x[2]) {
    const bool level = axis->side == SIDE_BOTTOM;
    x[0] = level ? place : axis->side == SIDE_LEFT ? box->low[0] - out : box->high[0] + out;
    x[1] = level ? box->high[1] + out : place;
}

void axis_draw(Canvas *canvas, const Axis *axis, const Box *box) {
    static const Align ALIGN[] = {ALIGN_MIDDLE, ALIGN_END, ALIGN_START};
    const bool level = axis->side == SIDE_BOTTOM;
    double a[2], b[2];
    for (int k = 0; k < axis->ticks; k++) {
        const double place = round(axis_place(axis, box, axis->tick[k]));
        locate(axis, box, place, 0, a);
        locate(axis, box, place, TICK_LENGTH, b);
        canvas_segment(canvas, a[0], a[1], b[0], b[1], FRAME_STYLE);
        locate(axis, box, place, TICK_LENGTH + GAP + (level ? FONT_SIZE / 2. + 2 : 0), a);
        if (!axis->silent) canvas_label(canvas, a[0], a[1], ALIGN[axis->side], &axis->label[k]);
    }
    const int d = level ? 0 : 1;
    locate(axis, box, (box->low[d] + box->high[d]) / 2, axis_depth(axis) - FONT_SIZE / 2., a);
    canvas_label(canvas, a[0], a[1], level || axis->title.italic ? ALIGN_MIDDLE : ALIGN_UPRIGHT,
                 &axis->title);
}
