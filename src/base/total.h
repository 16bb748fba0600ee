// Sums over cells in twice the precision, so that their order hardly ever changes a bit.
#pragma once

#include <math.h>
#include <mpi.h>

typedef struct {
    double high, low;
} Total;

static inline void total_add(Total *total, double term) {
    const double sum = total->high + term, taken = sum - total->high;
    total->low += (total->high - (sum - taken)) + (term - taken);
    total->high = sum;
}

static inline double total_value(Total total) {
    return isfinite(total.high) ? total.high + total.low : total.high;
}

// Collective. Sums each over the ranks.
void totals_reduce(MPI_Comm comm, int count, Total *totals);
