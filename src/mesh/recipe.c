#include <string.h>

#include "base/log.h"
#include "mesh/formats/formats.h"
#include "mesh/rules.h"
#include "mesh/shapes/shapes.h"
#include "mesh/turns.h"

const char *const SHAPE_NAMES[] = {"rectangle", "polygon", "circle", "trefftz", "naca", NULL};
const char *const DIAGONAL_NAMES[] = {"right", "left", "alternate", NULL};

typedef enum {
    SPLIT_CELLS,
    SPLIT_FINER_CURVES, // made at the highest order, so that new nodes fall on the true shape
    MAKE_FINER
} Refinement;

typedef struct {
    int (*make)(const MeshRecipe *recipe, Mesh *mesh);
    void (*count)(const MeshRecipe *recipe, double cells[SHAPES]);
    Refinement refinement;
} Source;

void recipe_check_order(const MeshRecipe *recipe, int order) {
    if (recipe->curves && recipe->geometry_order > order) return;
    if (recipe->has_geometry_order && recipe->geometry_order != order)
        log_warning(
            "%s: geometry-order = %d has no effect, since %s sets its own, %d; make the mesh "
            "again at the order you want, as with `gmsh -2 -order %d`, or drop the key",
            recipe->place, recipe->geometry_order, recipe->file, order, recipe->geometry_order);
}

static int read_file(const MeshRecipe *recipe, Mesh *mesh) {
    TRY(mesh_read(recipe->file, recipe->geometry_order, mesh));
    recipe_check_order(recipe, mesh->order);
    mesh->recipe = recipe;
    return DG2D_OK;
}

static const Source SOURCES[] = {
    [MESH_FILE] = {read_file, NULL, SPLIT_CELLS},
    [MESH_RECTANGLE] = {make_rectangle, count_rectangle, MAKE_FINER},
    [MESH_POLYGON] = {make_polygon, count_polygon, SPLIT_CELLS},
    [MESH_CIRCLE] = {make_circle, count_circle, SPLIT_FINER_CURVES},
    [MESH_TREFFTZ] = {make_trefftz, count_trefftz, MAKE_FINER},
    [MESH_NACA] = {make_naca, count_naca, SPLIT_FINER_CURVES},
};

static const char *recipe_name(const MeshRecipe *recipe) {
    if (recipe->source == MESH_FILE) return recipe->file;
    return recipe->place ? recipe->place : "mesh";
}

int recipe_count_cells(const MeshRecipe *recipe, double cells[2]) {
    cells[DG2D_TRIANGLE] = cells[DG2D_QUAD] = 0;
    if (!SOURCES[recipe->source].count) return DG2D_OK;
    SOURCES[recipe->source].count(recipe, cells);
    for (int shape = 0; shape < SHAPES; shape++)
        if (cells[shape] > 0) cells[shape] *= pow(4, recipe->refine);
    return mesh_check_size(recipe_name(recipe), cells[DG2D_TRIANGLE] + cells[DG2D_QUAD]);
}

// Children hide their parents' facets among edges that lie in line. They inherit the boundaries of
// `unruled`, to which the rules apply anew. So boundaries keep their numbers.
static int refine_with_facets(Mesh **mesh, const MeshRecipe *recipe, const Border *unruled,
                              int order) {
    SCRATCH(scratch);
    const int boundaries = (*mesh)->boundaries;
    bool *faceted;
    NEW(&scratch, faceted, boundaries);
    TRY(mesh_find_facets(*mesh, recipe->corner_angle));
    for (int b = 0; b < boundaries; b++) faceted[b] = (*mesh)->boundary[b].faceted;
    memcpy((*mesh)->border, unruled, (*mesh)->borders * sizeof *unruled);
    const int status = mesh_refine(mesh, recipe->refine, order);
    if (status == DG2D_BAD_INPUT && !*mesh && recipe->curves && order < 3)
        error_set("%s. Split cells can follow curve exactly from geometry-order = 3 on",
                  dg2d_error_message());
    TRY(status);
    TRY(mesh_apply_rules(*mesh, recipe, false));
    for (int b = 0; b < boundaries && b < (*mesh)->boundaries; b++)
        (*mesh)->boundary[b].faceted = faceted[b];
    return DG2D_OK;
}

int mesh_from_recipe(const MeshRecipe *recipe, Mesh **mesh) {
    const Source *source = &SOURCES[recipe->source];
    double cells[SHAPES];
    SCRATCH(scratch);
    SCRATCH_MESH(made);
    MeshRecipe coarse = *recipe;
    const bool finer_curves = source->refinement == SPLIT_FINER_CURVES && recipe->refine;
    if (finer_curves) coarse.geometry_order = MAX_ORDER;
    TRY(recipe_count_cells(recipe, cells));
    TRY(mesh_create(recipe_name(recipe), &made));
    TRY(source->make(&coarse, made));
    const int status = mesh_finish(made);
    made->recipe = NULL;
    if (status == DG2D_BAD_INPUT && (recipe->map[0] || recipe->map[1]))
        error_set("%s. First check that map-x and map-y are one-to-one there, and that their "
                  "Jacobian does not vanish, as that of x^2 does at 0",
                  dg2d_error_message());
    TRY(status);
    const bool splits = source->refinement != MAKE_FINER && recipe->refine;
    Border *unruled;
    NEW(&scratch, unruled, made->borders);
    memcpy(unruled, made->border, made->borders * sizeof *unruled);
    TRY(mesh_apply_rules(made, recipe, splits));
    int order = finer_curves ? (int)fmax(recipe->geometry_order, 1) : made->order;
    if (recipe->curves) {
        order = (int)fmax(order, recipe->geometry_order);
        TRY(mesh_join(made, recipe));
        // New vertices fall on the spline if the coarse edges are cubic.
        TRY(mesh_curve(made, recipe, (int)fmax(fmax(order, made->order), splits ? 3 : 1)));
    }
    if (splits) TRY(refine_with_facets(&made, recipe, unruled, order));
    if (splits || !recipe->curves) TRY(mesh_join(made, recipe));
    TRY(mesh_find_facets(made, recipe->corner_angle));
    *mesh = mesh_take(&made);
    return DG2D_OK;
}
