#include "mesh/library/tables.h"

#include "master/rule.h"

typedef struct {
    Pool *pool;
    const Mesh *mesh;
    MeshTables *all;
    dg2d_mesh *m;
    int (*f)[4], *t2f;
    unsigned char *fcurved;
} Builder;

static void add_face(Builder *b, int side) {
    const Mesh *mesh = b->mesh;
    const int face = b->m->nf++, other = mesh->cell[side_cell(side)].across[side_edge(side)];
    const size_t nv = b->m->nv;
    int *f = b->f[face];
    f[0] = side_vertex(mesh, side, 0), f[1] = side_vertex(mesh, side, 1), f[2] = side_cell(side);
    f[3] = other >= 0 ? side_cell(other) : -1 - side_border(mesh, side)->boundary;
    b->t2f[nv * f[2] + side_edge(side)] = face;
    if (other >= 0) b->t2f[nv * f[3] + side_edge(other)] = -1 - face;
    b->fcurved[face] = side_is_curved(mesh, side);
    b->all->face_side[face] = side;
}

// Turns about the border's last vertex, through the cells, to the border that starts there.
static int next_border(const Mesh *mesh, int border) {
    for (int side = mesh->border[border].side;;) {
        const MeshCell *cell = &mesh->cell[side_cell(side)];
        side = cell->across[(side_edge(side) + 1) % shape_edges(cell->shape)];
        if (side < 0) return -1 - side;
    }
}

// `next` leads along a chain, and is -1 at its end. Borders that are used become -2.
static void add_chain(Builder *b, int border, int *next, dg2d_chain *chain) {
    *chain = (dg2d_chain){.boundary = b->mesh->border[border].boundary, .first = b->m->nf};
    while (border >= 0 && next[border] != -2) {
        add_face(b, b->mesh->border[border].side);
        const int following = next[border];
        next[border] = -2, border = following;
    }
    chain->count = b->m->nf - chain->first, chain->closed = border >= 0;
}

static int add_boundary_faces(Builder *b) {
    SCRATCH(scratch);
    const Mesh *mesh = b->mesh;
    int *next, *start;
    bool *follows;
    const char **name;
    dg2d_chain *chain = NULL;
    size_t room = 0;
    NEW(&scratch, next, mesh->borders);
    NEW(&scratch, follows, mesh->borders);
    NEW(b->pool, start, mesh->boundaries + 1);
    NEW(b->pool, name, mesh->boundaries);
    for (int k = 0; k < mesh->borders; k++) {
        const int after = next_border(mesh, k);
        follows[after] = mesh->border[after].boundary == mesh->border[k].boundary;
        next[k] = follows[after] ? after : -1;
    }
    for (int g = 0; g < mesh->boundaries; g++) {
        start[g] = b->m->nf, name[g] = mesh->boundary[g].name;
        for (int loops = 0; loops < 2; loops++)
            for (int k = 0; k < mesh->borders; k++) {
                if (mesh->border[k].boundary != g || next[k] == -2 || follows[k] != loops) continue;
                GROW(b->pool, chain, room, b->m->nchains);
                add_chain(b, k, next, &chain[b->m->nchains++]);
            }
    }
    start[mesh->boundaries] = b->m->nf;
    b->m->ngb = mesh->boundaries, b->m->bname = name, b->m->bstart = start, b->m->chain = chain;
    return DG2D_OK;
}

static int add_faces(Builder *b) {
    const Mesh *mesh = b->mesh;
    const size_t faces =
        (3 * (size_t)mesh->cells + mesh->shape_cells[DG2D_QUAD] + mesh->borders) / 2;
    if (faces > INT32_MAX / 2) return BAD_INPUT("%s: too many edges for the tables", mesh->name);
    NEW(b->pool, b->f, faces);
    NEW(b->pool, b->fcurved, faces);
    NEW(b->pool, b->all->face_side, faces);
    NEW(b->pool, b->t2f, (size_t)b->m->nv * mesh->cells);
    for (int c = 0; c < mesh->cells; c++)
        for (int e = 0; e < shape_edges(mesh->cell[c].shape); e++)
            if (mesh->cell[c].across[e] >= 0 &&
                side_vertex(mesh, side_of(c, e), 0) < side_vertex(mesh, side_of(c, e), 1))
                add_face(b, side_of(c, e));
    b->m->nfi = b->m->nf;
    b->m->f = *b->f, b->m->t2f = b->t2f, b->m->fcurved = b->fcurved;
    return add_boundary_faces(b);
}

