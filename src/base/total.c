#include "base/total.h"

static void combine(void *from, void *into, int *count, MPI_Datatype *type) {
    (void)type;
    const Total *a = from;
    Total *b = into;
    for (int k = 0; k < *count; k++) {
        b[k].low += a[k].low;
        total_add(&b[k], a[k].high);
    }
}

void totals_reduce(MPI_Comm comm, int count, Total *totals) {
    MPI_Datatype pair;
    MPI_Op sum;
    MPI_Type_contiguous(2, MPI_DOUBLE, &pair);
    MPI_Type_commit(&pair);
    MPI_Op_create(combine, 1, &sum);
    MPI_Allreduce(MPI_IN_PLACE, totals, count, pair, sum, comm);
    MPI_Op_free(&sum);
    MPI_Type_free(&pair);
}
