#include "parallel/halo.h"

#include <stdlib.h>
#include <string.h>

#include "base/traffic.h"

// Both ranks sort their shared edges by the sending cell's number and edge.
typedef struct {
    int64_t peer, sender;
    Face face;
} Keyed;

static int compare_keys(const void *left, const void *right) {
    const Keyed *a = left, *b = right;
    if (a->peer != b->peer) return a->peer < b->peer ? -1 : 1;
    return (a->sender > b->sender) - (a->sender < b->sender);
}

static int list_faces(const Part *part, bool sent, Keyed *list) {
    int count = 0;
    for (int k = 0; k < part->cells; k++) {
        const Cell *cell = &part->cell[k];
        for (int edge = 0; edge < shape_edges(cell->shape); edge++) {
            const Link *link = &cell->link[edge];
            if (link->cell < 0 || link->local >= 0) continue;
            const int64_t sender =
                sent ? cell->number * MAX_EDGES + edge : link->cell * MAX_EDGES + link->edge;
            if (list) list[count] = (Keyed){link->owner, sender, {k, edge}};
            count++;
        }
    }
    if (list) qsort(list, count, sizeof *list, compare_keys);
    return count;
}

int interface_create(Pool *pool, const Part *part, PartitionInterface *interface) {
    SCRATCH(scratch);
    Keyed *list;
    int *peer;
    *interface = (PartitionInterface){.faces = list_faces(part, true, NULL)};
    NEW(&scratch, list, interface->faces);
    NEW(pool, interface->sent, interface->faces);
    NEW(pool, interface->received, interface->faces);
    NEW(&scratch, peer, interface->faces);
    list_faces(part, true, list);
    for (int k = 0; k < interface->faces; k++) {
        interface->sent[k] = list[k].face;
        peer[k] = (int)list[k].peer;
    }
    list_faces(part, false, list);
    for (int k = 0; k < interface->faces; k++) interface->received[k] = list[k].face;
    return peers_create(pool, interface->faces, peer, &interface->peers);
}

int halo_create(Pool *pool, const PartitionInterface *interface, MPI_Comm comm, int points,
                int width, size_t ghosts, Halo *halo) {
    *halo = (Halo){.interface = interface, .points = points, .width = width, .ghosts = ghosts};
    NEW(pool, halo->source, (size_t)interface->faces * points);
    NEW(pool, halo->outbox, (size_t)interface->faces * points * width);
    return exchange_create(pool, comm, interface->peers, interface->peers, &halo->exchange);
}

size_t halo_array_size(const Halo *halo) {
    return halo->ghosts + (size_t)halo->interface->faces * halo->points * halo->width;
}

static inline void pack(const Halo *halo, size_t width, const double *array) {
    double *outbox = halo->outbox;
    const size_t *source = halo->source, points = (size_t)halo->interface->faces * halo->points;
    for (size_t k = 0; k < points; k++)
        memcpy(outbox + k * width, array + source[k], width * sizeof *array);
}

void halo_start(Halo *halo, double *array) {
    if (!halo->interface->faces) return;
    const double began = MPI_Wtime();
    // A constant width spares a call for each point.
    halo->width == 4 ? pack(halo, 4, array) : pack(halo, halo->width, array);
    traffic_add_time(PACKING_SECONDS, began);
    exchange_start(&halo->exchange, MPI_DOUBLE, halo->points * halo->width, halo->outbox,
                   array + halo->ghosts);
    halo->under_way = true;
}

void halo_progress(Halo *halo) {
    if (halo->under_way) halo->under_way = !exchange_progress(&halo->exchange);
}

void halo_finish(Halo *halo) {
    if (halo->under_way) exchange_finish(&halo->exchange);
    halo->under_way = false;
}
