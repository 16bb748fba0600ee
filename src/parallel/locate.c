#include "parallel/locate.h"

#include <string.h>

struct PartLocator {
    Pool pool;
    Locator locator;
};

static int64_t part_cell(const void *context, int index, Geometry *geometry) {
    const Part *part = context;
    const Cell *cell = &part->cell[index];
    const double(*nodes)[2] = cell_nodes(part, cell);
    const int order = part->geometry_order;
    geometry->shape = cell->shape;
    geometry->order = cell->form == CELL_CURVED ? order : 1;
    if (cell->form == CELL_CURVED)
        memcpy(geometry->node, nodes, shape_nodes(cell->shape, order) * sizeof *nodes);
    else
        for (int k = 0; k < shape_edges(cell->shape); k++)
            copy_point(geometry->node[corner_node(cell->shape, 1, k)],
                       nodes[corner_node(cell->shape, order, k)]);
    return cell->number;
}

int part_locator_create(const Part *part, PartLocator **locator) {
    SCRATCH(pool);
    PartLocator *made;
    NEW(&pool, made, 1);
    TRY(locator_create(&pool, part->cells, part_cell, part, &made->locator));
    made->pool = pool_take(&pool);
    *locator = made;
    return DG2D_OK;
}

void part_locator_destroy(PartLocator *locator) {
    if (locator) pool_free(&locator->pool);
}

Location part_locate(const PartLocator *locator, const double point[2]) {
    return locator_find(&locator->locator, point);
}

Location part_locate_close(const PartLocator *locator, const double point[2]) {
    return locator_find_close(&locator->locator, point);
}

Location part_locate_from(const PartLocator *locator, int likely, const double point[2]) {
    if (likely < 0) return part_locate(locator, point);
    Geometry geometry;
    Location at = {.cell = likely};
    part_cell(locator->locator.context, likely, &geometry);
    if (geometry_nearest(&geometry, point, at.xi) > 0) return part_locate(locator, point);
    const double far = geometry.shape == DG2D_QUAD ? fmax(at.xi[0], at.xi[1]) : at.xi[0] + at.xi[1];
    return fmin(fmin(at.xi[0], at.xi[1]), 1 - far) > 1e-6 ? at : part_locate(locator, point);
}
