// The single-precision kernels against plain loops, for sizes on both sides of every vector width.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "solve/linear/block.h"

enum { MOST = 112, ROOM = MOST * MOST + BLOCK_SLACK };

static float a[ROOM], b[ROOM], c[ROOM], work[ROOM];

static void fill(float *values) {
    static uint32_t seed = 1;
    for (int k = 0; k < ROOM; k++) {
        seed = seed * 1664525 + 1013904223;
        values[k] = (float)(seed >> 8) * 0x1p-23f - 1;
    }
}

static double entry(int rows, int inner, int i, int j) {
    double sum = 0;
    for (int k = 0; k < inner; k++) sum += (double)a[k * rows + i] * b[j * inner + k];
    return sum;
}

static void products(void **state) {
    (void)state;
    for (int rows = 1; rows <= 100; rows++) {
        const int inner = 1 + 7 * rows % 41, columns = 1 + rows % 9;
        fill(a), fill(b);
        for (int k = 0; k < inner; k += 3) b[k] = 0;
        block_multiply(rows, inner, columns, a, b, c);
        for (int k = 0; k < rows * columns; k++)
            assert_true(fabs(c[k] - entry(rows, inner, k % rows, k / rows)) < 1e-5);
        memset(c, 0, sizeof c);
        block_apply(rows, inner, a, b, c);
        block_apply_sparse(rows, inner, a, b, c);
        for (int i = 0; i < rows; i++)
            assert_true(fabs(c[i] - 2 * entry(rows, inner, i, 0)) < 1e-5);
    }
}

static void inverses(void **state) {
    (void)state;
    for (int n = 1; n <= 100; n++) {
        // Well conditioned, but only with pivoting.
        fill(a);
        for (int j = 0; j < n; j++) a[j * n + j] = 0, a[j * n + (j + 1) % n] = (float)n;
        assert_true(block_invert(n, a, b, work));
        for (int k = 0; k < n * n; k++)
            assert_true(fabs(entry(n, n, k % n, k / n) - (k % n == k / n)) < 1e-5);
        memset(a + n / 2 * n, 0, n * sizeof *a);
        assert_false(block_invert(n, a, b, work));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(products), cmocka_unit_test(inverses)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
