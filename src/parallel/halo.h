// Ghost faces: values on the edges that a rank shares with others, sent while it works.
#pragma once

#include "parallel/exchange.h"
#include "parallel/part.h"

typedef struct {
    int cell, edge;
} Face;

// A part's shared edges, in the orders in which their values leave and arrive.
typedef struct {
    int faces;
    Face *sent, *received;
    Peers peers; // the same for both
} PartitionInterface;

int interface_create(Pool *pool, const Part *part, PartitionInterface *interface);

// One exchange, of `points` points of `width` values on each face. Both the values that leave and
// the ghosts that arrive are in one array of the caller's, who says where: `ghosts` at the
// creation, and `source` after it.
typedef struct {
    const PartitionInterface *interface;
    Exchange exchange;
    int points, width;
    size_t *source; // [sent face][point]: where it starts in the array
    size_t ghosts;  // where [received face][point][width] starts in the array
    double *outbox;
    bool under_way;
} Halo;

int halo_create(Pool *pool, const PartitionInterface *interface, MPI_Comm comm, int points,
                int width, size_t ghosts, Halo *halo);

// The array's length, ghosts included.
size_t halo_array_size(const Halo *halo);

// After the start, all of the array but its ghosts may change.
void halo_start(Halo *halo, double *array);
void halo_progress(Halo *halo);
void halo_finish(Halo *halo);
