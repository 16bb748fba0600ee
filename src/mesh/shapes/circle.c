#include "mesh/shapes/shapes.h"

static double circle_radius(const MeshRecipe *recipe) {
    return given_or(recipe->radius, 1);
}

static double circle_size(const MeshRecipe *recipe) {
    return given_or(recipe->size, circle_radius(recipe) / 5);
}

void count_circle(const MeshRecipe *recipe, double cells[SHAPES]) {
    cells[DG2D_TRIANGLE] =
        4 + M_PI * pow(circle_radius(recipe) / circle_size(recipe), 2) / UNIT_TRIANGLE;
}

int make_circle(const MeshRecipe *recipe, Mesh *mesh) {
    SCRATCH(scratch);
    Script script = {.pool = &scratch};
    script_add_circle(&script, 1, 0, circle_radius(recipe));
    script_add(&script,
               "Plane Surface(1) = {1}; Physical Curve(\"circle\") = {1:4};\n"
               "MeshSize{1:4} = %.17g; Mesh.CharacteristicLengthFromPoints = 1;\n",
               circle_size(recipe));
    return script_mesh(&script, recipe->geometry_order, mesh);
}
