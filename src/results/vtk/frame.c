#include "results/vtk/frame.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/suggest.h"
#include "mesh/formats/formats.h"
#include "results/directory.h"
#include "results/vtk/vtu.h"
#include "results/vtk/xml.h"

enum { HEADER_BYTES = 1 << 16, MOST_ARRAYS = 2 * MAX_READOUTS, BLOCK = 256 };

typedef struct {
    Pool pool;
    const char *path;
    int descriptor;
    int64_t points;
    double time;
    int arrays; // of those with doubles at the points
    const char *name[MOST_ARRAYS + 1];
    int64_t start[MOST_ARRAYS];
} FrameFile;

static void frame_close(FrameFile *f) {
    if (f->descriptor >= 0) close(f->descriptor);
    pool_free(&f->pool);
}

#define FRAME_FILE_AT(name, where)                                                                 \
    FrameFile name __attribute__((cleanup(frame_close))) = {.path = (where), .descriptor = -1}

static int is_foreign(const FrameFile *f) {
    return BAD_INPUT("%s is damaged, or is no frame that a run of dg2d has written", f->path);
}

static int read_bytes(const FrameFile *f, int64_t start, int64_t count, void *bytes) {
    const ssize_t got = pread(f->descriptor, bytes, count, start);
    if (got < 0) return BAD_INPUT("cannot read %s: %s", f->path, strerror(errno));
    return got == count ? DG2D_OK : BAD_INPUT("%s is cut short", f->path);
}

static int read_count(FrameFile *f, const char *tag, const char *name, int64_t *count) {
    char *text, *end;
    TRY(xml_attribute(&f->pool, tag, name, &text));
    *count = strtoll(text, &end, 10);
    return end > text && !*end && *count >= 0 && *count < INT64_C(1) << 56 ? DG2D_OK
                                                                           : is_foreign(f);
}

// `rest` follows the tag. Each array's length in bytes stands before it.
static int take_array(FrameFile *f, const char *tag, const char *rest, int64_t data_start) {
    char *name, *type, last;
    int64_t offset, width, bytes;
    TRY(xml_attribute(&f->pool, tag, "Name", &name));
    TRY(xml_attribute(&f->pool, tag, "type", &type));
    if (strcmp(type, "Float64") != 0) return DG2D_OK;
    if (!strcmp(name, "TimeValue") && isnan(f->time)) return f->time = strtod(rest, NULL), DG2D_OK;
    TRY(read_count(f, tag, "offset", &offset));
    TRY(read_count(f, tag, "NumberOfComponents", &width));
    if (width != (f->arrays ? 1 : 3)) return DG2D_OK; // the coordinates are the first
    TRY(read_bytes(f, data_start + offset, sizeof bytes, &bytes));
    if (bytes != 8 * width * f->points || f->arrays == MOST_ARRAYS) return is_foreign(f);
    f->name[f->arrays] = f->arrays ? name : "", f->start[f->arrays++] = data_start + offset + 8;
    return read_bytes(f, data_start + offset + 7 + bytes, 1, &last);
}

