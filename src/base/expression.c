#include "base/expression.h"

#include <math.h>
#include <string.h>

#include "base/formula.h"
#include "base/program.h"
#include "base/subformula.h"
#include "base/suggest.h"
#include "base/trace.h"

enum { MAX_CONSTANTS = 2000, MOST_TIME_PARTS = 32, X = 0, Y, T, REGION, COORDINATES };
enum { USES_SOLUTION = 1 << COORDINATES };
static const char *const COORDINATE_NAMES[] = {"x", "y", "t", "region", NULL};

// A name's slot is its place among the coordinates, the definitions and the variables, in turn.
enum { PI_SLOT = -1, FIRST_VARIABLE = COORDINATES + MAX_CONSTANTS };

typedef struct {
    const char *name, *text;
    Formula formula;
    int *slot; // of each of the formula's names
    int uses;  // a bit for each coordinate, and USES_SOLUTION; 0 for a constant
    double value;
} Definition;

struct Constants {
    Pool pool;
    int count;
    Definition definition[MAX_CONSTANTS];
};

struct Expression {
    Pool pool;
    int uses;
    double value;
    Program *program;
    GraphNode *node; // of its graph, up to the result
    int result;
    int inputs, *input; // the variables that are used
    bool linear;        // in those
    int time_parts;
    Expression *time_part[MOST_TIME_PARTS];
};

static int find(const char *const *names, const char *name) {
    for (int k = 0; names && names[k]; k++)
        if (!strcmp(names[k], name)) return k;
    return -1;
}

static int find_definition(const Constants *constants, const char *name) {
    for (int k = 0; constants && k < constants->count; k++)
        if (!strcmp(constants->definition[k].name, name)) return k;
    return -1;
}

static const Definition *definition_at(const Constants *constants, int slot) {
    bool is_defined = constants && slot >= COORDINATES && slot < FIRST_VARIABLE;
    return is_defined ? &constants->definition[slot - COORDINATES] : NULL;
}

static int unknown_derivative(const char *const *variables, const char *name) {
    SCRATCH(scratch);
    char *field;
    FORMAT(&scratch, field, "%.*s", (int)strlen(name) - 4, name + 3);
    Suggestion nearest = {.word = field};
    Listing known = {""};
    for (int k = 0; variables && variables[k]; k++) {
        if (strncmp(variables[k], name, 3) != 0) continue;
        char *other;
        FORMAT(&scratch, other, "%.*s", (int)strlen(variables[k]) - 4, variables[k] + 3);
        suggestion_offer(&nearest, other);
        listing_add(&known, other);
    }
    if (!*known.text)
        return BAD_INPUT("%s has no meaning here: derivatives are for integrals, plots and samples",
                         name);
    return BAD_INPUT("'%s' in %s is none of the fields %s%s", field, name, known.text,
                     suggestion_hint(&nearest));
}

static int unknown_name(const Constants *constants, const char *const *variables,
                        const char *name) {
    if (strchr(name, '(')) return unknown_derivative(variables, name);
    Suggestion nearest = {.word = name};
    suggestion_offer_all(&nearest, variables);
    for (int k = 0; constants && k < constants->count; k++)
        suggestion_offer(&nearest, constants->definition[k].name);
    suggestion_offer_all(&nearest, COORDINATE_NAMES);
    suggestion_offer(&nearest, "pi");
    if (nearest.distance > 0 && (!strcmp(name, "nx") || !strcmp(name, "ny")))
        return BAD_INPUT("unknown name '%s': only an [integral] along a boundary has the normal",
                         name);
    return BAD_INPUT("unknown name '%s'%s", name, suggestion_hint(&nearest));
}

static int analyse(Pool *pool, const Constants *constants, const char *text,
                   const char *const *variables, Definition *d) {
    TRY(formula_scan(pool, text, &d->formula));
    NEW(pool, d->slot, d->formula.names);
    for (int k = 0; k < d->formula.names; k++) {
        const char *name = d->formula.name[k];
        int coordinate = find(COORDINATE_NAMES, name), variable = find(variables, name);
        int defined = find_definition(constants, name);
        if (coordinate >= 0) {
            d->slot[k] = coordinate;
            d->uses |= 1 << coordinate;
        } else if (defined >= 0) {
            d->slot[k] = COORDINATES + defined;
            d->uses |= constants->definition[defined].uses;
        } else if (variable >= 0) {
            d->slot[k] = FIRST_VARIABLE + variable;
            d->uses |= USES_SOLUTION;
        } else if (!strcmp(name, "pi")) {
            d->slot[k] = PI_SLOT;
        } else {
            return unknown_name(constants, variables, name);
        }
    }
    return DG2D_OK;
}

