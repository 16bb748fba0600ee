#include <string.h>

#include "base/collective.h"
#include "mesh/formats/formats.h"
#include "mesh/rules.h"
#include "parallel/part_layout.h"

typedef struct {
    Pool *pool, *scratch;
    Hdf5File *file;
    const char *path;
    Part *part;
    int ranks, rank;
    int64_t *start; // [ranks + 1]
    int64_t first_node, nodes;
} Reader;

#define NEW_ON_ALL(r, pool, pointer, count)                                                        \
    TRY_ALL((r)->part->comm,                                                                       \
            ((pointer) = pool_allocate(pool, count, sizeof *(pointer))) ? DG2D_OK : DG2D_FAILED)

static int damaged(const Reader *r) {
    return BAD_INPUT("%s: the partitioned mesh is inconsistent; write it again", r->path);
}

static bool within(int64_t value, int64_t low, int64_t end) {
    return value >= low && value < end;
}

static int read_boundaries(Reader *r) {
    Part *part = r->part;
    const char **names;
    int64_t(*boundary)[2], transforms = 0;
    TRY(hdf5_read_list(r->file, "boundary_names", r->pool, &names));
    while (names[part->boundaries]) part->boundaries++;
    if (hdf5_has(r->file, "transforms")) TRY(hdf5_count_rows(r->file, "transforms", &transforms));
    if (transforms > INT8_MAX || part->boundaries > INT16_MAX) return damaged(r);
    part->transforms = (int)transforms;
    NEW_ON_ALL(r, r->scratch, boundary, part->boundaries);
    NEW_ON_ALL(r, r->pool, part->boundary, part->boundaries);
    NEW_ON_ALL(r, r->pool, part->transform, part->transforms);
    const Hdf5Table tables[] = {boundary_table(part), transform_table(part)};
    TRY(hdf5_read_table(r->file, &tables[0], boundary));
    for (int b = 0; b < part->boundaries; b++)
        part->boundary[b] = (Boundary){names[b], boundary[b][0], .periodic = boundary[b][1]};
    return transforms ? hdf5_read_table(r->file, &tables[1], part->transform) : DG2D_OK;
}

static int read_description(Reader *r) {
    PartAttribute attribute[PART_ATTRIBUTES];
    part_attributes(r->part, attribute);
    for (const PartAttribute *a = attribute; a < attribute + PART_ATTRIBUTES; a++)
        TRY(hdf5_read_attribute(r->file, a->name, a->type, a->count, a->values));
    int64_t rows;
    TRY(hdf5_count_rows(r->file, "cells", &rows));
    const int64_t *cells = r->part->global_cells;
    if (!within(r->part->geometry_order, 1, MAX_ORDER + 1) || !within(cells[0], 0, rows + 1) ||
        cells[1] != rows - cells[0])
        return damaged(r);
    return read_boundaries(r);
}

static const char ADVICE[] = "write it again from the config: dg2d mesh CONFIG -o FILE.h5";

// The file holds the mesh as it was joined and refined when it was written.
static int check_recipe(const Reader *r, const MeshRecipe *recipe) {
    recipe_check_order(recipe, r->part->geometry_order);
    if (recipe->refine)
        return BAD_INPUT("%s: a partitioned mesh cannot be refined; %s", r->path, ADVICE);
    if (recipe->curves)
        return BAD_INPUT("%s: a partitioned mesh cannot be curved; %s, and run without curve",
                         r->path, ADVICE);
    for (int k = 0; k < 2 * recipe->pairs; k++) {
        const PeriodicPair *pair = &recipe->pair[k / 2];
        const char *name = k % 2 ? pair->with : pair->name;
        bool joined = !name || !strcmp(name, "*");
        for (int b = 0; !joined && b < r->part->boundaries; b++)
            joined = r->part->boundary[b].periodic && !strcmp(r->part->boundary[b].name, name);
        if (!joined)
            return BAD_INPUT("%s: %s has no periodic boundary '%s'; %s", pair->place, r->path, name,
                             ADVICE);
    }
    return DG2D_OK;
}

