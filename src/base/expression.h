// The config's formulas: numbers, fields of x, y, t and region, and functions of the solution.
#pragma once

#include <stdbool.h>

#include "base/pool.h"

typedef struct Constants Constants; // the named values and sub-expressions that formulas may use
typedef struct Expression Expression;

// Where to evaluate. What the expression does not use may be NULL.
typedef struct {
    int n;
    const double *x, *y;
    double t;
    const double *region;
    const double *variables; // [variable][n], in the order given to expression_compile
} Samples;

int constants_create(Constants **constants);
int constants_define(Constants *constants, const char *name, const char *text);
double constants_value(const Constants *constants, const char *name); // NAN if it varies
void constants_destroy(Constants *constants);

// `constants` may be NULL, and need not outlive the expression. `variables` is a NULL-terminated
// list of further names, or NULL. The message names the cause; the caller adds file and line.
int expression_compile(const Constants *constants, const char *text, const char *const *variables,
                       Expression **expression);
int expression_constant(double value, Expression **expression);
void expression_destroy(Expression *expression);

// In these a NULL expression is the constant 0.
bool expression_is_constant(const Expression *expression);
bool expression_uses_time(const Expression *expression);
bool expression_uses_region(const Expression *expression);
bool expression_uses_variables(const Expression *expression, int first, int count); // any of them
bool expression_is_linear(
    const Expression *expression);                     // in the variables, but for a constant term
double expression_value(const Expression *expression); // of a constant one

// Operands and calls within the expression that depend on t alone, such as t > 5: they show when it
// changes, wherever it does. NULL after the last.
const Expression *expression_time_part(const Expression *expression, int k);

// A point's value does not depend on the other points of the call, to the bit. `values` must not
// overlap the samples.
void expression_evaluate(const Expression *expression, const Samples *at, double *values);

// One that evaluates several fields at once, and what they have in common only once. Its values are
// [count][n], without those of the constant fields; it is NULL if all are. It lives in the pool,
// and is not to be destroyed.
int expressions_join(Pool *pool, const Expression *const *expression, int count,
                     Expression **joint);

// Parts that do not depend on t, such as exp(-x^2) in exp(-x^2)*sin(t), can be kept by a caller who
// comes back to the same points. The values are the same to the bit, however many are kept.
typedef struct {
    int count;      // from the first
    double *values; // [count][n]
    bool fill;      // on the first visit
} KeptParts;

// About how many additions part k costs. It falls with k, and is 0 after the last part.
double expression_part_cost(const Expression *expression, int k);

void expression_evaluate_kept(const Expression *expression, const Samples *at,
                              const KeptParts *kept, double *values);
