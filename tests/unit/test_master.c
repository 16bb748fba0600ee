#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#include "dg2d/dg2d.h"
#include "dg2d/master.h"

#define assert_near(a, b, tolerance) assert_true(fabs((a) - (b)) <= (tolerance))

// The 2DG manual's tables for cubic triangles, which count from 1.
static void cubic_triangle_is_the_manuals(void **state) {
    (void)state;
    static const int THIRDS[10][3] = {{3, 0, 0}, {2, 1, 0}, {1, 2, 0}, {0, 3, 0}, {2, 0, 1},
                                      {1, 1, 1}, {0, 2, 1}, {1, 0, 2}, {0, 1, 2}, {0, 0, 3}};
    static const int PERM[2][3][4] = {{{4, 7, 9, 10}, {10, 8, 5, 1}, {1, 2, 3, 4}},
                                      {{10, 9, 7, 4}, {1, 5, 8, 10}, {4, 3, 2, 1}}};
    static const int TLOCAL[9][3] = {{1, 2, 5}, {2, 3, 6}, {3, 4, 7}, {2, 6, 5}, {3, 7, 6},
                                     {5, 6, 8}, {6, 7, 9}, {6, 9, 8}, {8, 9, 10}};
    static const int CORNER[3] = {1, 4, 10};
    dg2d_master *m;
    assert_int_equal(dg2d_master_create(DG2D_TRIANGLE, 3, DG2D_UNIFORM, 6, &m), DG2D_OK);
    assert_int_equal(m->npl, 10);
    assert_int_equal(m->ntl, 9);
    for (int i = 0; i < 10; i++)
        for (int d = 0; d < 3; d++) assert_near(m->plocal[3 * i + d], THIRDS[i][d] / 3., 1e-15);
    for (int k = 0; k < 24; k++) assert_int_equal(m->perm[k] + 1, PERM[k / 12][k / 4 % 3][k % 4]);
    for (int k = 0; k < 27; k++) assert_int_equal(m->tlocal[k] + 1, TLOCAL[k / 3][k % 3]);
    for (int k = 0; k < 3; k++) assert_int_equal(m->corner[k] + 1, CORNER[k]);
    for (int k = 0; k < 4; k++) assert_near(m->ploc1d[2 * k + 1], k / 3., 1e-15);
    dg2d_master_destroy(m);
}

// The integral of xi^a eta^b.
static double moment(dg2d_shape shape, int a, int b) {
    if (shape == DG2D_QUAD) return 1. / ((a + 1) * (b + 1));
    return tgamma(a + 1) * tgamma(b + 1) / tgamma(a + b + 3);
}

// With f = xi^a eta^(p - a) and g = xi^p at the nodes.
static void check_matrices(const dg2d_master *m, int a) {
    const int p = m->porder, n = m->npl;
    double mass = 0, conv[2] = {0};
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            const double g = pow(m->plocal[3 * i + 1], p);
            const double f = pow(m->plocal[3 * j + 1], a) * pow(m->plocal[3 * j + 2], p - a);
            mass += g * m->mass[i * n + j] * f;
            for (int d = 0; d < 2; d++) conv[d] += g * m->conv[(d * n + i) * n + j] * f;
        }
    assert_near(mass, moment(m->shape, p + a, p - a), 1e-13);
    assert_near(conv[0], a ? a * moment(m->shape, p + a - 1, p - a) : 0, 1e-12);
    assert_near(conv[1], p - a ? (p - a) * moment(m->shape, p + a, p - a - 1) : 0, 1e-12);
}

static void check_edge(const dg2d_master *m) {
    double integral = 0, rise = 0;
    for (int q = 0; q < m->ng1d; q++)
        for (int k = 0; k < m->npl1d; k++) {
            const double weighted = m->gw1d[q] * pow(m->ploc1d[2 * k + 1], m->porder);
            integral += weighted * m->sh1d[q * m->npl1d + k];
            rise += weighted * m->sh1d[(m->ng1d + q) * m->npl1d + k];
        }
    assert_near(integral, 1. / (m->porder + 1), 1e-14);
    assert_near(rise, m->porder > 0, 1e-12);
}

static void matrices_integrate_polynomials_exactly(void **state) {
    (void)state;
    for (int kind = 0; kind < 4; kind++)
        for (int p = 0; p <= DG2D_MAX_ORDER; p++) {
            dg2d_master *m;
            assert_int_equal(dg2d_master_create(kind / 2, p, kind % 2, 2 * p, &m), DG2D_OK);
            for (int a = 0; a <= p; a++) check_matrices(m, a);
            check_edge(m);
            dg2d_master_destroy(m);
        }
}

static void nonsense_is_refused(void **state) {
    (void)state;
    dg2d_master *m;
    assert_int_equal(dg2d_master_create(DG2D_QUAD, 9, DG2D_UNIFORM, 18, &m), DG2D_BAD_INPUT);
    assert_int_equal(dg2d_master_create(DG2D_QUAD, 3, DG2D_UNIFORM, 5, &m), DG2D_BAD_INPUT);
    assert_null(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(cubic_triangle_is_the_manuals),
                                       cmocka_unit_test(matrices_integrate_polynomials_exactly),
                                       cmocka_unit_test(nonsense_is_refused)};
    if (dg2d_initialize(0, NULL)) return 1;
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    return dg2d_finalize() || failed;
}