static int find_range(Reader *r) {
    const int64_t cells = cell_table(r->part).rows;
    int64_t rows;
    NEW_ON_ALL(r, r->scratch, r->start, r->ranks + 1);
    TRY(hdf5_count_rows(r->file, "part_start", &rows));
    const Hdf5Table table = start_table(r->ranks);
    if (rows == table.rows)
        TRY(hdf5_read_table(r->file, &table, r->start));
    else
        for (int k = 0; k <= r->ranks; k++)
            r->start[k] = cells / r->ranks * k + (k < cells % r->ranks ? k : cells % r->ranks);
    if (r->start[0] != 0 || r->start[r->ranks] != cells) return damaged(r);
    for (int k = 0; k < r->ranks; k++) {
        if (!within(r->start[k + 1], r->start[k], cells + 1)) return damaged(r);
        if (r->start[k + 1] - r->start[k] > MESH_MAX_CELLS)
            return BAD_INPUT("%s: over %d cells on one rank", r->path, MESH_MAX_CELLS);
    }
    r->part->cells = (int)(r->start[r->rank + 1] - r->start[r->rank]);
    return DG2D_OK;
}

static int owner_of(const Reader *r, int64_t position) {
    int low = 0, high = r->ranks;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(r->start[middle] <= position ? &low : &high) = middle;
    }
    return low;
}

static bool take_link(const Reader *r, const struct StoredEdge *edge, Link *link) {
    const int64_t cells = r->start[r->ranks];
    *link = (Link){.cell = edge->cell,
                   .owner = -1,
                   .local = -1,
                   .region = (int32_t)edge->region,
                   .boundary = (int16_t)edge->boundary,
                   .edge = (int8_t)edge->edge,
                   .transform = (int8_t)edge->transform};
    if (!within(edge->boundary, -1, r->part->boundaries) ||
        !within(edge->transform, -1, r->part->transforms))
        return false;
    if (edge->cell == -1) return true;
    if (!within(edge->cell, 0, cells) || !within(edge->position, 0, cells)) return false;
    link->owner = owner_of(r, edge->position);
    if (link->owner == r->rank) link->local = (int32_t)(edge->position - r->start[r->rank]);
    return within(edge->edge, 0, MAX_EDGES);
}

static bool take_cell(Reader *r, const StoredCell *row, Cell *cell) {
    const Part *part = r->part;
    if (cell == part->cell) r->first_node = row->first_node;
    if (!within(row->shape, 0, SHAPES) || !within(row->form, 0, CELL_CURVED + 1) ||
        !within(row->row, 0, part->global_cells[row->shape]) ||
        !within(r->first_node, 0, node_table(part).rows) ||
        row->first_node != r->first_node + r->nodes)
        return false;
    *cell = (Cell){.number = row->number,
                   .row = row->row,
                   .first_x = r->nodes,
                   .region = (int32_t)row->region,
                   .shape = (int16_t)row->shape,
                   .form = (int16_t)row->form};
    r->nodes += shape_nodes(cell->shape, part->geometry_order);
    for (int e = 0; e < MAX_EDGES; e++) {
        const struct StoredEdge *edge = &row->edge[e];
        cell->vertex[e] = edge->vertex;
        if (!take_link(r, edge, &cell->link[e])) return false;
        if (e < shape_edges(cell->shape) && (!within(edge->vertex, 0, part->global_vertices) ||
                                             (edge->cell < 0 && edge->boundary < 0)))
            return false;
    }
    return true;
}

