// Puts boundary edges in order along the wall.
#pragma once

#include "base/pool.h"
#include "parallel/part.h"

typedef struct {
    int64_t vertex[2]; // where it starts and ends, with the domain on its left
    double end[2][2];
    int64_t key; // unique, and the same on any number of ranks
    int item;    // the caller's own
    int chain;   // set by chain_edges, from 0
} WallEdge;

WallEdge wall_edge(const Part *part, const Cell *cell, int edge);

// Open chains come first. A closed one starts at its greatest x, where an aerofoil has its
// trailing edge; one that is closed only through a periodic side starts there.
int chain_edges(int count, WallEdge *edge);
