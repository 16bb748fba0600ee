// Writes a mesh as text: Gmsh 2.2, VTK Lagrange cells, or OFF. Cells share their nodes.
#include <stdlib.h>
#include <string.h>

#include "base/staged.h"
#include "base/suggest.h"
#include "mesh/formats/formats.h"

enum { UNUSED_ENTITY = 1000000000 }; // above any tag that a model is likely to have

// The vertices come first among the nodes, then each cell's other ones.
typedef struct {
    const Mesh *mesh;
    const int32_t *part;
    FILE *out;
    int64_t nodes;
    int64_t *first; // [cell + 1]: into `node`
    int64_t *node;  // each cell's, on its lattice
    double (*x)[2];
} Writer;

static void number_cell(Writer *w, int c) {
    const Mesh *mesh = w->mesh;
    const MeshCell *cell = &mesh->cell[c];
    const int order = mesh->order, count = shape_nodes(cell->shape, order);
    int64_t *node = w->node + w->first[c];
    w->first[c + 1] = w->first[c] + count;
    for (int i = 0; i < count; i++) node[i] = -1;
    for (int e = 0; e < shape_edges(cell->shape); e++) {
        node[corner_node(cell->shape, order, e)] = cell->vertex[e];
        const int other = side_cell(cell->across[e]), edge = side_edge(cell->across[e]);
        for (int k = 1; k < order && cell->across[e] >= 0 && other < c; k++)
            node[edge_node(cell->shape, order, e, k)] =
                w->node[w->first[other] +
                        edge_node(mesh->cell[other].shape, order, edge, order - k)];
    }
    double x[MAX_NODES][2];
    mesh_cell_nodes(mesh, c, x);
    for (int i = 0; i < count; i++) {
        if (node[i] < 0) node[i] = w->nodes++;
        copy_point(w->x[node[i]], x[i]);
    }
}

static int number_nodes(Pool *pool, Writer *w) {
    const Mesh *mesh = w->mesh;
    size_t total = 0;
    for (int shape = 0; shape < SHAPES; shape++)
        total += (size_t)mesh->shape_cells[shape] * shape_nodes(shape, mesh->order);
    NEW(pool, w->first, mesh->cells + 1);
    NEW(pool, w->node, total);
    NEW(pool, w->x, total);
    w->nodes = mesh->vertices;
    for (int c = 0; c < mesh->cells; c++) number_cell(w, c);
    return DG2D_OK;
}

static void put_points(const Writer *w, int64_t count, bool with_tags) {
    for (int64_t i = 0; i < count; i++) {
        if (with_tags) fprintf(w->out, "%lld ", (long long)i + 1);
        fprintf(w->out, "%.17g %.17g 0\n", w->x[i][0], w->x[i][1]);
    }
}

static void put_cell_nodes(const Writer *w, int c, NodeOrder *node_order, int base) {
    int lattice[MAX_NODES];
    node_order(w->mesh->cell[c].shape, w->mesh->order, lattice);
    for (int k = 0; k < w->first[c + 1] - w->first[c]; k++)
        fprintf(w->out, " %lld", (long long)w->node[w->first[c] + lattice[k]] + base);
    fputc('\n', w->out);
}

// Curves that the file links keep their number, and the others go by their boundary.
static int curve_of(const Mesh *mesh, const Border *border) {
    if (!mesh->links) return border->boundary + 1;
    return border->curve ? border->curve : UNUSED_ENTITY + border->boundary;
}

static void put_gmsh_line(const Writer *w, int b) {
    const Mesh *mesh = w->mesh;
    const Border *border = &mesh->border[b];
    const int c = side_cell(border->side), order = mesh->order;
    fprintf(w->out, "%lld %d 2 %d %d", (long long)mesh->cells + b + 1, gmsh_element_type(2, order),
            border->boundary + 1, curve_of(mesh, border));
    for (int k = 0; k <= order; k++) {
        const int along = k == 0 ? 0 : k == 1 ? order : k - 1;
        const int i = edge_node(mesh->cell[c].shape, order, side_edge(border->side), along);
        fprintf(w->out, " %lld", (long long)w->node[w->first[c] + i] + 1);
    }
    fputc('\n', w->out);
}

