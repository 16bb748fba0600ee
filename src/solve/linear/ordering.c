#include "solve/linear/ordering.h"

#include <stdbool.h>

// The cells that are left, in a binary heap with the least fill on top.
typedef struct {
    const Overlap *overlap;
    const float (*strength)[MAX_EDGES];
    int count;
    int *cell, *slot; // slot is -1 once a cell is eliminated
    double *fill;
} Queue;

// Eliminating a cell would join each pair of its remaining neighbours.
static double discarded_fill(const Queue *q, int cell) {
    const OverlapCell *c = &q->overlap->cell[cell];
    double sum = 0;
    for (int in = 0; in < MAX_EDGES; in++)
        for (int out = 0; out < MAX_EDGES; out++) {
            const int i = c->neighbour[in], j = c->neighbour[out];
            if (i < 0 || j < 0 || i == j || q->slot[i] < 0 || q->slot[j] < 0) continue;
            const double fill = (double)q->strength[i][c->edge[in]] * q->strength[cell][out];
            sum += fill * fill;
        }
    return sum;
}

static bool precedes(const Queue *q, int a, int b) {
    return q->fill[a] != q->fill[b] ? q->fill[a] < q->fill[b] : a < b;
}

static void put(Queue *q, int slot, int cell) {
    q->cell[slot] = cell, q->slot[cell] = slot;
}

static void settle(Queue *q, int slot, int cell) {
    for (; slot > 0 && precedes(q, cell, q->cell[(slot - 1) / 2]); slot = (slot - 1) / 2)
        put(q, slot, q->cell[(slot - 1) / 2]);
    for (int child; (child = 2 * slot + 1) < q->count; slot = child) {
        if (child + 1 < q->count && precedes(q, q->cell[child + 1], q->cell[child])) child++;
        if (!precedes(q, q->cell[child], cell)) break;
        put(q, slot, q->cell[child]);
    }
    put(q, slot, cell);
}

int order_by_discarded_fill(const Overlap *overlap, const float (*strength)[MAX_EDGES],
                            int *sequence, int *position) {
    SCRATCH(scratch);
    Queue q = {.overlap = overlap, .strength = strength};
    NEW(&scratch, q.cell, overlap->cells);
    NEW(&scratch, q.slot, overlap->cells);
    NEW(&scratch, q.fill, overlap->cells);
    for (int cell = 0; cell < overlap->cells; cell++) {
        q.fill[cell] = discarded_fill(&q, cell);
        settle(&q, q.count++, cell);
    }
    for (int k = 0; k < overlap->cells; k++) {
        const int cell = sequence[k] = q.cell[0];
        position[cell] = k;
        if (--q.count) settle(&q, 0, q.cell[q.count]);
        q.slot[cell] = -1;
        for (int e = 0; e < MAX_EDGES; e++) {
            const int next = overlap->cell[cell].neighbour[e];
            if (next < 0 || q.slot[next] < 0) continue;
            q.fill[next] = discarded_fill(&q, next);
            settle(&q, q.slot[next], next);
        }
    }
    return DG2D_OK;
}
