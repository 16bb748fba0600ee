#include "dg/space.h"

int space_create(Pool *pool, const Part *part, int order, int nc, Space **space) {
    Space *s;
    NEW(pool, s, 1);
    NEW(pool, s->first_node, part->cells + 1);
    s->part = part, s->order = order, s->nc = nc;
    for (int k = 0; k < part->cells; k++)
        s->first_node[k + 1] = s->first_node[k] + shape_nodes(part->cell[k].shape, order);
    s->nodes = s->first_node[part->cells];
    for (int shape = 0; shape < SHAPES; shape++)
        s->global_nodes += part->global_cells[shape] * shape_nodes(shape, order);
    *space = s;
    return DG2D_OK;
}