// `defined` has the node of each definition that varies and that `d` reads.
static int trace(const Constants *constants, const Definition *d, const int *defined, Graph *graph,
                 int *result) {
    SCRATCH(scratch);
    int *named;
    NEW(&scratch, named, d->formula.names);
    for (int k = 0; k < d->formula.names; k++) {
        const int slot = d->slot[k];
        const Definition *other = definition_at(constants, slot);
        if (slot == PI_SLOT)
            named[k] = graph_number(graph, M_PI);
        else if (slot >= FIRST_VARIABLE)
            named[k] = graph_input(graph, OWN_INPUTS + slot - FIRST_VARIABLE, VARIES_BY_POINT);
        else if (!other)
            named[k] = graph_input(graph, slot, slot == T ? VARIES_IN_TIME : VARIES_BY_POINT);
        else
            named[k] = defined && other->uses ? defined[slot - COORDINATES]
                                              : graph_number(graph, other->value);
    }
    return trace_formula(&d->formula, named, graph, result);
}

static int fold(const Constants *constants, Definition *d) {
    Graph graph = {0};
    int result;
    const int status = trace(constants, d, NULL, &graph, &result);
    if (!status) d->value = graph.node[result].value;
    pool_free(&graph.pool);
    if (!status && !isfinite(d->value))
        return BAD_INPUT("the value is %s", isnan(d->value) ? "not a number" : "infinite");
    return status;
}

int constants_create(Constants **constants) {
    SCRATCH(pool);
    NEW(&pool, *constants, 1);
    (*constants)->pool = pool_take(&pool);
    return DG2D_OK;
}

int constants_define(Constants *constants, const char *name, const char *text) {
    if (!formula_is_name(name))
        return BAD_INPUT("'%.100s' cannot be a name: use letters, digits and '_', and start with "
                         "a letter",
                         name);
    if (find(COORDINATE_NAMES, name) >= 0)
        return BAD_INPUT("'%s' is reserved: fields are functions of x, y, t and region", name);
    if (find_definition(constants, name) >= 0) return BAD_INPUT("'%s' is defined twice", name);
    if (constants->count == MAX_CONSTANTS)
        return BAD_INPUT("there are more constants than the limit of %d", MAX_CONSTANTS);
    Definition d = {0};
    TRY(analyse(&constants->pool, constants, text, NULL, &d));
    if (!d.uses) TRY(fold(constants, &d));
    FORMAT(&constants->pool, d.name, "%s", name);
    FORMAT(&constants->pool, d.text, "%s", text);
    constants->definition[constants->count++] = d;
    return DG2D_OK;
}

double constants_value(const Constants *constants, const char *name) {
    int k = find_definition(constants, name);
    return k < 0 || constants->definition[k].uses ? NAN : constants->definition[k].value;
}

void constants_destroy(Constants *constants) {
    if (constants) pool_free(&constants->pool);
}

static void mark_needs(const Constants *constants, const Definition *d, bool *needed) {
    for (int k = 0; k < d->formula.names; k++) {
        const Definition *other = definition_at(constants, d->slot[k]);
        if (other && other->uses) needed[d->slot[k] - COORDINATES] = true;
    }
}

// A definition uses only earlier ones.
static int build(Expression *e, const Constants *constants, const Definition *top, Graph *graph) {
    const int count = constants ? constants->count : 0;
    bool needed[MAX_CONSTANTS] = {0};
    int defined[MAX_CONSTANTS] = {0}, result;
    mark_needs(constants, top, needed);
    for (int k = count - 1; k >= 0; k--)
        if (needed[k]) mark_needs(constants, &constants->definition[k], needed);
    for (int k = 0; k < count; k++)
        if (needed[k])
            TRY(trace(constants, &constants->definition[k], defined, graph, &defined[k]));
    TRY(trace(constants, top, defined, graph, &result));
    NEW(&e->pool, e->input, top->formula.names);
    for (int k = 0; k < top->formula.names; k++)
        if (top->slot[k] >= FIRST_VARIABLE) e->input[e->inputs++] = top->slot[k] - FIRST_VARIABLE;
    TRY(graph_is_linear(graph, result, OWN_INPUTS, &e->linear));
    NEW(&e->pool, e->node, result + 1);
    memcpy(e->node, graph->node, (result + 1) * sizeof *e->node);
    e->result = result;
    return program_create(&e->pool, graph, &result, 1, &e->program);
}

int expressions_join(Pool *pool, const Expression *const *expression, int count,
                     Expression **joint) {
    Graph graph = {0};
    int *result;
    NEW(pool, result, count);
    NEW(pool, *joint, 1);
    for (int k = 0; k < count; k++) {
        const Expression *e = expression[k];
        result[k] = expression_is_constant(e) ? -1 : graph_merge(&graph, e->node, e->result);
        (*joint)->uses |= e ? e->uses : 0;
    }
    int status = graph.status;
    if (!status && (*joint)->uses)
        status = program_create(pool, &graph, result, count, &(*joint)->program);
    if (!(*joint)->uses) *joint = NULL;
    pool_free(&graph.pool);
    return status;
}

