#include "results/vtk/vtu.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/collective.h"
#include "mesh/formats/formats.h"
#include "results/file_order.h"
#include "results/vtk/shared_file.h"

enum { VTK_LAGRANGE_TRIANGLE = 69, VTK_LAGRANGE_QUADRILATERAL = 70 };

// The first three have an entry for each point, the others for each cell.
typedef enum { SCALAR, VECTOR, CONNECTIVITY, OFFSETS, TYPES, NUMBER, REGION } Kind;

typedef struct {
    const char *section, *name, *type;
    Kind kind;
    int item;       // bytes for each entry
    int source;     // among a row's values: x, y, and then the readout's
    int64_t offset; // in the appended data
} Array;

// What a cell sends to the rank that writes it.
typedef struct {
    int64_t number, region;
    double value[]; // [2 + fields][point]
} Row;

typedef struct {
    const Readout *readout;
    int order, arrays;
    Array array[MAX_READOUTS + MAX_COMPONENTS + 6];
    int64_t points, cells, data_start, data_bytes;
    SharedFile *file;

    // For the shape that is being written:
    Sampler *sampler;
    bool by_point; // which arrays are being written
    size_t row_bytes;
    int64_t points_before, cells_before;
} Writer;

int vtu_order(const Space *space) {
    const int geometry = space->part->global_curved ? space->part->geometry_order : 1;
    return space->order > geometry ? space->order : geometry;
}

void vtu_points(dg2d_shape shape, int order, double (*xi)[2]) {
    int lattice[MAX_NODES];
    double uniform[MAX_NODES][2];
    vtk_node_order(shape, order, lattice);
    reference_nodes(shape, DG2D_UNIFORM, order, uniform);
    for (int k = 0; k < shape_nodes(shape, order); k++) copy_point(xi[k], uniform[lattice[k]]);
}

static void add_array(Writer *w, Array array) {
    array.offset = w->data_bytes;
    w->data_bytes +=
        (int64_t)sizeof(int64_t) + array.item * (array.kind <= CONNECTIVITY ? w->points : w->cells);
    w->array[w->arrays++] = array;
}

// (u, v) is "velocity", and (qx, qy) is "q".
static int add_vectors(Pool *pool, Writer *w) {
    const dg2d_app *app = &w->readout->solution->problem->app;
    for (int k = 0; k < names_count(app->vectors) && k < MAX_COMPONENTS; k++) {
        const int c = names_find(app->conserved, app->vectors[k]);
        if (c < 0 || c + 1 >= app->nc) continue;
        const char *first = w->readout->name[c], *name = "velocity";
        const int stem = (int)strlen(first) - 1;
        if (stem > 0 && first[stem] == 'x')
            FORMAT(pool, name, "%.*s", stem, first);
        else if (strcmp(first, "u") != 0)
            FORMAT(pool, name, "%s_%s", first, w->readout->name[c + 1]);
        if (names_find(w->readout->name, name) < 0)
            add_array(w, (Array){"PointData", name, "Float64", VECTOR, 24, 2 + c, 0});
    }
    return DG2D_OK;
}

static int list_arrays(Pool *pool, Writer *w) {
    add_array(w, (Array){"Points", "Points", "Float64", VECTOR, 24, 0, 0});
    add_array(w, (Array){"Cells", "connectivity", "Int64", CONNECTIVITY, 8, 0, 0});
    add_array(w, (Array){"Cells", "offsets", "Int64", OFFSETS, 8, 0, 0});
    add_array(w, (Array){"Cells", "types", "UInt8", TYPES, 1, 0, 0});
    add_array(w, (Array){"CellData", "cell", "Int64", NUMBER, 8, 0, 0});
    add_array(w, (Array){"CellData", "region", "Int64", REGION, 8, 0, 0});
    for (int k = 0; k < w->readout->count; k++)
        add_array(w, (Array){"PointData", w->readout->name[k], "Float64", SCALAR, 8, 2 + k, 0});
    return add_vectors(pool, w);
}

static void print_array(FILE *out, const Array *a) {
    fprintf(out, "<DataArray type=\"%s\" Name=\"", a->type);
    for (const char *c = a->name; *c; c++) fprintf(out, strchr("<>&\"", *c) ? "&#%d;" : "%c", *c);
    fprintf(out, "\" NumberOfComponents=\"%d\" format=\"appended\" offset=\"%" PRId64 "\"/>\n",
            a->kind == VECTOR ? 3 : 1, a->offset);
}

static void print_header(FILE *out, const Writer *w) {
    fprintf(out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
            "byte_order=\"%s\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<FieldData>\n"
            "<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
            "format=\"ascii\">%.17g</DataArray>\n</FieldData>\n"
            "<Piece NumberOfPoints=\"%" PRId64 "\" NumberOfCells=\"%" PRId64 "\">\n",
            __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian",
            w->readout->solution->time, w->points, w->cells);
    for (int k = 0; k < w->arrays; k++) {
        const Array *a = &w->array[k];
        if (k == 0 || strcmp(a[-1].section, a->section) != 0) fprintf(out, "<%s>\n", a->section);
        print_array(out, a);
        if (k == w->arrays - 1 || strcmp(a[1].section, a->section) != 0)
            fprintf(out, "</%s>\n", a->section);
    }
    fputs("</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", out);
}

static const char FOOTER[] = "\n</AppendedData>\n</VTKFile>\n";

