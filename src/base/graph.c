#include "base/graph.h"

#include <stdbool.h>
#include <string.h>

#include "base/scramble.h"

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static bool are_equal(const GraphNode *a, const GraphNode *b) {
    return a->operation == b->operation && !memcmp(a->argument, b->argument, sizeof a->argument) &&
           a->input == b->input && bits_of(a->value) == bits_of(b->value) &&
           a->variation == b->variation;
}

// The table's entry for such a node, which is 0 if there is none yet.
static int *entry_for(const Graph *g, const GraphNode *node) {
    uint64_t hash = bits_of(node->value) + (uintptr_t)node->operation + (uint64_t)node->input;
    for (int k = 0; k < 3; k++) hash = scramble(scramble(hash) + (uint64_t)node->argument[k]);
    for (;; hash++) {
        int *entry = &g->table[hash % (2 * (uint64_t)g->capacity)];
        if (!*entry || are_equal(&g->node[*entry - 1], node)) return entry;
    }
}

static int grow(Graph *g) {
    g->capacity = g->capacity ? 2 * g->capacity : 32;
    RESIZE(&g->pool, g->node, g->capacity);
    if (g->table) pool_release(&g->pool, g->table);
    NEW(&g->pool, g->table, 2 * g->capacity);
    for (int k = 0; k < g->nodes; k++) *entry_for(g, &g->node[k]) = k + 1;
    return DG2D_OK;
}

static int intern(Graph *g, GraphNode node) {
    if (!g->status && g->nodes == g->capacity) g->status = grow(g);
    if (g->status) return 0;
    int *entry = entry_for(g, &node);
    if (!*entry) g->node[g->nodes] = node, *entry = ++g->nodes;
    return *entry - 1;
}

int graph_number(Graph *graph, double value) {
    return intern(graph, (GraphNode){.value = value});
}

int graph_input(Graph *graph, int input, int variation) {
    return intern(graph, (GraphNode){.input = input, .variation = variation});
}

static int combine(Graph *g, const Operation *operation, int a, int b, int c) {
    if (g->status) return 0;
    GraphNode node = {.operation = operation, .argument = {a, b < 0 ? a : b, c < 0 ? a : c}};
    double value[3][VECTOR_WIDTH] = {0};
    for (int k = 0; k < 3; k++) {
        const GraphNode *argument = &g->node[node.argument[k]];
        value[k][0] = argument->value;
        node.variation |= argument->variation;
    }
    if (node.variation) return intern(g, node);
    return graph_number(
        g, operation_value(operation, (const double *[]){value[0], value[1], value[2]}));
}

static int multiply(Graph *g, int a, int b) {
    return combine(g, &OPERATIONS[OP_MULTIPLY], a, b, -1);
}

int graph_apply(Graph *graph, const Operation *operation, int a, int b, int c) {
    if (graph->status) return 0;
    const GraphNode *node = graph->node;
    if (operation == &OPERATIONS[OP_SELECT] && !node[a].variation)
        return node[a].value != 0 ? b : c;
    if (operation == &OPERATIONS[OP_POWER] && node[a].variation && !node[b].variation) {
        const double exponent = node[b].value;
        if (exponent == 1) return a;
        if (exponent == 2 || exponent == 3 || exponent == 4) {
            int power = a;
            for (int k = 1; k < (int)exponent; k++) power = multiply(graph, power, a);
            return power;
        }
    }
    return combine(graph, operation, a, b, c);
}

int graph_merge(Graph *graph, const GraphNode *node, int result) {
    SCRATCH(scratch);
    int *index = pool_allocate(&scratch, (size_t)result + 1, sizeof *index);
    if (!index) return graph->status = DG2D_FAILED, 0;
    for (int k = 0; k <= result; k++) {
        GraphNode copy = node[k];
        for (int j = 0; j < 3 && copy.operation; j++) copy.argument[j] = index[copy.argument[j]];
        index[k] = intern(graph, copy);
    }
    return index[result];
}

enum { NONLINEAR = 2 }; // stands for all higher degrees, and for functions that have none

static int degree_of(const GraphNode *node, const int *degree) {
    const int a = degree[node->argument[0]], b = degree[node->argument[1]],
              c = degree[node->argument[2]];
    switch (node->operation - OPERATIONS) {
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE:
        return a > b ? a : b;
    case OP_MULTIPLY:
        return a && b ? NONLINEAR : a + b;
    case OP_DIVIDE:
        return b ? NONLINEAR : a;
    case OP_SELECT:
        return a ? NONLINEAR : b > c ? b : c;
    default:
        return a || b ? NONLINEAR : 0;
    }
}

int graph_is_linear(const Graph *graph, int result, int first_input, bool *linear) {
    SCRATCH(scratch);
    int *degree;
    NEW(&scratch, degree, result + 1);
    for (int k = 0; k <= result; k++) {
        const GraphNode *node = &graph->node[k];
        degree[k] = node->operation ? degree_of(node, degree)
                                    : node->variation && node->input >= first_input;
    }
    *linear = degree[result] < NONLINEAR;
    return DG2D_OK;
}
