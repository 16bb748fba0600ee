#include <string.h>

#include "base/suggest.h"
#include "mesh/library/tables.h"
#include "mesh/shapes/shapes.h"

enum { MAX_REFINE = 15 };

static int publish(Mesh **mesh, dg2d_mesh **tables) {
    TRY(mesh_tables(*mesh, tables));
    mesh_take(mesh);
    return DG2D_OK;
}

void dg2d_mesh_destroy(dg2d_mesh *mesh) {
    if (mesh) mesh_destroy((Mesh *)((MeshTables *)mesh)->mesh);
}

static int from_recipe(const MeshRecipe *recipe, dg2d_mesh **tables) {
    SCRATCH_MESH(mesh);
    TRY(mesh_from_recipe(recipe, &mesh));
    return publish(&mesh, tables);
}

int dg2d_mesh_from_file(const char *path, dg2d_mesh **mesh) {
    *mesh = NULL;
    return path ? from_recipe(&(MeshRecipe){.file = path}, mesh) : BAD_INPUT("the path is NULL");
}

static int check_version_and_order(int version, int order) {
    if (version < 1 || version > DG2D_MESH_VERSION)
        return BAD_INPUT("the struct's version is %d; set it to DG2D_MESH_VERSION, which is %d in "
                         "this library",
                         version, DG2D_MESH_VERSION);
    if (order < 0 || order > MAX_ORDER)
        return BAD_INPUT("porder is %d, and must be from 1 to %d", order, MAX_ORDER);
    return DG2D_OK;
}

static int take_vertices(const Mesh *mesh, const char *table, int row, const int *from, int count,
                         int32_t *to) {
    for (int k = 0; k < count; k++) {
        if (from[k] < 0 || from[k] >= mesh->vertices)
            return BAD_INPUT("row %d of %s has vertex %d; they go from 0 to %d", row, table,
                             from[k], mesh->vertices - 1);
        to[k] = from[k];
    }
    return DG2D_OK;
}

static int take_cell(const dg2d_mesh_arrays *a, int c, Mesh *mesh) {
    const int *t = a->t + (size_t)a->nv * c;
    const size_t npl = shape_nodes(a->nv == 4 ? DG2D_QUAD : DG2D_TRIANGLE, mesh->order);
    MeshCell cell = {.shape = a->nv == 4 && t[3] != -1 ? DG2D_QUAD : DG2D_TRIANGLE,
                     .tag = c,
                     .region = a->region ? a->region[c] : 0};
    double nodes[MAX_NODES][2];
    TRY(take_vertices(mesh, "t", c, t, shape_edges(cell.shape), cell.vertex));
    if (a->dgnodes) memcpy(nodes, a->dgnodes + 2 * npl * c, npl * sizeof *nodes);
    return mesh_add_cell(mesh, cell, a->dgnodes ? nodes : NULL);
}

int dg2d_mesh_from_arrays(const dg2d_mesh_arrays *arrays, dg2d_mesh **mesh) {
    const dg2d_mesh_arrays *a = arrays;
    *mesh = NULL;
    TRY(check_version_and_order(a->version, a->porder));
    if (a->nv != 3 && a->nv != 4) return BAD_INPUT("nv is %d, and must be 3 or 4", a->nv);
    if (a->np < 1 || a->nt < 1 || !a->p || !a->t || (a->nb > 0 && !a->b))
        return BAD_INPUT("a mesh needs np, p, nt and t, and b if nb is not 0");
    SCRATCH_MESH(made);
    TRY(mesh_create("the mesh", &made));
    made->order = a->porder ? a->porder : 1, made->lines_are_edges = true;
    TRY(mesh_reserve(made, a->np, a->nt));
    for (int v = 0; v < a->np; v++) TRY(mesh_add_vertex(made, a->p + (size_t)2 * v));
    for (int c = 0; c < a->nt; c++) TRY(take_cell(a, c, made));
    for (int k = 0; k < a->nb; k++) {
        const int *b = a->b + (size_t)3 * k;
        Line line = {.group = b[2]};
        TRY(take_vertices(made, "b", k, b, 2, line.vertex));
        TRY(mesh_add_line(made, line));
    }
    TRY(mesh_finish(made));
    return publish(&made, mesh);
}