static int read_cells(Reader *r) {
    Part *part = r->part;
    const Hdf5Table table = cell_table(part);
    StoredCell *row;
    int most = part->cells;
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_INT, MPI_MAX, part->comm);
    NEW_ON_ALL(r, r->scratch, row, PART_BLOCK);
    NEW_ON_ALL(r, r->pool, part->cell, part->cells);
    bool sound = true;
    TRY(hdf5_begin_rows(r->file, &table));
    for (int block = 0; block < most; block += PART_BLOCK) {
        const int at = block < part->cells ? block : part->cells;
        const int count = part->cells - at < PART_BLOCK ? part->cells - at : PART_BLOCK;
        TRY(hdf5_read_rows(r->file, r->start[r->rank] + at, count, row));
        for (int k = 0; k < count && sound; k++) sound = take_cell(r, &row[k], &part->cell[at + k]);
    }
    TRY(hdf5_end_rows(r->file));
    return agree(part->comm, sound ? DG2D_OK : damaged(r));
}

static int read_nodes(Reader *r) {
    const Hdf5Table table = node_table(r->part);
    NEW_ON_ALL(r, r->pool, r->part->x, r->nodes);
    TRY(hdf5_begin_rows(r->file, &table));
    TRY(hdf5_read_rows(r->file, r->first_node, r->nodes, r->part->x));
    return hdf5_end_rows(r->file);
}

static int other_edges(const Reader *r, const BoundaryRule *rule) {
    return BAD_INPUT("%s: %s has no boundary '%s' of just the edges that satisfy where; %s, or run "
                     "without where",
                     rule->place, r->path, rule->name, ADVICE);
}

// `rule_of` gets each boundary's rule, or -1.
static int match_rules(const Reader *r, const MeshRecipe *recipe, int *rule_of) {
    const Part *part = r->part;
    for (int b = 0; b < part->boundaries; b++) rule_of[b] = -1;
    for (int k = 0; k < recipe->rules; k++) {
        int b = 0;
        while (b < part->boundaries && strcmp(part->boundary[b].name, recipe->rule[k].name) != 0)
            b++;
        if (b == part->boundaries || !part->boundary[b].edges)
            return other_edges(r, &recipe->rule[k]);
        rule_of[b] = k;
    }
    return DG2D_OK;
}

// The file's boundaries must be those that the rules would make.
static int check_rules(const Reader *r, const MeshRecipe *recipe) {
    const Part *part = r->part;
    const int order = part->geometry_order;
    int *rule_of;
    NEW(r->scratch, rule_of, part->boundaries);
    TRY(match_rules(r, recipe, rule_of));
    for (const Cell *cell = part->cell; cell < part->cell + part->cells; cell++)
        for (int e = 0; e < shape_edges(cell->shape); e++) {
            if (cell->link[e].boundary < 0) continue;
            double nodes[MAX_EDGE_NODES][2];
            int rule;
            for (int k = 0; k <= order; k++)
                copy_point(nodes[k], cell_nodes(part, cell)[edge_node(cell->shape, order, e, k)]);
            TRY(rule_for_edge(recipe, order, nodes, cell->region, &rule));
            const int stored = rule_of[cell->link[e].boundary];
            if (rule != stored) return other_edges(r, &recipe->rule[rule < 0 ? stored : rule]);
        }
    return DG2D_OK;
}

bool recipe_is_part_file(const MeshRecipe *recipe) {
    return recipe->source == MESH_FILE && is_hdf5_file(recipe->file);
}

int part_file_read(Pool *pool, MPI_Comm comm, const MeshRecipe *recipe, Part *part) {
    SCRATCH(scratch);
    HDF5_FILE(file);
    part->comm = comm;
    TRY(hdf5_open(comm, recipe->file, PART_FORMAT, &file));
    Reader r = {.pool = pool,
                .scratch = &scratch,
                .file = file,
                .path = recipe->file,
                .part = part,
                .ranks = comm_size(comm),
                .rank = comm_rank(comm)};
    TRY(read_description(&r));
    TRY(check_recipe(&r, recipe));
    TRY(find_range(&r));
    TRY(read_cells(&r));
    TRY(read_nodes(&r));
    return recipe->rules ? agree(comm, check_rules(&r, recipe)) : DG2D_OK;
}
