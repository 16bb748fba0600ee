// A recipe's `where`: boundaries that are made of the edges which satisfy an expression.
#pragma once

#include "mesh/mesh.h"

// The name of the boundary edges that are in no group.
#define UNTAGGED "default"

// Sets `rule` to the one that claims the edge with these order + 1 nodes, or to -1. Refuses two.
int rule_for_edge(const MeshRecipe *recipe, int order, const double (*nodes)[2], int region,
                  int *rule);

// Adds the rules' boundaries after those of a finished mesh, and gives them their edges. A boundary
// that loses all its edges stays, with none. A rule may select nothing only if `provisional`.
int mesh_apply_rules(Mesh *mesh, const MeshRecipe *recipe, bool provisional);