static int choose(const char *field, const char *word, const char *const *choices, int *index) {
    for (*index = 0; choices[*index]; ++*index)
        if (same_word(word, choices[*index])) return DG2D_OK;
    Suggestion nearest = {.word = word};
    suggestion_offer_all(&nearest, choices);
    return BAD_INPUT("unknown %s '%s'%s", field, word, suggestion_hint(&nearest));
}

static int take_outlines(Pool *pool, const dg2d_mesh_shape *s, MeshRecipe *recipe) {
    if (s->outlines < 1 || !s->outline_sizes || !s->vertices)
        return BAD_INPUT("a polygon needs outlines, outline_sizes and vertices");
    Outline *outline;
    const double(*vertex)[2] = (const double(*)[2])s->vertices;
    NEW(pool, outline, s->outlines);
    for (int r = 0; r < s->outlines; vertex += s->outline_sizes[r++])
        outline[r] = (Outline){s->outline_sizes[r], vertex};
    recipe->outlines = s->outlines, recipe->outline = outline;
    return DG2D_OK;
}

static int take_shape(Pool *pool, const dg2d_mesh_shape *s, MeshRecipe *recipe) {
    int shape, diagonal;
    TRY(check_version_and_order(s->version, s->porder));
    TRY(choose("shape", s->shape ? s->shape : "", SHAPE_NAMES, &shape));
    TRY(choose("diagonal", s->diagonal ? s->diagonal : "right", DIAGONAL_NAMES, &diagonal));
    const double sizes[] = {s->refine,      s->cells[0], s->cells[1], s->max_area,
                            s->corner_size, s->radius,   s->size,     s->first_layer};
    for (int k = 0; k < COUNT(sizes); k++)
        if (!(sizes[k] >= 0)) return BAD_INPUT("a shape's sizes and counts cannot be negative");
    if (s->refine > MAX_REFINE) return BAD_INPUT("refine is at most %d", MAX_REFINE);
    if (s->element != DG2D_TRIANGLE && s->element != DG2D_QUAD) return BAD_INPUT("no such element");
    *recipe = (MeshRecipe){.source = MESH_RECTANGLE + shape,
                           .place = SHAPE_NAMES[shape],
                           .refine = s->refine,
                           .geometry_order = s->porder,
                           .x = {s->x[0], s->x[1]},
                           .y = {s->y[0], s->y[1]},
                           .cells = {s->cells[0], s->cells[1]},
                           .element = s->element,
                           .diagonal = diagonal,
                           .max_area = s->max_area,
                           .corner_size = s->corner_size,
                           .radius = s->radius,
                           .size = s->size,
                           .has_center = s->center,
                           .exponent = s->exponent,
                           .digits = s->digits,
                           .first_layer = s->first_layer};
    if (s->center) copy_point(recipe->center, s->center);
    return recipe->source == MESH_POLYGON ? take_outlines(pool, s, recipe) : DG2D_OK;
}

static int compile_map(const char *text, Expression **map) {
    TRY(text ? expression_compile(NULL, text, NULL, map) : DG2D_OK);
    if (!expression_uses_time(*map) && !expression_uses_region(*map)) return DG2D_OK;
    return BAD_INPUT("'%s': a map cannot depend on t or region", text);
}

int dg2d_mesh_from_shape(const dg2d_mesh_shape *shape, dg2d_mesh **mesh) {
    SCRATCH(scratch);
    MeshRecipe recipe;
    Expression *map[2] = {0};
    *mesh = NULL;
    TRY(take_shape(&scratch, shape, &recipe));
    int status = compile_map(shape->map_x, &map[0]);
    if (!status) status = compile_map(shape->map_y, &map[1]);
    recipe.map[0] = map[0], recipe.map[1] = map[1];
    if (!status) status = from_recipe(&recipe, mesh);
    expression_destroy(map[0]), expression_destroy(map[1]);
    return status;
}
