// Seeded random formulas, against muparser's own evaluation with the C library's functions.
#include <math.h>
#include <muParserDLL.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "base/expression.h"
#include "base/formula.h"
#include "base/operation.h"
#include "base/scramble.h"

enum { FORMULAS = 2000, N = 75, NAMES = 5 };
static const char *const NAME[NAMES] = {"x", "y", "region", "u", "t"};

static uint64_t draws;

static int below(int count) {
    return (int)(scramble(++draws) % (uint64_t)count);
}

#define ONE_OF(array) (array)[below(COUNT(array))]

static bool without_u; // only a formula without variables has parts to keep

static int name(void) {
    const int k = below(NAMES);
    return k == 3 && without_u ? 0 : k;
}

static char *formula(char *out, int depth);

// NOLINTNEXTLINE(misc-no-recursion)
static char *operand(char *out, int depth) {
    static const char *const NUMBER[] = {"0", "1", "2", "3", "4", ".5", "2.5e-1", "1.5D+0", "7."};
    if (!below(5)) *out++ = '-';
    if (!depth || below(2)) return stpcpy(out, below(3) ? NAME[name()] : ONE_OF(NUMBER));
    int functions = 0, arguments = 1;
    while (operation_function(functions)) functions++;
    if (below(4)) {
        const Operation *f = operation_function(below(functions));
        out = stpcpy(out, f->name);
        arguments = f->unary ? 1 : f->binary ? 2 : 1 + below(4);
    }
    for (int k = 0; k < arguments; k++) out = formula(stpcpy(out, k ? "," : "("), depth - 1);
    return stpcpy(out, ")");
}

// NOLINTNEXTLINE(misc-no-recursion)
static char *formula(char *out, int depth) {
    static const char *const ARITHMETIC[] = {"+", "-", "*", "/", "+", "-", "*", "^"};
    static const char *const ORDER[] = {"<", "<=", ">", ">="}, *const LOGIC[] = {"&&", "||"};
    static const char *const EQUALITY[] = {"==", "!="};
    out = operand(out, depth);
    for (int more = below(4), compared = 0; more > 0; more--) {
        const int kind = below(12);
        // The scanner warns of a comparison that goes into another, and of a bare number in logic.
        if (kind == 0 && !compared++)
            out = stpcpy(out, below(3) ? ONE_OF(ORDER) : ONE_OF(EQUALITY));
        else if (kind == 1)
            out = stpcpy(stpcpy(out, ONE_OF(LOGIC)), "1*"), compared = 0;
        else
            out = stpcpy(out, ONE_OF(ARITHMETIC));
        out = operand(out, depth);
    }
    for (int k = 0, choice = depth && !below(4); choice && k < 2; k++)
        out = formula(stpcpy(out, k ? ":" : "?"), depth - 1);
    return out;
}

static double identity(double a) {
    return a;
}

static muParserHandle_t plain_parser(double *value) {
    muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
    mupDefineFun1(parser, FORMULA_GROUP, identity, true);
    const Operation *f;
    for (int k = 0; (f = operation_function(k)); k++) {
        if (f->unary) mupDefineFun1(parser, f->name, f->unary, true);
        if (f->binary) mupDefineFun2(parser, f->name, f->binary, true);
    }
    for (int k = 0; k < NAMES; k++) mupDefineVar(parser, NAME[k], &value[k]);
    return parser;
}

static void assert_same(double a, double b) {
    if (!isnan(a) || !isnan(b)) assert_memory_equal(&a, &b, sizeof a);
}

static bool are_close(double a, double b) {
    return a == b || (isnan(a) && isnan(b)) || fabs(a - b) < 1e-10 * (1 + fmin(fabs(a), fabs(b)));
}

// Whether rounding decides the value, as at a jump: there a nudge changes muparser's own.
static bool is_ill_conditioned(muParserHandle_t parser, double *value) {
    const double before = mupEval(parser);
    for (int k = 0; k < 20; k++) {
        value[k % NAMES] += 1e-14 * (below(9) - 4);
        if (!are_close(mupEval(parser), before)) return true;
    }
    return false;
}

static Samples samples(double point[NAMES][N], int first, int n) {
    return (Samples){n,           &point[0][first], &point[1][first],
                     point[4][0], &point[2][first], &point[3][first]};
}

