// An expression as a graph of operations, in which equal parts are one node and constant parts are
// numbers. A node is known by its index, and comes after its arguments.
#pragma once

#include <stdbool.h>

#include "base/operation.h"
#include "base/pool.h"

enum { VARIES_IN_TIME = 1, VARIES_BY_POINT = 2 };

typedef struct {
    const Operation *operation; // NULL for a number or an input
    int argument[3];            // the first is repeated if there are fewer
    int input;                  // which one, if it is one
    double value;               // of a number
    int variation;              // those bits; 0 for a number
} GraphNode;

// Starts as zeros. After a failure all calls return node 0, so `status` is checked once, at the
// end.
typedef struct {
    Pool pool;
    int status;
    int nodes, capacity;
    GraphNode *node;
    int *table; // [2 capacity]: a hash table of indices, each plus 1
} Graph;

int graph_number(Graph *graph, double value);
int graph_input(Graph *graph, int input, int variation);

// Arguments that the operation does not take are -1.
int graph_apply(Graph *graph, const Operation *operation, int a, int b, int c);

// Adds another graph's nodes up to its node `result`, and returns that one's new index.
int graph_merge(Graph *graph, const GraphNode *node, int result);

// Whether a node's form is linear in the inputs from `first_input` on, but for a constant term.
int graph_is_linear(const Graph *graph, int result, int first_input, bool *linear);
