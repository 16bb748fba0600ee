// Evaluates a graph: each operation in turn runs over a block of points.
#pragma once

#include <stdbool.h>

#include "base/graph.h"

typedef struct Program Program;

enum { OWN_INPUTS = 4 };

typedef struct {
    int n;
    double t;
    const double *input[OWN_INPUTS]; // [n] each, or NULL for zeros
    const double *further;           // [input - OWN_INPUTS][n]
    int parts;                       // the first so many steady parts are in `part`
    double *part;                    // [parts][n]
    bool fill;                       // they are to be written there, not read
} ProgramCall;

// For some nodes of the graph, which need not outlive it; a result of -1 is left out. The input
// that VARIES_IN_TIME is t.
int program_create(Pool *pool, const Graph *graph, const int *result, int results,
                   Program **program);

// A steady part depends on the point alone, and goes into a value that depends on t. Returns about
// how many additions part k costs, which falls with k, or 0 after the last that is worth keeping.
double program_part_cost(const Program *program, int k);

// `values` is [result][n], and must not overlap an input.
void program_run(Program *program, const ProgramCall *call, double *values);
