#include "parallel/exchange.h"

#include "base/collective.h"
#include "base/traffic.h"

enum { TAG_STARTED = 0, TAG_BLOCKING = 31 };

static int allocate_peers(Pool *pool, int count, Peers *peers) {
    peers->count = 0;
    NEW(pool, peers->rank, count);
    NEW(pool, peers->first, count + 1);
    return DG2D_OK;
}

static void add_peer(Peers *peers, int rank, size_t items) {
    peers->rank[peers->count] = rank;
    peers->first[peers->count + 1] = peers->first[peers->count] + items;
    peers->count++;
}

int peers_create(Pool *pool, size_t items, const int *rank, Peers *peers) {
    int count = 0;
    for (size_t k = 0; k < items; k++) count += k == 0 || rank[k] != rank[k - 1];
    TRY(allocate_peers(pool, count, peers));
    for (size_t k = 0; k < items; k++) {
        if (k == 0 || rank[k] != rank[k - 1]) add_peer(peers, rank[k], 0);
        peers->first[peers->count]++;
    }
    return DG2D_OK;
}

int exchange_create(Pool *pool, MPI_Comm comm, Peers to, Peers from, Exchange *e) {
    *e = (Exchange){.comm = comm, .to = to, .from = from};
    e->request = pool_allocate(pool, (size_t)to.count + from.count, sizeof(MPI_Request));
    return e->request ? DG2D_OK : DG2D_FAILED;
}

static int peers_of_counts(Pool *pool, int ranks, const int64_t *items, Peers *peers) {
    int count = 0;
    for (int rank = 0; rank < ranks; rank++) count += items[rank] > 0;
    TRY(allocate_peers(pool, count, peers));
    for (int rank = 0; rank < ranks; rank++)
        if (items[rank] > 0) add_peer(peers, rank, (size_t)items[rank]);
    return DG2D_OK;
}

int exchange_discover(Pool *pool, MPI_Comm comm, size_t items, const int *destination,
                      Exchange *e) {
    SCRATCH(scratch);
    const int ranks = comm_size(comm);
    int64_t *sent = pool_allocate(&scratch, 2 * (size_t)ranks, sizeof *sent);
    TRY_ALL(comm, sent ? DG2D_OK : DG2D_FAILED);
    int64_t *received = sent + ranks;
    for (size_t k = 0; k < items; k++) sent[destination[k]]++;
    MPI_Alltoall(sent, 1, MPI_INT64_T, received, 1, MPI_INT64_T, comm);
    Peers to, from;
    int status = peers_of_counts(pool, ranks, sent, &to);
    if (!status) status = peers_of_counts(pool, ranks, received, &from);
    if (!status) status = exchange_create(pool, comm, to, from, e);
    return agree(comm, status);
}

static void post(const Exchange *e, int tag, MPI_Datatype type, size_t width, const char *sent,
                 char *received) {
    if (!e->to.count && !e->from.count) return;
    const double began = MPI_Wtime();
    int bytes;
    MPI_Type_size(type, &bytes);
    MPI_Request *request = e->request;
    for (int k = 0; k < e->from.count; k++) {
        const size_t begin = e->from.first[k] * width, end = e->from.first[k + 1] * width;
        MPI_Irecv(received + begin * bytes, (int)(end - begin), type, e->from.rank[k], tag, e->comm,
                  request++);
    }
    for (int k = 0; k < e->to.count; k++) {
        const size_t begin = e->to.first[k] * width, end = e->to.first[k + 1] * width;
        MPI_Isend(sent + begin * bytes, (int)(end - begin), type, e->to.rank[k], tag, e->comm,
                  request++);
    }
    traffic_add(MESSAGES_SENT, e->to.count);
    traffic_add(BYTES_SENT, (double)(peers_items(&e->to) * width * bytes));
    traffic_add_time(MESSAGING_SECONDS, began);
}

void exchange_start(const Exchange *e, MPI_Datatype type, int width, const void *sent,
                    void *received) {
    post(e, TAG_STARTED, type, width, sent, received);
}

bool exchange_progress(const Exchange *e) {
    const double began = MPI_Wtime();
    int done;
    MPI_Testall(e->to.count + e->from.count, e->request, &done, MPI_STATUSES_IGNORE);
    traffic_add_time(MESSAGING_SECONDS, began);
    return done;
}

void exchange_finish(const Exchange *e) {
    if (!e->to.count && !e->from.count) return;
    const double began = MPI_Wtime();
    MPI_Waitall(e->to.count + e->from.count, e->request, MPI_STATUSES_IGNORE);
    traffic_add_time(WAITING_SECONDS, began);
}

void exchange_run(const Exchange *e, MPI_Datatype type, int width, const void *sent,
                  void *received) {
    post(e, TAG_BLOCKING, type, width, sent, received);
    exchange_finish(e);
}
