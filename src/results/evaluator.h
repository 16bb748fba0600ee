// Expressions of a solution at points of a cell: for integrals, pictures and samples.
#pragma once

#include "dg/sampler.h"
#include "results/terms.h"

// A solution, and which of its terms some expressions need.
typedef struct {
    const Solution *solution;
    const double *mean, *variance; // of the variables, as functions of the space; or NULL
    Terms terms;
    bool used[MOST_TERMS];
    bool needs_derived, needs_averages;

    // A field is differentiated as its interpolant of this order; 0 if none is.
    int slope_order;
    struct Evaluator *nodes[SHAPES]; // the interpolant's
} Subject;

// Its terms end with the normal if `extras` is WITH_NORMAL.
int subject_create(Pool *pool, const Solution *solution, const double *mean, const double *variance,
                   int extras, Subject *subject);

// Announces an expression of its terms, before any evaluator is made.
int subject_expect(Pool *pool, Subject *subject, const Expression *expression);

typedef struct Evaluator {
    const Subject *subject;
    Sampler *sampler;
    double *term;       // [term][n]
    double (*slope)[2]; // [n][node]: the reference gradient of the interpolant's basis
    double *length;     // [n]: on an edge, per unit of its parameter
} Evaluator;

int evaluator_create(Pool *pool, const Subject *subject, dg2d_shape shape, int n,
                     const double (*xi)[2], Evaluator **evaluator);
void evaluator_set_point(Evaluator *evaluator, int i, const double xi[2]);

// Works out the terms in a cell, and places the sampler. `edge` is the one on which the points lie,
// or -1.
void evaluator_visit(Evaluator *evaluator, int cell, int edge);

// values[n], in the cell of the latest visit.
void evaluator_values(const Evaluator *evaluator, const Expression *expression, double *values);
