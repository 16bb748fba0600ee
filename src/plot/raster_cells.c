// Cuts cells into triangles a few pixels wide, on which their polynomials are as good as linear.
//
// Every cell is an image of the unit square, so that a thin one is cut finely only along its
// length. For a triangle the square's top collapses into the corner opposite its shortest edge.
#include <string.h>

#include "plot/raster.h"

static const int CUTS[] = {1, 2, 3, 4, 6, 8, 12, 16, 24, 32};
enum { LEVELS = COUNT(CUTS), MOST_POINTS = 33 * 33, QUAD_CHART = 3, CHARTS };
enum {
    LONGEST_PATCH = 256, // pixels; a longer one is halved
    DEEPEST = 100,
    KEPT_POINTS = 10000 // in all evaluators together
};

// A rectangle in the unit square.
typedef struct {
    int cell;
    int chart; // a triangle's apex, or QUAD_CHART
    int depth; // 0 for the whole cell
    double start[2], width[2];
} Patch;

typedef struct {
    Raster *raster;
    const View *view;
    const Subject *subject;
    const Expression *field;
    const Space *space;
    int degree;

    Pool pool; // of the evaluators
    int points;
    Evaluator *whole[CHARTS][LEVELS][LEVELS], *partial[SHAPES][LEVELS][LEVELS];

    double xi[MOST_POINTS][2], value[MOST_POINTS], corner[MOST_POINTS][3];
} Cutter;

static void chart_point(int chart, double s, double t, double xi[2]) {
    if (chart == QUAD_CHART) {
        xi[0] = s, xi[1] = t;
    } else {
        edge_point(DG2D_TRIANGLE, chart, s, xi);
        for (int d = 0; d < 2; d++) xi[d] += t * ((chart == d + 1) - xi[d]);
    }
}

static void make_room(Cutter *c, int points) {
    if ((c->points += points) <= KEPT_POINTS) return;
    pool_free(&c->pool);
    memset(c->whole, 0, sizeof c->whole);
    memset(c->partial, 0, sizeof c->partial);
    c->points = points;
}

// An evaluator at a lattice on the patch. It lasts until the next call.
static int find_lattice(Cutter *c, const Patch *p, const int level[2], Evaluator **evaluator) {
    const dg2d_shape shape = p->chart == QUAD_CHART ? DG2D_QUAD : DG2D_TRIANGLE;
    Evaluator **kept =
        p->depth ? &c->partial[shape][level[0]][level[1]] : &c->whole[p->chart][level[0]][level[1]];
    *evaluator = *kept;
    if (*kept && !p->depth) return DG2D_OK;
    const int m = CUTS[level[0]], n = CUTS[level[1]], points = (m + 1) * (n + 1);
    for (int j = 0; j <= n; j++)
        for (int i = 0; i <= m; i++)
            chart_point(p->chart, p->start[0] + p->width[0] * i / m,
                        p->start[1] + p->width[1] * j / n, c->xi[j * (m + 1) + i]);
    if (*kept) {
        for (int k = 0; k < points; k++) evaluator_set_point(*kept, k, c->xi[k]);
        return DG2D_OK;
    }
    make_room(c, points);
    TRY(evaluator_create(&c->pool, c->subject, shape, points, c->xi, kept));
    *evaluator = *kept;
    return DG2D_OK;
}

static void find_pixels(Cutter *c, const Sampler *s) {
    for (int k = 0; k < s->n; k++)
        view_pixel(c->view, (double[]){s->x[k], s->x[s->n + k]}, c->corner[k]);
}

// Whether a box in pixels holds the centre of one. A curved cell may bulge beyond its points.
static bool is_seen(const Cutter *c, const Box *box, const Cell *cell) {
    const double margin = 1e-6 + (cell->form == CELL_CURVED ? longer_side(box) / 4 : 0);
    for (int d = 0; d < 2; d++) {
        const double first = ceil(dg2d_max(box->low[d] - margin - 0.5, 0));
        if (!(first <= dg2d_min(box->high[d] + margin - 0.5, c->raster->size[d] - 1))) return false;
    }
    return true;
}

