#include "mesh/rules.h"

#include <string.h>

#include "base/log.h"

int rule_for_edge(const MeshRecipe *recipe, int order, const double (*nodes)[2], int region,
                  int *rule) {
    double x[2];
    curve_point(order, nodes, 0.5, x, NULL);
    // Interpolation would round the middle of an edge along x = 1 off that line.
    for (int d = 0; d < 2; d++) {
        int k = 1;
        while (k <= order && nodes[k][d] == nodes[0][d]) k++;
        if (k > order) x[d] = nodes[0][d];
    }
    const Samples at = {.n = 1, .x = x, .y = x + 1, .region = &(double){region}};
    *rule = -1;
    for (int k = 0; k < recipe->rules; k++) {
        const BoundaryRule *own = &recipe->rule[k];
        double value;
        expression_evaluate(own->where, &at, &value);
        if (isnan(value))
            return BAD_INPUT("%s: where is not a number at (%g, %g)", own->place, x[0], x[1]);
        if (value == 0) continue;
        if (*rule >= 0)
            return BAD_INPUT(
                "%s: where: the edge at (%g, %g) is claimed both by '%s' and by '%s' at %s",
                own->place, x[0], x[1], own->name, recipe->rule[*rule].name,
                recipe->rule[*rule].place);
        *rule = k;
    }
    return DG2D_OK;
}

// The table has room for it.
static int find_or_add(Mesh *mesh, const char *name, int *index) {
    for (*index = 0; *index < mesh->boundaries; ++*index)
        if (!strcmp(mesh->boundary[*index].name, name)) return DG2D_OK;
    Boundary *added = &mesh->boundary[mesh->boundaries++];
    *added = (Boundary){0};
    FORMAT(&mesh->pool, added->name, "%s", name);
    return DG2D_OK;
}

static bool is_paired(const MeshRecipe *recipe, const char *name) {
    for (const PeriodicPair *pair = recipe->pair; pair < recipe->pair + recipe->pairs; pair++)
        if (!strcmp(pair->name, name) || (pair->with && !strcmp(pair->with, name))) return true;
    return false;
}

static void move_border(Mesh *mesh, Border *border, int to) {
    mesh->boundary[border->boundary].edges--, mesh->boundary[to].edges++;
    border->boundary = (int16_t)to;
}

typedef struct {
    int boundary;
    bool periodic;
    int selected, left_out; // edges; the latter had the rule's name before
} Outcome;

// `rule_of` is each boundary's rule, plus 1.
static int assign(Mesh *mesh, const MeshRecipe *recipe, const int *rule_of, Outcome *outcome) {
    int untagged = -1;
    for (Border *border = mesh->border; border < mesh->border + mesh->borders; border++) {
        double nodes[MAX_EDGE_NODES][2];
        int rule;
        mesh_side_nodes(mesh, border->side, nodes);
        TRY(rule_for_edge(recipe, mesh->order, nodes, mesh->cell[side_cell(border->side)].region,
                          &rule));
        if (rule >= 0) {
            outcome[rule].selected++;
            move_border(mesh, border, outcome[rule].boundary);
            if (!outcome[rule].periodic) border->curve = 0; // it leaves the file's periodic links
        } else if (rule_of[border->boundary]) {
            outcome[rule_of[border->boundary] - 1].left_out++;
            if (untagged < 0) TRY(find_or_add(mesh, UNTAGGED, &untagged));
            move_border(mesh, border, untagged);
        }
    }
    return DG2D_OK;
}

int mesh_apply_rules(Mesh *mesh, const MeshRecipe *recipe, bool provisional) {
    if (!recipe->rules) return DG2D_OK;
    SCRATCH(scratch);
    const int most = mesh->boundaries + recipe->rules + 1;
    Outcome *outcome;
    int *rule_of;
    NEW(&scratch, outcome, recipe->rules);
    NEW(&scratch, rule_of, most);
    RESIZE(&mesh->pool, mesh->boundary, most);
    for (int k = 0; k < recipe->rules; k++) {
        TRY(find_or_add(mesh, recipe->rule[k].name, &outcome[k].boundary));
        outcome[k].periodic = is_paired(recipe, recipe->rule[k].name);
        rule_of[outcome[k].boundary] = k + 1;
    }
    TRY(assign(mesh, recipe, rule_of, outcome));
    for (int k = 0; k < recipe->rules && !provisional; k++) {
        const BoundaryRule *rule = &recipe->rule[k];
        if (!outcome[k].selected)
            return BAD_INPUT("%s: where selects no edge for '%s'. It is evaluated at the middle of "
                             "each boundary edge, so allow for rounding and for chords, as in "
                             "abs(x - 1) < 1e-6; the mesh reaches from (%g, %g) to (%g, %g)",
                             rule->place, rule->name, mesh->box[0][0], mesh->box[0][1],
                             mesh->box[1][0], mesh->box[1][1]);
        if (outcome[k].left_out)
            log_warning(
                "%s: %d edges of the mesh's own '%s' do not satisfy where, and become '" UNTAGGED
                "'",
                rule->place, outcome[k].left_out, rule->name);
    }
    return DG2D_OK;
}