int expression_constant(double value, Expression **expression) {
    SCRATCH(pool);
    NEW(&pool, *expression, 1);
    **expression = (Expression){.pool = pool_take(&pool), .value = value};
    return DG2D_OK;
}

static int compile(const Constants *constants, const char *text, const char *const *variables,
                   Expression **expression) {
    SCRATCH(scratch);
    *expression = NULL;
    Definition top = {0};
    TRY(analyse(&scratch, constants, text, variables, &top));
    if (!top.uses) TRY(fold(constants, &top));
    Expression *e;
    TRY(expression_constant(top.value, &e));
    e->uses = top.uses;
    Graph graph = {0};
    const int status = top.uses ? build(e, constants, &top, &graph) : DG2D_OK;
    pool_free(&graph.pool);
    if (status)
        expression_destroy(e);
    else
        *expression = e;
    return status;
}

typedef struct {
    const Constants *constants;
    Expression *whole;
    bool used[MAX_CONSTANTS];
} PartSearch;

static int take_if_of_time(const char *text, void *context) {
    SCRATCH(scratch);
    PartSearch *search = context;
    Expression *e = search->whole;
    Definition d = {0};
    if (e->time_parts == MOST_TIME_PARTS || analyse(&scratch, search->constants, text, NULL, &d))
        return DG2D_OK;
    if (d.uses == 1 << T) {
        TRY(compile(search->constants, text, NULL, &e->time_part[e->time_parts]));
        e->time_parts++;
    }
    for (int k = 0; k < d.formula.names; k++) {
        const Definition *named = definition_at(search->constants, d.slot[k]);
        if (named && named->uses & 1 << T) search->used[d.slot[k] - COORDINATES] = true;
    }
    return DG2D_OK;
}

// A definition uses only earlier ones.
static int find_time_parts(const Constants *constants, const char *text, Expression *e) {
    PartSearch search = {.constants = constants, .whole = e};
    TRY(subformulas_visit(text, take_if_of_time, &search));
    for (int k = constants ? constants->count - 1 : -1; k >= 0; k--)
        if (search.used[k])
            TRY(subformulas_visit(constants->definition[k].text, take_if_of_time, &search));
    return DG2D_OK;
}

int expression_compile(const Constants *constants, const char *text, const char *const *variables,
                       Expression **expression) {
    TRY(compile(constants, text, variables, expression));
    const int status =
        expression_uses_time(*expression) ? find_time_parts(constants, text, *expression) : DG2D_OK;
    if (status) expression_destroy(*expression), *expression = NULL;
    return status;
}

const Expression *expression_time_part(const Expression *expression, int k) {
    return expression && k < expression->time_parts ? expression->time_part[k] : NULL;
}

void expression_destroy(Expression *expression) {
    if (!expression) return;
    for (int k = 0; k < expression->time_parts; k++) pool_free(&expression->time_part[k]->pool);
    pool_free(&expression->pool);
}

bool expression_is_constant(const Expression *expression) {
    return !expression || !expression->uses;
}

bool expression_uses_time(const Expression *expression) {
    return expression && expression->uses & 1 << T;
}

bool expression_uses_variables(const Expression *expression, int first, int count) {
    for (int k = 0; expression && k < expression->inputs; k++)
        if (expression->input[k] >= first && expression->input[k] < first + count) return true;
    return false;
}

bool expression_is_linear(const Expression *expression) {
    return expression_is_constant(expression) || expression->linear;
}

bool expression_uses_region(const Expression *expression) {
    return expression && expression->uses & 1 << REGION;
}

double expression_value(const Expression *expression) {
    return expression ? expression->value : 0;
}

double expression_part_cost(const Expression *expression, int k) {
    return expression_is_constant(expression) || expression->inputs
               ? 0
               : program_part_cost(expression->program, k);
}

void expression_evaluate_kept(const Expression *expression, const Samples *at,
                              const KeptParts *kept, double *values) {
    if (!expression_is_constant(expression)) {
        const ProgramCall call = {
            at->n,         at->t,       {[X] = at->x, [Y] = at->y, [REGION] = at->region},
            at->variables, kept->count, kept->values,
            kept->fill};
        program_run(expression->program, &call, values);
        return;
    }
    const double value = expression_value(expression);
    for (int i = 0, n = at->n; i < n; i++) values[i] = value;
}

void expression_evaluate(const Expression *expression, const Samples *at, double *values) {
    expression_evaluate_kept(expression, at, &(KeptParts){0}, values);
}