// The patch's lengths in pixels, both 0 if it is not seen.
static int measure(Cutter *c, const Patch *p, double length[2]) {
    Evaluator *e;
    TRY(find_lattice(c, p, (const int[]){1, 1}, &e));
    sampler_place(e->sampler, p->cell);
    find_pixels(c, e->sampler);
    Box box = EMPTY_BOX;
    for (int k = 0; k < 9; k++) box_include(&box, c->corner[k]);
    length[0] = length[1] = 0;
    if (!is_seen(c, &box, &c->space->part->cell[p->cell])) return DG2D_OK;
    for (int d = 0; d < 2; d++)
        for (int line = 0; line < 3; line++) {
            const int step = d ? 3 : 1, first = d ? line : 3 * line;
            const double *middle = c->corner[first + step];
            length[d] = dg2d_max(length[d], distance(c->corner[first], middle) +
                                                distance(middle, c->corner[first + 2 * step]));
        }
    return DG2D_OK;
}

// A chord's error goes as the square of its fraction of the cell, and so a long cell can do with
// longer chords: down to a pixel and a half where the polynomial is steep.
static int choose_level(const Cutter *c, double length) {
    const double wanted = dg2d_min(length / 1.5, 0.4 * (c->degree + 1) * sqrt(length));
    int level = 0;
    while (level + 1 < LEVELS && CUTS[level] < wanted) level++;
    return level;
}

static int fill(Cutter *c, const Patch *p, const double length[2]) {
    const int level[2] = {choose_level(c, length[0]), choose_level(c, length[1])};
    const int m = CUTS[level[0]], n = CUTS[level[1]];
    Evaluator *e;
    TRY(find_lattice(c, p, level, &e));
    evaluator_visit(e, p->cell, -1);
    evaluator_values(e, c->field, c->value);
    find_pixels(c, e->sampler);
    for (int k = 0; k < e->sampler->n; k++) c->corner[k][2] = c->value[k];
    const bool has_apex = p->chart != QUAD_CHART && p->start[1] + p->width[1] == 1;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < m; i++) {
            double(*low)[3] = c->corner + j * (m + 1) + i, (*high)[3] = low + m + 1;
            raster_triangle(c->raster, low[0], low[1], high[0]);
            if (j + 1 < n || !has_apex) raster_triangle(c->raster, low[1], high[1], high[0]);
        }
    return DG2D_OK;
}

static int draw_patch(Cutter *c, Patch p) {
    double length[2];
    TRY(measure(c, &p, length));
    const int d = length[1] > length[0];
    if (!(length[d] > 0)) return DG2D_OK;
    if (length[d] <= LONGEST_PATCH || p.depth == DEEPEST) return fill(c, &p, length);
    p.depth++, p.width[d] /= 2;
    TRY(draw_patch(c, p));
    p.start[d] += p.width[d];
    return draw_patch(c, p);
}

static int choose_apex(int order, const double (*pixel)[2]) {
    int apex = 0;
    double shortest = INFINITY;
    for (int e = 0; e < 3; e++) {
        const double length = distance(pixel[edge_node(DG2D_TRIANGLE, order, e, 0)],
                                       pixel[edge_node(DG2D_TRIANGLE, order, e, order)]);
        if (length < 0.9 * shortest) shortest = length, apex = e;
    }
    return apex;
}

static int draw_cell(Cutter *c, int index) {
    const Part *part = c->space->part;
    const Cell *cell = &part->cell[index];
    double pixel[MAX_NODES][2] = {{0}};
    Box box = EMPTY_BOX;
    for (int k = 0; k < shape_nodes(cell->shape, part->geometry_order); k++) {
        view_pixel(c->view, cell_nodes(part, cell)[k], pixel[k]);
        box_include(&box, pixel[k]);
    }
    if (!is_seen(c, &box, cell)) return DG2D_OK;
    const int chart =
        cell->shape == DG2D_QUAD ? QUAD_CHART : choose_apex(part->geometry_order, pixel);
    return draw_patch(c, (Patch){.cell = index, .chart = chart, .width = {1, 1}});
}

int raster_cells(Raster *raster, const View *view, const Subject *subject,
                 const Expression *field) {
    SCRATCH(scratch);
    Cutter *c;
    NEW(&scratch, c, 1);
    c->raster = raster, c->view = view, c->subject = subject, c->field = field;
    c->space = subject->solution->space;
    c->degree = c->space->order > 3 ? c->space->order : 3; // enough for curved edges
    int status = DG2D_OK;
    for (int cell = 0; !status && cell < c->space->part->cells; cell++) status = draw_cell(c, cell);
    pool_free(&c->pool);
    return status;
}