// All but the arrays' entries.
static int write_frame(Writer *w) {
    const StagedFile *file = &w->file->staged;
    print_header(file->stream, w);
    w->data_start = ftello(file->stream);
    for (int k = 0; k < w->arrays; k++) {
        const int64_t end = k + 1 < w->arrays ? w->array[k + 1].offset : w->data_bytes;
        const int64_t bytes = end - w->array[k].offset - (int64_t)sizeof bytes;
        if (fwrite(&bytes, sizeof bytes, 1, file->stream) != 1 ||
            fseeko(file->stream, bytes, SEEK_CUR))
            return write_failure(file->path);
    }
    return fputs(FOOTER, file->stream) < 0 || fflush(file->stream) ? write_failure(file->path)
                                                                   : DG2D_OK;
}

static void fill_row(int cell, void *memory, void *context) {
    const Writer *w = context;
    const Cell *about = &w->sampler->space->part->cell[cell];
    const size_t n = w->sampler->n;
    Row *row = memory;
    row->number = about->number, row->region = about->region;
    if (!w->by_point) return;
    readout_evaluate(w->readout, w->sampler, cell, row->value + 2 * n);
    memcpy(row->value, w->sampler->x, 2 * n * sizeof(double));
}

// One cell's entries of an array. `index` counts the cells of its shape.
static void pack(const Writer *w, const Array *a, const Row *row, int64_t index, void *out) {
    const int64_t n = w->sampler->n, first_point = w->points_before + index * n;
    const double *value = row->value + a->source * n;
    double(*vector)[3] = out;
    int64_t *whole = out;
    switch (a->kind) {
    case SCALAR:
        memcpy(out, value, n * sizeof *value);
        break;
    case VECTOR:
        for (int i = 0; i < n; i++)
            vector[i][0] = value[i], vector[i][1] = value[n + i], vector[i][2] = 0;
        break;
    case CONNECTIVITY:
        for (int i = 0; i < n; i++) whole[i] = first_point + i;
        break;
    case TYPES:
        *(uint8_t *)out =
            w->sampler->shape == DG2D_TRIANGLE ? VTK_LAGRANGE_TRIANGLE : VTK_LAGRANGE_QUADRILATERAL;
        break;
    default:
        *whole = a->kind == OFFSETS  ? first_point + n
                 : a->kind == NUMBER ? row->number
                                     : row->region;
    }
}

static int write_block(int64_t first, int64_t count, void *rows, void *context) {
    const Writer *w = context;
    SCRATCH(scratch);
    const int64_t n = w->sampler->n;
    char *buffer = pool_allocate(&scratch, w->by_point ? count * n : count, sizeof(double[3]));
    TRY_ALL(w->file->comm, buffer ? DG2D_OK : DG2D_FAILED);
    for (const Array *a = w->array; a < w->array + w->arrays; a++) {
        const bool by_point = a->kind <= CONNECTIVITY;
        if (by_point != w->by_point) continue;
        const int64_t each = by_point ? n * a->item : a->item;
        const int64_t before = (by_point ? w->points_before : w->cells_before) * a->item;
        for (int64_t k = 0; buffer && k < count; k++)
            pack(w, a, (const Row *)((char *)rows + k * w->row_bytes), first + k,
                 buffer + k * each);
        TRY(shared_write(
            w->file, w->data_start + a->offset + (int64_t)sizeof(int64_t) + before + first * each,
            count * each, buffer));
    }
    return DG2D_OK;
}

// The cells' arrays go apart from the points', so that their blocks are as large.
static int write_arrays(Writer *w, bool by_point) {
    SCRATCH(scratch);
    const size_t values = by_point ? (size_t)w->sampler->n * (2 + w->readout->count) : 0;
    w->by_point = by_point, w->row_bytes = sizeof(Row) + sizeof(double) * values;
    FileOrder *plan;
    TRY(file_order_plan(&scratch, w->sampler->space->part, w->sampler->shape, w->row_bytes, &plan));
    return file_order_gather(plan, w->row_bytes, fill_row, write_block, w);
}

static int write_shape(Writer *w, dg2d_shape shape) {
    SCRATCH(scratch);
    const Space *space = w->readout->solution->space;
    const int n = shape_nodes(shape, w->order);
    double xi[MAX_NODES][2];
    vtu_points(shape, w->order, xi);
    TRY_ALL(w->file->comm, sampler_create(&scratch, space, shape, n, xi, &w->sampler));
    TRY(write_arrays(w, true));
    TRY(write_arrays(w, false));
    w->cells_before += space->part->global_cells[shape];
    w->points_before += space->part->global_cells[shape] * n;
    return DG2D_OK;
}

int vtu_write(const char *path, const Readout *readout, bool single_writer) {
    enum { HEADER_ROOM = 32 << 10 };
    const Space *space = readout->solution->space;
    const Part *part = space->part;
    SCRATCH(scratch);
    SHARED_FILE(file);
    Writer w = {.readout = readout, .file = &file, .order = vtu_order(space)};
    for (int shape = 0; shape < SHAPES; shape++) {
        w.cells += part->global_cells[shape];
        w.points += part->global_cells[shape] * shape_nodes(shape, w.order);
    }
    TRY_ALL(part->comm, list_arrays(&scratch, &w));
    TRY(shared_open(&scratch, part->comm, path, w.data_bytes + HEADER_ROOM, single_writer, &file));
    TRY_ALL(part->comm, comm_rank(part->comm) == 0 ? write_frame(&w) : DG2D_OK);
    MPI_Bcast(&w.data_start, 1, MPI_INT64_T, 0, part->comm);
    for (int shape = 0; shape < SHAPES; shape++) TRY(write_shape(&w, shape));
    return shared_commit(&file);
}
