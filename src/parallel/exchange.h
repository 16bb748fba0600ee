// Messages between a rank and a few others, in a pattern that is set up once and used often.
// Ghost faces, ghost cells and shared vertices all travel this way.
#pragma once

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/pool.h"

// A buffer's items, grouped by rank: those of rank[k] run from first[k] up to first[k + 1].
typedef struct {
    int count;
    int *rank;     // ascending; may include this rank
    size_t *first; // [count + 1]
} Peers;

// `rank` names the peer of each item, in ascending order.
int peers_create(Pool *pool, size_t items, const int *rank, Peers *peers);

static inline size_t peers_items(const Peers *peers) {
    return peers->first[peers->count];
}

typedef struct {
    MPI_Comm comm;
    Peers to, from;
    MPI_Request *request;
} Exchange;

// Not collective: for a rank that knows both what it sends and what it receives.
int exchange_create(Pool *pool, MPI_Comm comm, Peers to, Peers from, Exchange *exchange);

// Collective: for a rank that knows only where its items go. `destination` is ascending.
int exchange_discover(Pool *pool, MPI_Comm comm, size_t items, const int *destination,
                      Exchange *exchange);

// The pattern that carries an answer back for each item. Only one of the two may run at a time.
static inline Exchange exchange_reversed(const Exchange *exchange) {
    return (Exchange){exchange->comm, exchange->from, exchange->to, exchange->request};
}

// An item is `width` values of that type. Ranks start their exchanges in the same order, and leave
// both buffers alone until the finish.
void exchange_start(const Exchange *exchange, MPI_Datatype type, int width, const void *sent,
                    void *received);
// MPI moves large messages only in its calls. Returns whether this has finished the exchange.
bool exchange_progress(const Exchange *exchange);
void exchange_finish(const Exchange *exchange);

// Starts and finishes. Its messages never mix with those of exchanges that are under way.
void exchange_run(const Exchange *exchange, MPI_Datatype type, int width, const void *sent,
                  void *received);
