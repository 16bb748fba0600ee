#include <string.h>

#include "base/collective.h"
#include "plot/bar.h"
#include "plot/framing.h"
#include "plot/scale.h"
#include "plot/streamlines.h"

typedef struct {
    Pool pool;
    const States *states;
    const PictureOptions *options;
    MPI_Comm comm;
    Subject subject;
    int layers; // the field, and the components of the velocity if there are streamlines
    const char *text[3];
    Expression *field[3];
    Raster raster[3];
    BoundaryEdges outline;
    View view;
    Scale scale;
} Drawing;

static void drawing_release(Drawing *d) {
    for (int k = 0; k < COUNT(d->field); k++) expression_destroy(d->field[k]);
    pool_free(&d->pool);
}

// The one that tells most about such a system.
static const char *usual_field(const Terms *terms) {
    static const char *const TELLING[] = {"mach", "von_mises", "speed"};
    for (int k = 0; k < COUNT(TELLING); k++)
        if (names_find(terms->name, TELLING[k]) >= 0) return TELLING[k];
    return terms->name[0];
}

// The velocity, or else the app's first vector.
static int name_vector(Drawing *d, const dg2d_app *app) {
    const char *const *variable = app_variables(app);
    const int first =
        app->vectors && *app->vectors ? names_find(app->conserved, *app->vectors) : -1;
    if (is_flow(app))
        d->text[1] = "u", d->text[2] = "v";
    else if (first >= 0 && first + 1 < app->nc)
        d->text[1] = variable[first], d->text[2] = variable[first + 1];
    else
        return BAD_INPUT(
            "--streamlines needs a velocity or another vector, and %s has none among its variables",
            app->name);
    return d->layers = 3, DG2D_OK;
}

static int compile_fields(Drawing *d) {
    const States *s = d->states;
    TRY(subject_create(&d->pool, s->solution, s->mean, s->variance, 0, &d->subject));
    d->text[0] = d->options->field ? d->options->field : usual_field(&d->subject.terms);
    if (d->options->streamlines) TRY(name_vector(d, &s->solution->problem->app));
    for (int k = 0; k < d->layers; k++) {
        TRY(terms_compile(&d->subject.terms, s->constants, d->text[k], &d->field[k]));
        TRY(subject_expect(&d->pool, &d->subject, d->field[k]));
    }
    return DG2D_OK;
}

static int choose_view(Drawing *d) {
    const Solution *solution = d->states->solution;
    const dg2d_app *app = &solution->problem->app;
    const Scene scene = {.box = solution->space->part->box,
                         .outline = &d->outline,
                         .is_flow = is_flow(app),
                         .has_wake = is_flow(app) && app->fvisv,
                         .usual = WINDOW_BODY};
    TRY_ALL(d->comm, comm_rank(d->comm) ? DG2D_OK : frame_scene(&scene, d->options, &d->view));
    MPI_Bcast(&d->view, sizeof d->view, MPI_BYTE, 0, d->comm);
    return DG2D_OK;
}

// Collective. Leaves the layers from `first` to before `end` on rank 0.
static int expose(Drawing *d, int first, int end) {
    for (Raster *raster = d->raster + first; raster < d->raster + end; raster++) {
        TRY_ALL(d->comm, raster_clear(&d->pool, d->view.size, raster));
        TRY_ALL(d->comm, raster_cells(raster, &d->view, &d->subject, d->field[raster - d->raster]));
        raster_merge(d->comm, raster);
        if (raster == d->raster) scale_convert(&d->scale, raster);
    }
    return DG2D_OK;
}

const char *picture_frame_path(Pool *pool, const char *path, int frame) {
    const char *suffix = strrchr(path, '.');
    return pool_format(pool, "%.*s-%04d%s", (int)(suffix - path), path, frame, suffix);
}

static int draw(const Drawing *d, int frame) {
    SCRATCH(scratch);
    const char *path = d->options->path, *field = d->text[0];
    if (d->states->frames && !(path = picture_frame_path(&scratch, path, frame)))
        return DG2D_FAILED;
    Image image;
    TRY(scale_paint(&scratch, &d->scale, d->raster, &image));
    const double time = d->states->solution->time;
    Figure figure;
    Bar bar;
    figure_lay_out(&figure, &d->view,
                   time > 0 || d->states->frames > 1 ? label_of("t = %.6g", time).text : "");
    bar_lay_out(&bar, &d->scale, &figure,
                !strcmp(field, "mach")        ? "Mach number"
                : !strcmp(field, "von_mises") ? "von Mises stress"
                                              : field);

    CANVAS(canvas);
    TRY(canvas_open(&scratch, path, bar.page[0], bar.page[1], &canvas));
    canvas_image(&canvas, &figure.box, &image);
    canvas_clip(&canvas, &figure.box);
    if (d->layers > 1)
        TRY(streamlines_draw(&canvas, &figure, d->raster + 1, d->scale.diverges ? INK : WHITE));
    boundary_edges_draw(&canvas, &figure, &d->outline, NULL, FRAME_STYLE.width);
    canvas_clip(&canvas, NULL);
    figure_draw_axes(&canvas, &figure);
    bar_draw(&canvas, &bar, &d->scale);
    return canvas_commit(&canvas);
}

int picture_of_solution(const States *states, const PictureOptions *options) {
    const Part *part = states->solution->space->part;
    MPI_Comm comm = part->comm;
    const bool is_root = comm_rank(comm) == 0;
    Drawing d __attribute__((cleanup(drawing_release))) = {
        .states = states,
        .options = options,
        .comm = comm,
        .layers = 1,
        .scale = {options->logarithmic, options->contours, .range = EMPTY_RANGE,
                  .seen = EMPTY_RANGE}};
    TRY(picture_check(options->path));
    TRY_ALL(comm, compile_fields(&d));
    TRY(boundary_edges_gather(&d.pool, part, &d.outline));
    TRY(choose_view(&d));
    // Going backwards leaves the first frame ready to draw.
    const int frames = states->frames ? states->frames : 1;
    for (int frame = frames - 1; frame >= 0; frame--) {
        if (states->frames) TRY(states->load(frame, states->context));
        TRY(expose(&d, 0, 1));
        TRY_ALL(comm, is_root ? scale_include(&d.scale, d.raster) : DG2D_OK);
    }
    const double *range = options->has_range ? options->range : NULL;
    TRY_ALL(comm,
            is_root ? scale_settle(&d.scale, !strcmp(d.text[0], "vorticity"), range) : DG2D_OK);
    for (int frame = 0; frame < frames; frame++) {
        if (frame) TRY(states->load(frame, states->context));
        TRY(expose(&d, !frame, d.layers));
        TRY_ALL(comm, is_root ? draw(&d, frame) : DG2D_OK);
    }
    return DG2D_OK;
}