static int frame_open(FrameFile *f) {
    static const char OPENING[] = "<AppendedData encoding=\"raw\">\n_";
    char *header, *tag;
    NEW(&f->pool, header, HEADER_BYTES + 1);
    f->descriptor = open(f->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (f->descriptor < 0 || pread(f->descriptor, header, HEADER_BYTES, 0) < 0)
        return BAD_INPUT("cannot read %s: %s", f->path, strerror(errno));
    char *end = strstr(header, OPENING);
    if (!end) return is_foreign(f);
    *end = 0;
    const char *text = header;
    TRY(xml_next(&f->pool, &text, "Piece", &tag));
    TRY(read_count(f, tag, "NumberOfPoints", &f->points));
    for (f->time = NAN, text = header;;) {
        TRY(xml_next(&f->pool, &text, "DataArray", &tag));
        if (!tag) return f->arrays && isfinite(f->time) ? DG2D_OK : is_foreign(f);
        TRY(take_array(f, tag, text, end - header + (int64_t)strlen(OPENING)));
    }
}

int frame_check(const char *path) {
    FRAME_FILE_AT(file, path);
    return frame_open(&file);
}

// Of each derived field: how far it is from the frame's own at most, and how far rounding may take
// it.
typedef struct {
    double found[MAX_COMPONENTS], allowed[MAX_COMPONENTS];
} Deviations;

// For the cells of one shape.
typedef struct {
    const FrameFile *file;
    Result *result;
    Readout readout;
    Sampler *sampler;  // at the file's points
    double *to_nodes;  // [node][point]
    double (*x)[3];    // [BLOCK][point]
    double *value;     // [field][BLOCK][point], of the readout's fields
    double *conserved; // [component][point]
    Deviations *deviations;
} Reader;

static int prepare(Pool *pool, Reader *r, dg2d_shape shape) {
    const Space *space = r->result->space;
    const int order = vtu_order(space), n = shape_nodes(shape, order);
    double xi[MAX_NODES][2], basis[MAX_NODES];
    int lattice[MAX_NODES];
    vtu_points(shape, order, xi);
    TRY(sampler_create(pool, space, shape, n, xi, &r->sampler));
    NEW(pool, r->to_nodes, r->sampler->npl * n);
    NEW(pool, r->x, BLOCK * n);
    NEW(pool, r->value, r->readout.count * BLOCK * n);
    NEW(pool, r->conserved, space->nc * n);
    vtk_node_order(shape, order, lattice);
    reference_nodes(shape, DG2D_LOBATTO, space->order, xi);
    for (int k = 0; k < r->sampler->npl; k++) {
        reference_basis(shape, DG2D_UNIFORM, order, xi[k], basis, NULL);
        for (int i = 0; i < n; i++) r->to_nodes[k * n + i] = basis[lattice[i]];
    }
    return DG2D_OK;
}

// A restart may have turned shocks or averages on, and then earlier frames lack their fields.
static int read_block(const Reader *r, int64_t first_point, int64_t points) {
    const FrameFile *f = r->file;
    const dg2d_app *app = &r->result->solution.problem->app;
    TRY(read_bytes(f, f->start[0] + 24 * first_point, 24 * points, r->x));
    for (int k = 0; k < r->readout.count; k++) {

        double *value = r->value + (size_t)k * BLOCK * r->sampler->n;
        const int array = names_find(f->name, r->readout.name[k]);
        if (array > 0) TRY(read_bytes(f, f->start[array] + 8 * first_point, 8 * points, value));
        if (array <= 0 && k < app->nc)
            return BAD_INPUT("%s lacks the variable '%s' of the checkpoint beside it", f->path,
                             r->readout.name[k]);
        const bool is_of_shocks =
            k >= app->nc + names_count(app->derived) && k < r->readout.instant;
        for (int64_t i = 0; array <= 0 && i < points; i++) value[i] = is_of_shocks ? 0 : NAN;
    }
    return DG2D_OK;
}

// From value[component][stride] to the cell's part of a function of the space.
static void store(const Reader *r, int cell, const double *value, size_t stride, double *function) {
    const Space *space = r->result->space;
    double *nodal = function + cell_offset(space, cell);
    for (size_t k = 0, n = r->sampler->n; k < (size_t)r->sampler->npl; k++)
        for (size_t c = 0; c < (size_t)space->nc; c++) {
            const double *v = value + c * stride;
            double sum = 0;
            for (size_t i = 1; i < n; i++) sum += r->to_nodes[k * n + i] * (v[i] - v[0]);
            *nodal++ = v[0] + sum;
        }
}

static int of_another_mesh(const FrameFile *f) {
    return BAD_INPUT("%s has another mesh or order than the checkpoint beside it", f->path);
}

// `stored` has the frame's derived fields. To allow for rounding, as in a vorticity that is all
// noise, they are derived once more from a state and a gradient that are slightly off.
static void compare_derived(const Reader *r, int cell, const double *stored, double size) {
    const double SLIGHT = 1e-10;
    Sampler *s = r->sampler;
    const Solution *solution = &r->result->solution;
    const dg2d_app *app = &solution->problem->app;
    const size_t n = s->n, nc = app->nc, derived = names_count(app->derived);
    if (!derived || !app->derive) return;
    sampler_evaluate(s, cell, solution->u);
    const dg2d_points at = sampler_points(s, solution->problem, solution->time);
    double *ours = s->fields, *off = ours + derived * n, largest = 0;
    app->derive(&at, ours);
    for (size_t k = 0; k < nc * n; k++) largest = dg2d_max(largest, fabs(s->u[k]));
    for (size_t c = 0; c < 2 * nc; c++)
        for (size_t i = 0; i < n; i++) {
            const double change = SLIGHT * (double)((c + 1) * (c + 1));
            if (c < nc) s->u[c * n + i] *= 1 + change;
            s->q[c * n + i] += change * largest * size / s->det[i];
        }
    app->derive(&at, off);
    Deviations *d = r->deviations;
    for (size_t k = 0; k < derived; k++, stored += BLOCK * n, ours += n, off += n)
        for (size_t i = 0; i < n; i++) {
            d->found[k] = fmax(d->found[k], fabs(ours[i] - stored[i]));
            d->allowed[k] = fmax(d->allowed[k], fabs(off[i] - ours[i]) + SLIGHT * fabs(ours[i]));
        }
}

// `index` is the cell's place in the block. Its first points are its corners.
static int take_cell(const Reader *r, int cell, size_t index) {
    Sampler *s = r->sampler;
    Result *result = r->result;
    const Solution *solution = &result->solution;
    const size_t n = s->n, nc = s->space->nc, stride = BLOCK * n, instant = r->readout.instant;
    const double *value = r->value + index * n;
    sampler_place(s, cell);
    const double size = hypot(s->x[1] - s->x[0], s->x[n + 1] - s->x[n]) +
                        hypot(s->x[2] - s->x[0], s->x[n + 2] - s->x[n]);
    for (size_t k = 0; k < 2 * n; k++)
        if (!(fabs(r->x[index * n + k % n][k / n] - s->x[k]) <=
              1e-6 * size + 1e-12 * fabs(s->x[k])))
            return of_another_mesh(r->file);
    for (size_t c = 0; c < nc; c++) memcpy(s->u + c * n, value + c * stride, n * sizeof *value);
    const dg2d_points at = sampler_points(s, solution->problem, solution->time);
    app_to_conserved(&solution->problem->app, &at, r->conserved);
    store(r, cell, r->conserved, n, solution->u);
    compare_derived(r, cell, value + nc * stride, size);
    if (solution->problem->shocks && solution->sensor)
        solution->sensor[cell] = value[(instant - 2) * stride];
    for (int k = 0; solution->problem->shocks && solution->viscosity && k < shape_edges(s->shape);
         k++)
        solution->viscosity[cell][k] = value[(instant - 1) * stride + k];
    if (result->mean) store(r, cell, value + instant * stride, stride, result->mean);
    if (result->mean) store(r, cell, value + (instant + nc) * stride, stride, result->variance);
    return DG2D_OK;
}

// A result's cells are a stretch of the triangles and one of the quads, in the frame's own order.
static int read_alone(const char *path, Result *result, Deviations *deviations) {
    FRAME_FILE_AT(file, path);
    TRY(frame_open(&file));
    const Part *part = result->part;
    int64_t before[SHAPES + 1] = {0};
    for (int shape = 0; shape < SHAPES; shape++)
        before[shape + 1] = before[shape] + part->global_cells[shape] *
                                                shape_nodes(shape, vtu_order(result->space));
    if (before[SHAPES] != file.points) return of_another_mesh(&file);
    result->solution.time = file.time;
    Reader r = {.file = &file, .result = result, .deviations = deviations};
    TRY(readout_create(&file.pool, &result->solution, result->mean ? &(Average){0} : NULL,
                       &r.readout));
    for (int first = 0, count; first < part->cells; first += count) {
        const int shape = part->cell[first].shape;
        if (!r.sampler || (int)r.sampler->shape != shape) TRY(prepare(&file.pool, &r, shape));
        for (count = 1; count < BLOCK && first + count < part->cells &&
                        part->cell[first + count].shape == shape;)
            count++;
        const int64_t n = r.sampler->n;
        TRY(read_block(&r, before[shape] + part->cell[first].row * n, count * n));
        for (int k = 0; k < count; k++) TRY(take_cell(&r, first + k, k));
    }
    return DG2D_OK;
}

int frame_read(const char *path, Result *result) {
    MPI_Comm comm = result->part->comm;
    Deviations d = {0};
    TRY_ALL(comm, read_alone(path, result, &d));
    MPI_Allreduce(MPI_IN_PLACE, &d, 2 * MAX_COMPONENTS, MPI_DOUBLE, MPI_MAX, comm);
    const char *const *derived = result->solution.problem->app.derived;
    Listing changed = {""};
    for (int k = 0; k < names_count(derived); k++)
        if (d.found[k] > d.allowed[k]) listing_add(&changed, derived[k]);
    if (*changed.text)
        log_warning("a frame was written with other coefficients than those of %s, as before a "
                    "restart: its variables are its own, but the later coefficients give other "
                    "values of %s",
                    path_beside(path, CHECKPOINT_FILE).text, changed.text);
    return DG2D_OK;
}
