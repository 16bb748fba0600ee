// From the groups of a file's lines to named boundaries.
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "mesh/finish.h"
#include "mesh/rules.h"

enum { MAX_BOUNDARIES = 10000 };

typedef struct {
    int32_t number;
    int lines, edges; // that it lists, and that it gets
    const char *name;
    int boundary;
} Group;

static int compare_lines(const void *left, const void *right) {
    const Line *a = left, *b = right;
    return (a->group > b->group) - (a->group < b->group);
}

static int compare_groups(const void *number, const void *group) {
    int32_t a = *(const int32_t *)number, b = ((const Group *)group)->number;
    return (a > b) - (a < b);
}

// Keeps the lines that put a border in a group, and replaces their numbers by indices of `group`.
static int list_groups(Pool *pool, Mesh *mesh, Group **group, int *groups) {
    int kept = 0;
    for (int l = 0; l < mesh->lines; l++) {
        const Line line = mesh->line[l];
        if (line.vertex[0] < 0) continue;
        if (line.curve) mesh->border[line.vertex[0]].curve = line.curve;
        if (line.group != NO_GROUP) mesh->line[kept++] = line;
    }
    mesh->lines = kept;
    if (kept) qsort(mesh->line, kept, sizeof *mesh->line, compare_lines);
    NEW(pool, *group, MAX_BOUNDARIES + 1);
    int count = 0;
    for (int l = 0; l < kept; l++) {
        if (!count || (*group)[count - 1].number != mesh->line[l].group) {
            if (count == MAX_BOUNDARIES)
                return BAD_INPUT("%s: more than %d boundaries", mesh->name, MAX_BOUNDARIES);
            (*group)[count++].number = mesh->line[l].group;
        }
        (*group)[count - 1].lines++;
        mesh->line[l].group = count - 1;
    }
    for (int k = 0; k < mesh->group_names; k++) {
        const GroupName *named = &mesh->group_name[k];
        Group *found = bsearch(&named->group, *group, count, sizeof **group, compare_groups);
        if (found && named->name[0]) found->name = named->name;
    }
    for (int g = 0; g < count; g++)
        if (!(*group)[g].name) FORMAT(&mesh->pool, (*group)[g].name, "%d", (*group)[g].number);
    (*group)[count] = (Group){.name = UNTAGGED, .lines = INT32_MAX};
    *groups = count + 1;
    return DG2D_OK;
}

// Groups of one name make one boundary.
static int list_boundaries(Mesh *mesh, Group *group, int groups) {
    NEW(&mesh->pool, mesh->boundary, groups);
    for (int g = 0; g < groups; g++) {
        if (group[g].edges < group[g].lines && g < groups - 1)
            log_warning("%s: %d edges of '%s' are listed again; each goes to its smallest group",
                        mesh->name, group[g].lines - group[g].edges, group[g].name);
        if (!group[g].edges) continue;
        int b = 0;
        while (b < mesh->boundaries && strcmp(mesh->boundary[b].name, group[g].name) != 0) b++;
        if (b == mesh->boundaries) mesh->boundary[mesh->boundaries++].name = group[g].name;
        mesh->boundary[b].edges += group[g].edges;
        group[g].boundary = b;
    }
    return DG2D_OK;
}

// Gmsh saves no lines for a curve outside all physical groups, but still lists its periodic nodes.
static int find_linked_curves(Mesh *mesh) {
    SCRATCH(scratch);
    int32_t *mark;
    NEW(&scratch, mark, mesh->vertices);
    for (int k = 0; k < 2 * mesh->links; k++) {
        const CurveLink *link = &mesh->link[k / 2];
        for (int i = 0; i < link->vertices; i++)
            if (link->vertex[i][k % 2] >= 0) mark[link->vertex[i][k % 2]] = k + 1;
        for (int b = 0; link->vertices && b < mesh->borders; b++) {
            Border *border = &mesh->border[b];
            if (!border->curve && mark[side_vertex(mesh, border->side, 0)] == k + 1 &&
                mark[side_vertex(mesh, border->side, 1)] == k + 1)
                border->curve = link->curve[k % 2];
        }
    }
    return DG2D_OK;
}

int mesh_name_borders(Mesh *mesh) {
    SCRATCH(scratch);
    Group *group;
    int groups;
    TRY(list_groups(&scratch, mesh, &group, &groups));
    for (int b = 0; b < mesh->borders; b++) mesh->border[b].boundary = (int16_t)(groups - 1);
    // Of two groups the smaller says more: "inlet" beside "all".
    for (int l = 0; l < mesh->lines; l++) {
        Border *border = &mesh->border[mesh->line[l].vertex[0]];
        if (group[mesh->line[l].group].lines < group[border->boundary].lines)
            border->boundary = (int16_t)mesh->line[l].group;
    }
    for (int b = 0; b < mesh->borders; b++) group[mesh->border[b].boundary].edges++;
    TRY(list_boundaries(mesh, group, groups));
    for (int b = 0; b < mesh->borders; b++)
        mesh->border[b].boundary = (int16_t)group[mesh->border[b].boundary].boundary;
    pool_release(&mesh->pool, mesh->line);
    mesh->line = NULL, mesh->lines = 0, mesh->room.line = 0;
    return mesh->links ? find_linked_curves(mesh) : DG2D_OK;
}
