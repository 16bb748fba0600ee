// All the edges that bound a mesh, periodic ones too: few beside its cells.
#pragma once

#include "parallel/part.h"
#include "results/monitors/chain.h"
#include "results/picture/view.h"

typedef struct {
    WallEdge wall;
    int boundary;
    double node[MAX_EDGE_NODES][2];
} RimEdge;

typedef struct {
    int order, boundaries;
    int edges;
    RimEdge *edge; // in chains, with the domain on their left
} Rim;

// Collective. The edges go to rank 0, in an order that does not depend on the number of ranks.
int rim_of_part(Pool *pool, const Part *part, Rim *rim);

// With colour[boundary], or all in ink if that is NULL.
void rim_draw(Canvas *canvas, const Figure *figure, const Rim *rim, const Colour *colour,
              double width);
