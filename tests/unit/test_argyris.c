#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <string.h>

#include "dg2d/argyris.h"

#define assert_near(a, b, tolerance) assert_true(fabs((a) - (b)) <= (tolerance))

enum { N = DG2D_ARGYRIS_SIZE };

// x^a y^b and its derivatives, in the order of the data.
static void monomial(int a, int b, double x, double y, double out[6]) {
    static const int ORDERS[6][2] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {0, 2}, {1, 1}};
    for (int d = 0; d < 6; d++) {
        out[d] = 1;
        for (int k = 0; k < ORDERS[d][0]; k++) out[d] *= a - k;
        for (int k = 0; k < ORDERS[d][1]; k++) out[d] *= b - k;
        if (out[d] != 0) out[d] *= pow(x, a - ORDERS[d][0]) * pow(y, b - ORDERS[d][1]);
    }
}

static void data_of_monomial(const double v[6], int a, int b, double data[N]) {
    for (size_t k = 0; k < 3; k++) {
        const double *own = v + 2 * k, *from = v + (k + 1) % 3 * 2, *to = v + (k + 2) % 3 * 2;
        double nx = to[1] - from[1], ny = from[0] - to[0], middle[6];
        const double length =
            copysign(hypot(nx, ny), nx * (to[0] - own[0]) + ny * (to[1] - own[1]));
        monomial(a, b, own[0], own[1], data + 6 * k);
        monomial(a, b, (from[0] + to[0]) / 2, (from[1] + to[1]) / 2, middle);
        data[18 + k] = (nx * middle[1] + ny * middle[2]) / length;
    }
}

static double dot(const double a[N], const double b[N]) {
    double sum = 0;
    for (int k = 0; k < N; k++) sum += a[k] * b[k];
    return sum;
}

static void reproduces_quintics(void **state) {
    (void)state;
    static const double TRIANGLES[2][6] = {{0.1, -0.2, 1.3, 0.1, 0.4, 0.9},
                                           {0.1, -0.2, 0.4, 0.9, 1.3, 0.1}};
    for (int t = 0; t < 2; t++) {
        dg2d_argyris *element;
        dg2d_argyris_row basis[6], data;
        double exact[6];
        assert_int_equal(dg2d_argyris_create(TRIANGLES[t], &element), DG2D_OK);
        dg2d_argyris_basis(element, 0.53, 0.31, basis);
        for (int a = 0; a <= 5; a++)
            for (int b = 0; a + b <= 5; b++) {
                data_of_monomial(TRIANGLES[t], a, b, data);
                monomial(a, b, 0.53, 0.31, exact);
                for (int d = 0; d < 6; d++) assert_near(dot(basis[d], data), exact[d], 1e-10);
            }
        dg2d_argyris_destroy(element);
    }
}

// Both triangles have the edge from (1, 0.2) to (0.1, 1) opposite their vertex 0.
static void value_and_gradient_are_continuous(void **state) {
    (void)state;
    dg2d_argyris *element[2];
    dg2d_argyris_row data[2], basis[2][6];
    assert_int_equal(dg2d_argyris_create((double[]){0, 0, 1, 0.2, 0.1, 1}, &element[0]), DG2D_OK);
    assert_int_equal(dg2d_argyris_create((double[]){1.7, 1.1, 0.1, 1, 1, 0.2}, &element[1]),
                     DG2D_OK);
    for (int k = 0; k < N; k++) data[0][k] = sin(k * k + 1), data[1][k] = cos(3 * k);
    memcpy(data[1] + 6, data[0] + 12, 6 * sizeof(double));
    memcpy(data[1] + 12, data[0] + 6, 6 * sizeof(double));
    data[1][18] = -data[0][18];
    for (int k = 1; k < 8; k++) {
        for (int t = 0; t < 2; t++)
            dg2d_argyris_basis(element[t], 1 - 0.9 * k / 8, 0.2 + 0.8 * k / 8, basis[t]);
        for (int d = 0; d < 3; d++)
            assert_near(dot(basis[0][d], data[0]), dot(basis[1][d], data[1]), 1e-11);
        assert_true(fabs(dot(basis[0][3], data[0]) - dot(basis[1][3], data[1])) > 1e-3);
    }
    for (int t = 0; t < 2; t++) dg2d_argyris_destroy(element[t]);
}

static double energy(dg2d_argyris_row matrix[N], const double data[N]) {
    double sum = 0;
    for (int k = 0; k < N; k++) sum += data[k] * dot(matrix[k], data);
    return sum;
}

// Of x^a y^b over the unit triangle.
static double integral(int a, int b) {
    return tgamma(a + 1) * tgamma(b + 1) / tgamma(a + b + 3);
}

static void matrices_give_the_energies_of_a_quintic(void **state) {
    (void)state;
    for (int k = 0; k < 2; k++) {
        const double h = k ? 1e-6 : 1, vertices[6] = {0, 0, h, 0, 0, h};
        dg2d_argyris *element;
        dg2d_argyris_row matrix[N], data;
        assert_int_equal(dg2d_argyris_create(vertices, &element), DG2D_OK);
        data_of_monomial(vertices, 3, 2, data);
        dg2d_argyris_mass(element, matrix);
        assert_near(energy(matrix, data) / pow(h, 12), integral(6, 4), 1e-14);
        dg2d_argyris_stiffness(element, matrix);
        assert_near(energy(matrix, data) / pow(h, 10), 9 * integral(4, 4) + 4 * integral(6, 2),
                    1e-12);
        dg2d_argyris_bending(element, 0.3, matrix);
        assert_near(energy(matrix, data) / pow(h, 8),
                    36 * integral(2, 4) + 4 * integral(6, 0) +
                        (0.3 * 24 + 0.7 * 72) * integral(4, 2),
                    1e-10);
        dg2d_argyris_destroy(element);
    }
}

static void a_flat_triangle_is_refused(void **state) {
    (void)state;
    dg2d_argyris *element;
    assert_int_equal(dg2d_argyris_create((double[]){0, 0, 1, 1, 2, 2}, &element), DG2D_BAD_INPUT);
    assert_non_null(strstr(dg2d_error_message(), "no area"));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(reproduces_quintics),
                                       cmocka_unit_test(value_and_gradient_are_continuous),
                                       cmocka_unit_test(matrices_give_the_energies_of_a_quintic),
                                       cmocka_unit_test(a_flat_triangle_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
