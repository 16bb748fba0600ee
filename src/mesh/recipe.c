#include "mesh/shapes/shapes.h"

typedef struct {
    int (*make)(const MeshRecipe *recipe, Mesh *mesh);
    void (*count)(const MeshRecipe *recipe, double cells[SHAPES]);
    bool refines_itself;
} Source;

static const Source SOURCES[MESH_NACA + 1] = {
    [MESH_RECTANGLE] = {make_rectangle, count_rectangle, true},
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

int mesh_from_recipe(const MeshRecipe *recipe, Mesh **mesh) {
    const Source *source = &SOURCES[recipe->source];
    double cells[SHAPES];
    SCRATCH_MESH(made);
    if (!source->make) return BAD_INPUT("%s: unknown kind of mesh", recipe_name(recipe));
    TRY(recipe_count_cells(recipe, cells));
    TRY(mesh_create(recipe_name(recipe), &made));
    TRY(source->make(recipe, made));
    TRY(mesh_finish(made));
    if (!source->refines_itself) TRY(mesh_refine(&made, recipe->refine, made->order));
    TRY(mesh_join(made, recipe));
    *mesh = mesh_take(&made);
    return DG2D_OK;
}
