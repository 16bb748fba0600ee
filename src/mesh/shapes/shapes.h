// The built-in shapes. Each fills an empty mesh, and estimates its cells by shape beforehand.
#pragma once

#include "mesh/mesh.h"

// A structured shape applies the recipe's `refine` itself, and so stays exact.
int make_rectangle(const MeshRecipe *recipe, Mesh *mesh);
void count_rectangle(const MeshRecipe *recipe, double cells[SHAPES]);
