// What a config must agree on with its mesh.
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/suggest.h"
#include "config/reader.h"
#include "mesh/rules.h"

static int find_boundary(const Part *part, const char *name) {
    for (int b = 0; b < part->boundaries; b++)
        if (!strcmp(part->boundary[b].name, name)) return b;
    return -1;
}

static Listing boundary_names(const Part *part) {
    Listing names = {""};
    for (int b = 0; b < part->boundaries; b++)
        if (part->boundary[b].edges) listing_add(&names, part->boundary[b].name);
    return names;
}

// Returns the boundary that was probably meant, or -1.
static int unknown_boundary(Reader *r, const Part *part, Place place, const char *name) {
    Suggestion nearest = {.word = name};
    for (int b = 0; b < part->boundaries; b++) suggestion_offer(&nearest, part->boundary[b].name);
    mistake(&r->mistakes, place, "the mesh has no boundary '%.100s', only: %s%s", name,
            boundary_names(part).text,
            *suggestion_hint(&nearest)
                ? suggestion_hint(&nearest)
                : ". If that is a line inside the domain, a [line] section gives the values on it");
    return suggestion_is_close(&nearest) ? find_boundary(part, nearest.nearest) : -1;
}

// The ends of an untagged edge of the cell with the lowest number. Collective.
static void find_untagged_edge(const Part *part, double ends[2][2]) {
    const int untagged = find_boundary(part, UNTAGGED);
    int64_t own = INT64_MAX, lowest;
    for (const Cell *c = part->cell; untagged >= 0 && c < part->cell + part->cells; c++)
        for (int e = 0; e < shape_edges(c->shape); e++) {
            if (c->link[e].boundary != untagged || c->number >= own) continue;
            own = c->number;
            for (int k = 0; k < 2; k++)
                copy_point(ends[k], cell_nodes(part, c)[edge_node(c->shape, part->geometry_order, e,
                                                                  k * part->geometry_order)]);
        }
    MPI_Allreduce(&own, &lowest, 1, MPI_INT64_T, MPI_MIN, part->comm);
    if (own != lowest || own == INT64_MAX) memset(ends, 0, 2 * sizeof *ends);
    MPI_Allreduce(MPI_IN_PLACE, ends, 4, MPI_DOUBLE, MPI_SUM, part->comm);
}

static int report_missing(Reader *r, const Part *part, const bool *lacks,
                          const double untagged[2][2]) {
    Listing missing = {""};
    const char *cure = "";
    for (int b = 0; b < part->boundaries; b++) {
        if (!lacks[b]) continue;
        listing_add(&missing, part->boundary[b].name);
        if (strcmp(part->boundary[b].name, UNTAGGED) != 0) continue;
        FORMAT(r->pool, cure,
               ". '" UNTAGGED
               "' holds the edges that the mesh leaves untagged: %lld, such as that from (%g, %g) "
               "to (%g, %g). Make boundaries of them with `where`, as in [boundary inlet] where = "
               "x < 1e-6, or give them all a [boundary " UNTAGGED "]",
               (long long)part->boundary[b].edges, untagged[0][0], untagged[0][1], untagged[1][0],
               untagged[1][1]);
    }
    if (!*missing.text) return DG2D_OK;
    return MISTAKE(
        r, &(Section){.place.text = r->ini.path},
        "no [boundary] section gives a condition for: %s; the mesh's boundaries are: %s%s",
        missing.text, boundary_names(part).text, cure);
}

static int bind_conditions(Reader *r, const Part *part, const double untagged[2][2]) {
    int *condition_of, others = -1;
    bool *misspelt, *lacks;
    NEW(r->pool, condition_of, part->boundaries);
    NEW(r->pool, misspelt, part->boundaries);
    NEW(r->pool, lacks, part->boundaries);
    for (int b = 0; b < part->boundaries; b++) condition_of[b] = -1;
    for (const BoundarySection *s = r->boundary; s < r->boundary + r->boundaries; s++) {
        for (int k = 0; k < s->names.count; k++) {
            const char *name = s->names.item[k];
            int b = find_boundary(part, name);
            if (!strcmp(name, "*")) {
                others = s->condition;
            } else if (b < 0) {
                b = unknown_boundary(r, part, s->section->place, name);
                if (b >= 0) misspelt[b] = true;
            } else if (part->boundary[b].periodic && s->condition >= 0) {
                MISTAKE(r, s->section, "'%.100s' is periodic, and takes no other type", name);
            } else {
                condition_of[b] = s->condition;
                if (!part->boundary[b].edges)
                    log_warning("%s: `where` has taken all the edges of '%s', so its condition has "
                                "no effect",
                                s->section->place.text, name);
            }
        }
    }
    for (int b = 0; b < part->boundaries; b++) {
        const Boundary *boundary = &part->boundary[b];
        if (condition_of[b] >= 0 || boundary->periodic) continue;
        condition_of[b] = others;
        lacks[b] = others < 0 && boundary->edges && !misspelt[b];
    }
    r->c->problem.condition_of = condition_of;
    return report_missing(r, part, lacks, untagged);
}

