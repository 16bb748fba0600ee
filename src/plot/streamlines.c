#include "plot/streamlines.h"

#include <stdlib.h>

// In pixels: a line starts this far from all others, ends this near one, and takes such steps.
enum { APART = 30, NEAREST = 9, STEP = 2, SHORTEST = 40, ARROW_GAP = 360, LONGEST = 6000 };
enum { MOST_STEPS = LONGEST / STEP };

typedef struct {
    const Raster *velocity;
    double scale[2], still; // pixels per length, and the speed that counts as none
    uint8_t *room;          // at each pixel, how much nearer than APART a line is
    int first, last;
    double x[2 * MOST_STEPS + 1][2]; // the seed is in the middle
} Tracer;

static size_t pixel_of(const Tracer *t, const double x[2]) {
    return (size_t)x[1] * t->velocity->size[0] + (size_t)x[0];
}

// Interpolates between the pixels' centres. False outside the mesh, and where nothing moves.
static bool find_direction(const Tracer *t, const double x[2], double step[2]) {
    const int *size = t->velocity->size;
    const double at[2] = {x[0] - 0.5, x[1] - 0.5};
    if (!(at[0] >= 0 && at[0] < size[0] - 1 && at[1] >= 0 && at[1] < size[1] - 1)) return false;
    const double a = at[0] - floor(at[0]), b = at[1] - floor(at[1]);
    for (int d = 0; d < 2; d++) {
        const double *v = t->velocity[d].value + pixel_of(t, at), *w = v + size[0];
        step[d] = (1 - b) * ((1 - a) * v[0] + a * v[1]) + b * ((1 - a) * w[0] + a * w[1]);
    }
    if (!(hypot(step[0], step[1]) > t->still) || !isfinite(step[0] + step[1])) return false;
    const double length = hypot(step[0] * t->scale[0], step[1] * t->scale[1]);
    for (int d = 0; d < 2; d++) step[d] *= t->scale[d] * STEP / length;
    return true;
}

// A line that spirals, or has closed, ends where it meets itself.
static bool meets_itself(const Tracer *t, const int *end) {
    const double *x = t->x[*end];
    for (int k = t->first; k <= t->last; k++)
        if (abs(k - *end) > 2 * NEAREST &&
            fabs(x[0] - t->x[k][0]) + fabs(x[1] - t->x[k][1]) < 1.5 * STEP)
            return true;
    return false;
}

// By the midpoint rule; `way` is 1 downstream and -1 upstream.
static void follow(Tracer *t, int way, int *end) {
    double step[2], later[2];
    for (int count = 0; count < MOST_STEPS && !meets_itself(t, end); count++) {
        const double *x = t->x[*end];
        if (!find_direction(t, x, step) ||
            !find_direction(t, (double[]){x[0] + way * step[0] / 2, x[1] + way * step[1] / 2},
                            step))
            return;
        const double next[2] = {x[0] + way * step[0], x[1] + way * step[1]};
        if (!find_direction(t, next, later) || step[0] * later[0] + step[1] * later[1] < 0 ||
            t->room[pixel_of(t, next)] > APART - NEAREST)
            return;
        copy_point(t->x[ *end += way], next);
    }
}

static void claim_room(Tracer *t, const double x[2]) {
    const int *size = t->velocity->size, column = (int)x[0], row = (int)x[1];
    for (int j = row > APART ? row - APART : 0; j < row + APART && j < size[1]; j++)
        for (int i = column > APART ? column - APART : 0; i < column + APART && i < size[0]; i++) {
            uint8_t *room = t->room + (size_t)j * size[0] + i;
            *room = (uint8_t)dg2d_max(
                *room, APART - sqrt((i - column) * (i - column) + (j - row) * (j - row)));
        }
}

static void draw_line(Canvas *canvas, const double corner[2], Tracer *t, Colour colour) {
    for (int k = t->first; k <= t->last; k++) {
        (k > t->first ? canvas_line : canvas_move)(canvas, corner[0] + t->x[k][0],
                                                   corner[1] + t->x[k][1]);
        if ((k - t->first) % 3 == 0) claim_room(t, t->x[k]);
    }
    canvas_paint(canvas, (Style){.line = colour, .width = 1.6});
    const int steps = t->last - t->first, arrows = 1 + steps * STEP / ARROW_GAP;
    for (int arrow = 0; arrow < arrows; arrow++) {
        const int k = t->first + (2 * arrow + 1) * steps / (2 * arrows);
        const double *x = t->x[k], a = (t->x[k + 1][0] - x[0]) / STEP,
                     b = (t->x[k + 1][1] - x[1]) / STEP;
        const double at[2] = {corner[0] + x[0], corner[1] + x[1]};
        canvas_move(canvas, at[0] + 7 * a, at[1] + 7 * b);
        for (int side = -4; side <= 4; side += 8)
            canvas_line(canvas, at[0] - 6 * a + side * b, at[1] - 6 * b - side * a);
        canvas_paint(canvas, (Style){.fill = colour});
    }
}

int streamlines_draw(Canvas *canvas, const Figure *figure, const Raster velocity[2],
                     Colour colour) {
    SCRATCH(scratch);
    const View *view = figure->view;
    Tracer *t;
    NEW(&scratch, t, 1);
    NEW(&scratch, t->room, raster_pixels(velocity));
    t->velocity = velocity;
    for (int d = 0; d < 2; d++) {
        t->scale[d] = (d ? -1 : 1) * view->size[d] / box_size(&view->window, d);
        for (size_t k = 0; k < raster_pixels(velocity); k++)
            if (isfinite(velocity[d].value[k]))
                t->still = dg2d_max(t->still, 1e-6 * fabs(velocity[d].value[k]));
    }
    for (int j = NEAREST; j < view->size[1]; j += NEAREST / 2)
        for (int i = NEAREST; i < view->size[0]; i += NEAREST / 2) {
            copy_point(t->x[t->first = t->last = MOST_STEPS], (double[]){i, j});
            if (t->room[pixel_of(t, t->x[MOST_STEPS])]) continue;
            follow(t, 1, &t->last), follow(t, -1, &t->first);
            if ((t->last - t->first) * STEP >= SHORTEST)
                draw_line(canvas, figure->box.low, t, colour);
        }
    return DG2D_OK;
}
