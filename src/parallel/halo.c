#include "parallel/halo.h"

#include <stdlib.h>
#include <string.h>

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

int seam_create(Pool *pool, const Part *part, Seam *seam) {
    SCRATCH(scratch);
    Keyed *list;
    *seam = (Seam){.faces = list_faces(part, true, NULL)};
    NEW(&scratch, list, seam->faces);
    NEW(pool, seam->sent, seam->faces);
    NEW(pool, seam->received, seam->faces);
    NEW(pool, seam->peer, seam->faces);
    NEW(pool, seam->first, seam->faces + 1);
    list_faces(part, true, list);
    for (int k = 0; k < seam->faces; k++) {
        seam->sent[k] = list[k].face;
        if (k == 0 || list[k].peer != list[k - 1].peer)
            seam->peer[seam->peers++] = (int)list[k].peer;
        seam->first[seam->peers] = k + 1;
    }
    list_faces(part, false, list);
    for (int k = 0; k < seam->faces; k++) seam->received[k] = list[k].face;
    return DG2D_OK;
}

int halo_create(Pool *pool, const Seam *seam, MPI_Comm comm, int points, int width, size_t ghosts,
                Halo *halo) {
    *halo = (Halo){.seam = seam, .comm = comm, .points = points, .width = width, .ghosts = ghosts};
    NEW(pool, halo->source, (size_t)seam->faces * points);
    NEW(pool, halo->outbox, (size_t)seam->faces * points * width);
    halo->request = pool_allocate(pool, 2 * (size_t)seam->peers, sizeof(MPI_Request));
    return halo->request ? DG2D_OK : DG2D_FAILED;
}

size_t halo_array_size(const Halo *halo) {
    return halo->ghosts + (size_t)halo->seam->faces * halo->points * halo->width;
}

void halo_start(Halo *halo, double *array) {
    const Seam *seam = halo->seam;
    const size_t width = halo->width, face = halo->points * width;
    for (size_t k = 0; k < (size_t)seam->faces * halo->points; k++)
        memcpy(halo->outbox + k * width, array + halo->source[k], width * sizeof *array);
    for (int k = 0; k < seam->peers; k++) {
        const size_t first = seam->first[k] * face;
        const int count = (int)(seam->first[k + 1] * face - first);
        MPI_Irecv(array + halo->ghosts + first, count, MPI_DOUBLE, seam->peer[k], 0, halo->comm,
                  &halo->request[k]);
        MPI_Isend(halo->outbox + first, count, MPI_DOUBLE, seam->peer[k], 0, halo->comm,
                  &halo->request[seam->peers + k]);
    }
    halo->bytes_sent += (int64_t)(seam->faces * face * sizeof *array);
}

void halo_progress(Halo *halo) {
    int done;
    MPI_Testall(2 * halo->seam->peers, halo->request, &done, MPI_STATUSES_IGNORE);
}

void halo_finish(Halo *halo) {
    const double start = MPI_Wtime();
    MPI_Waitall(2 * halo->seam->peers, halo->request, MPI_STATUSES_IGNORE);
    halo->wait_seconds += MPI_Wtime() - start;
}
