#include "results/picture/rim.h"

#include "base/collective.h"
#include "base/gather.h"
#include "results/picture/trace.h"

static int put_in_chains(Pool *pool, Rim *rim) {
    SCRATCH(scratch);
    WallEdge *wall;
    RimEdge *ordered;
    NEW(&scratch, wall, rim->edges);
    NEW(pool, ordered, rim->edges);
    for (int k = 0; k < rim->edges; k++) {
        wall[k] = rim->edge[k].wall;
        wall[k].item = k;
    }
    TRY(chain_edges(rim->edges, wall));
    for (int k = 0; k < rim->edges; k++) {
        ordered[k] = rim->edge[wall[k].item];
        ordered[k].wall = wall[k];
    }
    pool_release(pool, rim->edge);
    rim->edge = ordered;
    return DG2D_OK;
}

static RimEdge edge_of_cell(const Part *part, const Cell *cell, int e) {
    RimEdge edge = {.wall = wall_edge(part, cell, e), .boundary = cell->link[e].boundary};
    const int order = part->geometry_order;
    for (int k = 0; k <= order; k++)
        copy_point(edge.node[k], cell_nodes(part, cell)[edge_node(cell->shape, order, e, k)]);
    return edge;
}

static int own_edges(Pool *pool, const Part *part, Rim *rim) {
    size_t room = 0;
    for (const Cell *cell = part->cell; cell < part->cell + part->cells; cell++)
        for (int e = 0; e < shape_edges(cell->shape); e++) {
            if (cell->link[e].boundary < 0) continue;
            GROW(pool, rim->edge, room, rim->edges);
            rim->edge[rim->edges++] = edge_of_cell(part, cell, e);
        }
    return DG2D_OK;
}

int rim_of_part(Pool *pool, const Part *part, Rim *rim) {
    SCRATCH(scratch);
    MPI_Comm comm = part->comm;
    Rim own = {0};
    void *all;
    TRY_ALL(comm, own_edges(&scratch, part, &own));
    *rim = (Rim){.order = part->geometry_order, .boundaries = part->boundaries};
    TRY(gather_items(comm, pool, own.edge, own.edges, sizeof *own.edge, &all, &rim->edges));
    rim->edge = all;
    return agree(comm, put_in_chains(pool, rim));
}

static bool goes_on(const Rim *rim, int k) {
    return k > 0 && k < rim->edges && rim->edge[k].wall.chain == rim->edge[k - 1].wall.chain &&
           rim->edge[k].boundary == rim->edge[k - 1].boundary;
}

void rim_draw(Canvas *canvas, const Figure *figure, const Rim *rim, const Colour *colour,
              double width) {
    double node[MAX_EDGE_NODES][2] = {0}, pen[2] = {0};
    for (int k = 0; k < rim->edges; k++) {
        const RimEdge *edge = &rim->edge[k];
        for (int i = 0; i <= rim->order; i++) figure_place(figure, edge->node[i], node[i]);
        if (!goes_on(rim, k)) trace_start(canvas, node[0]), copy_point(pen, node[0]);
        const bool is_last = !goes_on(rim, k + 1);
        if (!is_last && distance(pen, node[rim->order]) < 0.25) continue;
        trace_curve(canvas, &figure->box, rim->order, node);
        copy_point(pen, node[rim->order]);
        if (is_last)
            canvas_paint(canvas,
                         (Style){.line = colour ? colour[edge->boundary] : INK, .width = width});
    }
}