// Counts the link's pairs of vertices, as far as it was joined, and writes them if `out` is set.
static int put_pairs(const Mesh *mesh, const CurveLink *link, FILE *out) {
    int pairs = 0;
    for (const Border *b = mesh->border; b < mesh->border + mesh->borders; b++) {
        if (b->curve != link->curve[1] || b->partner < 0) continue;
        for (int end = 0; end < 2; end++, pairs++)
            if (out)
                fprintf(out, "%d %d\n", side_vertex(mesh, b->side, end) + 1,
                        side_vertex(mesh, mesh->border[b->partner].side, !end) + 1);
    }
    return pairs;
}

static void put_gmsh(const Writer *w) {
    const Mesh *mesh = w->mesh;
    fprintf(w->out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n%d\n", mesh->boundaries);
    for (int b = 0; b < mesh->boundaries; b++)
        fprintf(w->out, "1 %d \"%s\"\n", b + 1, mesh->boundary[b].name);
    fprintf(w->out, "$EndPhysicalNames\n$Nodes\n%lld\n", (long long)w->nodes);
    put_points(w, w->nodes, true);
    fprintf(w->out, "$EndNodes\n$Elements\n%lld\n", (long long)mesh->cells + mesh->borders);
    for (int c = 0; c < mesh->cells; c++) {
        const MeshCell *cell = &mesh->cell[c];
        fprintf(w->out, "%d %d %d %d %d", c + 1,
                gmsh_element_type(shape_edges(cell->shape), mesh->order), w->part ? 4 : 2,
                cell->region, cell->region > 0 ? cell->region : UNUSED_ENTITY);
        if (w->part) fprintf(w->out, " 1 %d", w->part[c] + 1);
        put_cell_nodes(w, c, gmsh_node_order, 1);
    }
    for (int b = 0; b < mesh->borders; b++) put_gmsh_line(w, b);
    fputs("$EndElements\n", w->out);
    if (!mesh->links) return;
    fprintf(w->out, "$Periodic\n%d\n", mesh->links);
    for (const CurveLink *link = mesh->link; link < mesh->link + mesh->links; link++) {
        fprintf(w->out, "1 %d %d\n%d\n", link->curve[1], link->curve[0],
                put_pairs(mesh, link, NULL));
        put_pairs(mesh, link, w->out);
    }
    fputs("$EndPeriodic\n", w->out);
}

void vtk_node_order(dg2d_shape shape, int order, int *lattice) {
    gmsh_node_order(shape, order, lattice);
    if (shape == DG2D_TRIANGLE) return;
    int *next = lattice + 4 + (ptrdiff_t)2 * (order - 1); // the rest runs along the axes
    for (int k = 1; k < order; k++) *next++ = lattice_node(shape, order, k, order);
    for (int k = 1; k < order; k++) *next++ = lattice_node(shape, order, 0, k);
    for (int j = 1; j < order; j++)
        for (int i = 1; i < order; i++) *next++ = lattice_node(shape, order, i, j);
}

typedef enum { TYPES, OFFSETS, REGIONS, PARTS } Column;

static void put_column(const Writer *w, Column column) {
    static const int VTK_TYPE[2][SHAPES] = {{5, 9}, {69, 70}};
    for (int c = 0; c < w->mesh->cells; c++) {
        const MeshCell *cell = &w->mesh->cell[c];
        const long long value[] = {VTK_TYPE[w->mesh->order > 1][cell->shape], w->first[c + 1],
                                   cell->region, w->part ? w->part[c] : 0};
        fprintf(w->out, "%lld\n", value[column]);
    }
}

static void put_vtu_column(const Writer *w, const char *type, const char *name, Column column) {
    fprintf(w->out, "<DataArray type=\"%s\" Name=\"%s\" format=\"ascii\">\n", type, name);
    put_column(w, column);
    fputs("</DataArray>\n", w->out);
}

static void put_vtu(const Writer *w) {
    fprintf(w->out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\">\n"
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%d\">\n<Points>\n"
            "<DataArray type=\"Float64\" NumberOfComponents=\"3\" format=\"ascii\">\n",
            (long long)w->nodes, w->mesh->cells);
    put_points(w, w->nodes, false);
    fputs("</DataArray>\n</Points>\n<Cells>\n"
          "<DataArray type=\"Int64\" Name=\"connectivity\" format=\"ascii\">\n",
          w->out);
    for (int c = 0; c < w->mesh->cells; c++) put_cell_nodes(w, c, vtk_node_order, 0);
    fputs("</DataArray>\n", w->out);
    put_vtu_column(w, "Int64", "offsets", OFFSETS);
    put_vtu_column(w, "UInt8", "types", TYPES);
    fputs("</Cells>\n<CellData>\n", w->out);
    put_vtu_column(w, "Int32", "region", REGIONS);
    if (w->part) put_vtu_column(w, "Int32", "part", PARTS);
    fputs("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", w->out);
}

static void put_vtk(const Writer *w) {
    const int cells = w->mesh->cells;
    fprintf(w->out,
            "# vtk DataFile Version 3.0\ndg2d mesh\nASCII\nDATASET UNSTRUCTURED_GRID\n"
            "POINTS %lld double\n",
            (long long)w->nodes);
    put_points(w, w->nodes, false);
    fprintf(w->out, "CELLS %d %lld\n", cells, (long long)w->first[cells] + cells);
    for (int c = 0; c < cells; c++) {
        fprintf(w->out, "%d", (int)(w->first[c + 1] - w->first[c]));
        put_cell_nodes(w, c, vtk_node_order, 0);
    }
    fprintf(w->out, "CELL_TYPES %d\n", cells);
    put_column(w, TYPES);
    fprintf(w->out, "CELL_DATA %d\nFIELD data %d\nregion 1 %d int\n", cells, w->part ? 2 : 1,
            cells);
    put_column(w, REGIONS);
    if (!w->part) return;
    fprintf(w->out, "part 1 %d int\n", cells);
    put_column(w, PARTS);
}

static void put_off(const Writer *w) {
    const Mesh *mesh = w->mesh;
    fprintf(w->out, "OFF\n%d %d 0\n", mesh->vertices, mesh->cells);
    put_points(w, mesh->vertices, false);
    for (int c = 0; c < mesh->cells; c++) {
        const int corners = shape_edges(mesh->cell[c].shape);
        fprintf(w->out, "%d", corners);
        for (int k = 0; k < corners; k++) fprintf(w->out, " %d", mesh->cell[c].vertex[k]);
        fputc('\n', w->out);
    }
}

int mesh_write(const Mesh *mesh, const int32_t *part, const char *path) {
    static const struct {
        const char *suffix;
        void (*put)(const Writer *w);
    } FORMATS[] = {{".msh", put_gmsh}, {".vtu", put_vtu}, {".vtk", put_vtk}, {".off", put_off}};
    for (int k = 0; k < COUNT(FORMATS); k++) {
        if (!has_suffix(path, FORMATS[k].suffix)) continue;
        SCRATCH(scratch);
        STAGED(file);
        Writer w = {.mesh = mesh, .part = part};
        TRY(number_nodes(&scratch, &w));
        TRY(staged_open(&scratch, path, &file));
        w.out = file.stream;
        FORMATS[k].put(&w);
        return staged_commit(&file);
    }
    return BAD_INPUT("%s: the name must end in .msh, .vtu, .vtk, .off or .h5", path);
}
