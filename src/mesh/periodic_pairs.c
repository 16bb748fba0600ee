// Which borders a recipe's periodic pairs stand for.
#include <string.h>

#include "base/suggest.h"
#include "mesh/finish.h"
#include "mesh/periodic.h"

// The borders of a boundary, or with boundary = -1 those of a curve.
static int collect(Pool *pool, const Mesh *mesh, int boundary, int curve, PeriodicEdges *edges) {
    *edges = (PeriodicEdges){0};
    NEW(pool, edges->border, mesh->borders);
    for (int b = 0; b < mesh->borders; b++)
        if (boundary < 0 ? mesh->border[b].curve == curve : mesh->border[b].boundary == boundary)
            edges->border[edges->count++] = b;
    return DG2D_OK;
}

int mesh_find_boundary(const Mesh *mesh, const char *place, const char *name, int *index) {
    for (*index = 0; *index < mesh->boundaries; ++*index) {
        if (strcmp(mesh->boundary[*index].name, name) != 0) continue;
        if (mesh->boundary[*index].edges) return DG2D_OK;
        return BAD_INPUT("%s: `where` leaves boundary '%s' without edges", place, name);
    }
    Suggestion nearest = {.word = name};
    Listing names = {""};
    for (int b = 0; b < mesh->boundaries; b++) {
        suggestion_offer(&nearest, mesh->boundary[b].name);
        listing_add(&names, mesh->boundary[b].name);
    }
    return BAD_INPUT("%s: the mesh has no boundary '%s'; it has %s%s", place, name, names.text,
                     suggestion_hint(&nearest));
}

static bool is_wildcard(const PeriodicPair *pair) {
    return !strcmp(pair->name, "*");
}

static bool pair_asks_for(const MeshRecipe *recipe, const PeriodicPair *pair,
                          const char *const name[2]) {
    if (!is_wildcard(pair)) return !strcmp(pair->name, name[0]) || !strcmp(pair->name, name[1]);
    for (int k = 0; k < 2 * recipe->named_boundaries; k++)
        if (!strcmp(recipe->named_boundary[k / 2], name[k % 2])) return false;
    return true;
}

static int join_by_link(Mesh *mesh, const MeshRecipe *recipe, const PeriodicPair *pair,
                        const CurveLink *link) {
    SCRATCH(scratch);
    PeriodicEdges edges[2];
    const char *name[2], *what;
    for (int r = 0; r < 2; r++) {
        TRY(collect(&scratch, mesh, -1, link->curve[r], &edges[r]));
        if (!edges[r].count) return DG2D_OK;
        name[r] = mesh->boundary[mesh->border[edges[r].border[0]].boundary].name;
    }
    if (!pair_asks_for(recipe, pair, name)) return DG2D_OK;
    FORMAT(&scratch, what, "%s: the periodic sides '%s' and '%s' of %s", pair->place, name[0],
           name[1], mesh->name);
    return join_periodic_edges(mesh, edges, what);
}

static int join_boundaries(Mesh *mesh, const char *place, const char *name, const char *with) {
    SCRATCH(scratch);
    PeriodicEdges edges[2];
    const char *what;
    for (int r = 0, boundary; r < 2; r++) {
        TRY(mesh_find_boundary(mesh, place, r ? with : name, &boundary));
        TRY(collect(&scratch, mesh, boundary, 0, &edges[r]));
    }
    FORMAT(&scratch, what, "%s: the periodic sides '%s' and '%s' of %s", place, name, with,
           mesh->name);
    return join_periodic_edges(mesh, edges, what);
}

// PyFR's meshes pair the groups periodic_X_l and periodic_X_r.
static bool are_named_as_pair(const char *left, const char *right) {
    const size_t last = strlen(left) - 1;
    return !strncmp(left, "periodic", strlen("periodic")) && left[last] == 'l' &&
           !strncmp(left, right, last) && !strcmp(right + last, "r");
}

static int join_pair(Mesh *mesh, const MeshRecipe *recipe, const PeriodicPair *pair) {
    if (pair->with && !is_wildcard(pair) && strcmp(pair->with, pair->name) != 0)
        return join_boundaries(mesh, pair->place, pair->name, pair->with);
    int named;
    if (!is_wildcard(pair)) TRY(mesh_find_boundary(mesh, pair->place, pair->name, &named));
    for (int l = 0; l < mesh->links; l++) TRY(join_by_link(mesh, recipe, pair, &mesh->link[l]));
    for (int a = 0; a < mesh->boundaries; a++)
        for (int b = 0; b < mesh->boundaries && !mesh->boundary[a].periodic; b++) {
            const char *name[2] = {mesh->boundary[a].name, mesh->boundary[b].name};
            if (are_named_as_pair(name[0], name[1]) &&
                (mesh->boundary[a].edges || mesh->boundary[b].edges) &&
                pair_asks_for(recipe, pair, name))
                TRY(join_boundaries(mesh, pair->place, name[0], name[1]));
        }
    return DG2D_OK;
}

// A boundary is periodic as a whole, or not at all.
static int check_whole(const Mesh *mesh, const MeshRecipe *recipe) {
    for (int b = 0; b < mesh->borders; b++) {
        const Boundary *boundary = &mesh->boundary[mesh->border[b].boundary];
        if (mesh->border[b].partner >= 0) continue;
        if (boundary->periodic)
            return BAD_INPUT("%s: only a part of boundary '%s' is periodic, and an edge of %s is "
                             "not; give the periodic sides groups of their own",
                             mesh->name, boundary->name,
                             mesh_cell_label(mesh, side_cell(mesh->border[b].side)).text);
        for (int k = 0; k < recipe->pairs; k++)
            if (!strcmp(recipe->pair[k].name, boundary->name))
                return BAD_INPUT("%s: the mesh gives boundary '%s' no periodic partner; name one "
                                 "with 'with = ...'",
                                 recipe->pair[k].place, boundary->name);
    }
    return DG2D_OK;
}

int mesh_join(Mesh *mesh, const MeshRecipe *recipe) {
    if (!recipe->pairs) return DG2D_OK;
    for (int k = 0; k < recipe->pairs; k++) TRY(join_pair(mesh, recipe, &recipe->pair[k]));
    TRY(check_whole(mesh, recipe));
    return mesh_measure(mesh);
}
