#include "results/picture/rim.h"

#include <limits.h>

#include "base/collective.h"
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
        for (int end = 0; end < 2; end++)
            copy_point(wall[k].end[end], rim->edge[k].node[end ? rim->order : 0]);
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
    RimEdge edge = {.wall.key = cell->number * MAX_EDGES + e, .boundary = cell->link[e].boundary};
    for (int end = 0; end < 2; end++)
        edge.wall.vertex[end] = cell->vertex[edge_corner(cell->shape, e, end)];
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
    const int ranks = comm_size(comm);
    Rim own = {0};
    TRY_ALL(comm, own_edges(&scratch, part, &own));
    int64_t total = own.edges;
    MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_INT64_T, MPI_SUM, comm);
    if (total > INT_MAX) return FAILURE("the boundary has too many edges to draw");
    *rim = (Rim){part->geometry_order, part->boundaries, comm_rank(comm) ? 0 : (int)total, NULL};
    rim->edge = pool_allocate(pool, rim->edges, sizeof *rim->edge);
    int *count = pool_allocate(&scratch, ranks, 2 * sizeof *count);
    TRY_ALL(comm, count && rim->edge ? DG2D_OK : DG2D_FAILED);
    int *start = count + ranks;
    MPI_Gather(&own.edges, 1, MPI_INT, count, 1, MPI_INT, 0, comm);
    for (int rank = 1; rank < ranks; rank++) start[rank] = start[rank - 1] + count[rank - 1];
    MPI_Datatype item;
    MPI_Type_contiguous(sizeof *own.edge, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Gatherv(own.edge, own.edges, item, rim->edge, count, start, item, 0, comm);
    MPI_Type_free(&item);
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