static int add_cells(Builder *b) {
    dg2d_mesh *m = b->m;
    const size_t nv = m->nv, nt = m->nt;
    int *t, *t2t, *region;
    unsigned char *curved;
    double(*nodes)[2];
    NEW(b->pool, t, nv * nt);
    NEW(b->pool, t2t, nv * nt);
    NEW(b->pool, region, nt);
    NEW(b->pool, curved, nt);
    NEW(b->pool, nodes, m->npl * nt);
    for (int c = 0; c < m->nt; c++) {
        const MeshCell *cell = &b->mesh->cell[c];
        for (size_t k = 0; k < nv; k++) {
            const int face = b->t2f[nv * c + k];
            t[nv * c + k] = cell->vertex[k];
            t2t[nv * c + k] = face < 0 ? b->f[-1 - face][2] : b->f[face][3];
            if (cell->vertex[k] < 0) t2t[nv * c + k] = b->t2f[nv * c + k] = -1;
        }
        region[c] = cell->region, curved[c] = cell->form != CELL_AFFINE;
        mesh_cell_nodes(b->mesh, c, nodes + (size_t)m->npl * c);
    }
    m->t = t, m->t2t = t2t, m->region = region, m->tcurved = curved, m->dgnodes = *nodes;
    return DG2D_OK;
}

// For each vertex, the rows of a table that have it among their first `used` columns.
static int invert(const Builder *b, const int *table, int rows, size_t width, int used,
                  const int **first, const int **list) {
    int *start, *row;
    NEW(b->pool, start, (size_t)b->m->np + 2);
    NEW(b->pool, row, (size_t)rows * used);
    for (int r = 0; r < rows; r++)
        for (int k = 0; k < used; k++)
            if (table[width * r + k] >= 0) start[table[width * r + k] + 2]++;
    for (int v = 0; v < b->m->np; v++) start[v + 2] += start[v + 1];
    for (int r = 0; r < rows; r++)
        for (int k = 0; k < used; k++)
            if (table[width * r + k] >= 0) row[start[table[width * r + k] + 1]++] = r;
    *first = start, *list = row;
    return DG2D_OK;
}

// Lists those with a negative marker first, and counts them.
static int list_interior_first(Pool *pool, const int *marker, int count, const int **list,
                               int *interior) {
    int *sorted, filled = 0;
    NEW(pool, sorted, count);
    for (int pass = 0; pass < 2; pass++) {
        *interior = filled;
        for (int i = 0; i < count; i++)
            if ((marker[i] >= 0) == pass) sorted[filled++] = i;
    }
    *list = sorted;
    return DG2D_OK;
}

static int add_markers(Builder *b) {
    SCRATCH(scratch);
    dg2d_mesh *m = b->m;
    int *of_vertex, *of_cell;
    NEW(b->pool, of_vertex, m->np);
    NEW(&scratch, of_cell, m->nt);
    for (int v = 0; v < m->np; v++) of_vertex[v] = -1;
    for (int c = 0; c < m->nt; c++) of_cell[c] = -1;
    for (int face = m->nf - 1; face >= m->nfi; face--) {
        const int *f = b->f[face];
        of_vertex[f[0]] = of_vertex[f[1]] = of_cell[f[2]] = -1 - f[3];
    }
    m->pmarker = of_vertex;
    TRY(list_interior_first(b->pool, of_vertex, m->np, &m->plist, &m->npi));
    return list_interior_first(b->pool, of_cell, m->nt, &m->tlist, &m->nti);
}

static int64_t cell_source(const void *mesh, int cell, Geometry *geometry) {
    mesh_cell_geometry(mesh, cell, geometry);
    return cell;
}

int mesh_tables(Mesh *mesh, dg2d_mesh **tables) {
    Builder b = {.pool = &mesh->pool, .mesh = mesh};
    NEW(b.pool, b.all, 1);
    const dg2d_shape widest = mesh->shape_cells[DG2D_QUAD] ? DG2D_QUAD : DG2D_TRIANGLE;
    dg2d_mesh *m = b.m = &b.all->tables;
    *m = (dg2d_mesh){.np = mesh->vertices,
                     .nt = mesh->cells,
                     .nv = shape_edges(widest),
                     .porder = mesh->order,
                     .npl = shape_nodes(widest, mesh->order),
                     .p = *mesh->vertex};
    b.all->mesh = mesh;
    TRY(add_faces(&b));
    TRY(add_cells(&b));
    TRY(add_markers(&b));
    TRY(invert(&b, m->f, m->nf, 4, 2, &m->p2f_start, &m->p2f));
    TRY(invert(&b, m->t, m->nt, m->nv, m->nv, &m->p2t_start, &m->p2t));
    TRY(gauss_rule(GAUSS_POINTS, b.all->point, b.all->weight));
    TRY(locator_create(b.pool, mesh->cells, cell_source, mesh, &b.all->locator));
    *tables = m;
    return DG2D_OK;
}