static int bind_selection(Reader *r, const Part *part, const Selection *selection) {
    bool *flags;
    NEW(r->pool, flags, part->boundaries + 1);
    *selection->flags = flags;
    List names;
    TRY(list_split(r->pool, selection->entry->value, &names));
    // Quotes may stand around one name with a comma in it, or around the whole list.
    if (names.count == 1 && find_boundary(part, names.item[0]) < 0)
        TRY(list_split(r->pool, names.item[0], &names));
    for (int k = 0; k < names.count; k++) {
        const char *name = names.item[k];
        int b = find_boundary(part, name);
        if (!strcmp(name, "*"))
            for (b = 0; b < part->boundaries; b++) flags[b] |= !part->boundary[b].periodic;
        else if (b < 0)
            unknown_boundary(r, part, selection->entry->place, name);
        else if (!part->boundary[b].edges)
            MISTAKE(r, selection->entry, "`where` has taken all the edges of '%.100s'", name);
        else if (selection->needs_condition && part->boundary[b].periodic)
            MISTAKE(r, selection->entry, "'%.100s' is periodic, and bears no force", name);
        else
            flags[b] = true;
    }
    return DG2D_OK;
}

static int check_cells(Reader *r, const Part *part) {
    if (r->c->problem.space != SPACE_ARGYRIS) return DG2D_OK;
    Section *section;
    TRY(reader_section(r, "discretization", &section));
    const Entry *space = ini_entry(section, "space");
    if (part->global_cells[DG2D_QUAD])
        return MISTAKE(r, space, "the Argyris element is a triangle, and this mesh has %lld quads",
                       (long long)part->global_cells[DG2D_QUAD]);
    if (part->global_curved)
        return MISTAKE(r, space,
                       "the Argyris element needs straight triangles, and this mesh has %lld "
                       "curved ones; geometry-order = 1 in [mesh] makes a shape's cells straight",
                       (long long)part->global_curved);
    return DG2D_OK;
}

// From order 2 on, a solution resolves the corners between a wall's straight edges.
static void warn_of_facets(const Reader *r, const Part *part) {
    const Problem *problem = &r->c->problem;
    Listing walls = {""};
    for (int b = 0; b < part->boundaries && problem->order > 1; b++) {
        const int condition = problem->condition_of[b];
        if (part->boundary[b].faceted && condition >= 0 &&
            app_is_closed(&problem->app, problem->condition[condition].type))
            listing_add(&walls, part->boundary[b].name);
    }
    if (*walls.text)
        log_warning(
            "%s: the straight edges of %s seem to stand for a curve, and order %d resolves the "
            "corners between them, which spoils the solution at the wall and behind it: name such "
            "walls in [mesh] curve%s. If they are true polygons, set corner-angle = 0 there",
            r->ini.path, walls.text, problem->order,
            r->c->recipe.geometry_order > 1 ? "" : ", and raise geometry-order");
}

static int bind(Reader *r, const Part *part, const double untagged[2][2]) {
    TRY(bind_conditions(r, part, untagged));
    for (const Selection *s = r->selections; s; s = s->next) TRY(bind_selection(r, part, s));
    TRY(check_cells(r, part));
    if (!r->mistakes.count) warn_of_facets(r, part);
    return mistakes_report(&r->mistakes);
}

static int try_module(Reader *r, const Part *part) {
    Case *c = r->c;
    SCRATCH(scratch);
    bool *applies;
    NEW(&scratch, applies, c->problem.conditions);
    for (int b = 0; b < part->boundaries; b++)
        if (c->problem.condition_of[b] >= 0 && part->boundary[b].edges)
            applies[c->problem.condition_of[b]] = true;
    return module_test(&c->problem, &(TrialSettings){c->initial, part->box, applies, c->time.end,
                                                     r->tests_module});
}

int case_bind(Case *c, const Part *part) {
    Reader *r = c->details;
    r->mistakes.count = 0;
    double untagged[2][2];
    find_untagged_edge(part, untagged);
    TRY_ALL(c->comm, bind(r, part, untagged));
    return r->module ? agree(c->comm, try_module(r, part)) : DG2D_OK;
}
