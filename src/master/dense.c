#include "master/dense.h"

#include <math.h>
#include <stddef.h>

#include "base/error.h"

static void swap(double *a, double *b) {
    double kept = *a;
    *a = *b, *b = kept;
}

void dense_multiply(int m, int k, int n, const double *a, const double *b, double *c) {
    for (int i = 0; i < m; i++) {
        double *row = c + (size_t)i * n;
        for (int j = 0; j < n; j++) row[j] = 0;
        for (int l = 0; l < k; l++)
            for (int j = 0; j < n; j++) row[j] += a[(size_t)i * k + l] * b[(size_t)l * n + j];
    }
}

// Not LAPACK, whose last bits depend on the processor that a rank happens to run on.
int dense_invert(int n, double *a) {
    int pivot[n];
    double(*m)[n] = (double(*)[n])a;
    for (int k = 0; k < n; k++) {
        pivot[k] = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(m[i][k]) > fabs(m[pivot[k]][k])) pivot[k] = i;
        if (!(fabs(m[pivot[k]][k]) > 0)) return FAILURE("a %d by %d matrix is singular", n, n);
        for (int j = 0; j < n; j++) swap(&m[k][j], &m[pivot[k]][j]);
        double inverse = 1 / m[k][k];
        m[k][k] = 1;
        for (int j = 0; j < n; j++) m[k][j] *= inverse;
        for (int i = 0; i < n; i++) {
            if (i == k) continue;
            double factor = m[i][k];
            m[i][k] = 0;
            for (int j = 0; j < n; j++) m[i][j] -= factor * m[k][j];
        }
    }
    for (int k = n - 1; k >= 0; k--)
        for (int i = 0; i < n; i++) swap(&m[i][k], &m[i][pivot[k]]);
    return DG2D_OK;
}