// Keeping parts from another time changes no bit.
static int check_parts(const Expression *e, Samples at, const double *expected) {
    double room[8][N], found[N];
    const double t = at.t;
    int count = 0;
    while (count < COUNT(room) && expression_part_cost(e, count) > 0) {
        KeptParts kept = {++count, *room, true};
        at.t = t + 1;
        expression_evaluate_kept(e, &at, &kept, found);
        at.t = t, kept.fill = false;
        expression_evaluate_kept(e, &at, &kept, found);
        for (int i = 0; i < at.n; i++) assert_same(found[i], expected[i]);
    }
    return count;
}

static void keep_their_meaning_in_any_batch(void **state) {
    (void)state;
    double value[NAMES], point[NAMES][N], found[N];
    muParserHandle_t parser = plain_parser(value);
    int finite = 0, excused = 0, parts = 0;
    for (int count = 0; count < FORMULAS; count++) {
        SCRATCH(scratch);
        static char text[1 << 20];
        Formula scanned;
        Expression *e;
        without_u = count % 2;
        if (formula(text, 1 + count % 3) - text > 1000) continue;
        if (expression_compile(NULL, text, (const char *[]){"u", NULL}, &e)) {
            if (!strstr(dg2d_error_message(), "the value is")) fail_msg("%s", dg2d_error_message());
            continue;
        }
        assert_int_equal(formula_scan(&scratch, text, &scanned), 0);
        mupSetExpr(parser, scanned.text);
        for (int k = 0; k < NAMES; k++)
            for (int i = 0; i < N; i++) point[k][i] = (below(256) - 100) / 64.0 + 1 / 128.0;
        const Samples all = samples(point, 0, N);
        expression_evaluate(e, &all, found);
        parts += check_parts(e, samples(point, 0, N - count % 8), found);
        for (int i = 0; i < N; i++) {
            double few[3];
            const Samples from_here = samples(point, i, i + 3 < N ? 1 + i % 3 : 1);
            expression_evaluate(e, &from_here, few);
            assert_same(few[0], found[i]);
            for (int k = 0; k < NAMES; k++) value[k] = point[k][k == NAMES - 1 ? 0 : i];
            const double expected = mupEval(parser);
            finite += isfinite(expected) != 0;
            if (are_close(found[i], expected)) continue;
            if (!is_ill_conditioned(parser, value))
                fail_msg("%s at (%g, %g, %g, %g, %g) is %.17g, not %.17g", text, value[0], value[1],
                         value[2], value[3], value[4], found[i], expected);
            excused++;
        }
        assert_false(mupError(parser));
        expression_destroy(e);
    }
    mupRelease(parser);
    print_message("%d finite values, %d decided by rounding; %d parts kept\n", finite, excused,
                  parts);
    assert_true(finite > FORMULAS * N / 2 && excused < finite / 1000 && parts > FORMULAS / 20);
}

// The third field holds the first, so they share all of that; the second is left out.
static void keep_their_bits_when_joined(void **state) {
    (void)state;
    double point[NAMES][N], alone[N], found[4][N], room[2][N];
    int joined = 0;
    without_u = true;
    for (int count = 0; count < FORMULAS / 10; count++) {
        SCRATCH(scratch);
        static char text[2][1 << 20];
        Expression *e[4] = {0}, *joint;
        if (formula(text[0], 2) - text[0] > 400 || formula(text[1], 2) - text[1] > 400) continue;
        const char *const field[] = {
            text[0], "2", pool_format(&scratch, "(%s)*t + (%s)", text[0], text[1]), text[1]};
        for (int k = 0; k < 4; k++) (void)expression_compile(NULL, field[k], NULL, &e[k]);
        assert_int_equal(expressions_join(&scratch, (const Expression **)e, 4, &joint), 0);
        for (int k = 0; k < NAMES; k++)
            for (int i = 0; i < N; i++) point[k][i] = (below(256) - 100) / 64.0 + 1 / 128.0;
        Samples at = samples(point, 0, N);
        KeptParts kept = {0, *room, true};
        while (kept.count < COUNT(room) && expression_part_cost(joint, kept.count) > 0)
            kept.count++;
        for (int visit = 0; visit < 2 && joint; visit++, at.t += 1, kept.fill = false) {
            memset(found, 0, sizeof found);
            expression_evaluate_kept(joint, &at, &kept, *found);
            for (int k = 0; k < 4; k++) {
                expression_evaluate(expression_is_constant(e[k]) ? NULL : e[k], &at, alone);
                for (int i = 0; i < N; i++) assert_same(found[k][i], alone[i]);
            }
        }
        joined += joint != NULL;
        for (int k = 0; k < 4; k++) expression_destroy(e[k]);
    }
    assert_true(joined > FORMULAS / 40);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(keep_their_meaning_in_any_batch),
                                       cmocka_unit_test(keep_their_bits_when_joined)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
