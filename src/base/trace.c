#include "base/trace.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

// muparser's operators take no context.
static _Thread_local struct {
    Graph *graph;
    int *otherwise, pending; // a stack of what follows each ':'
} recording;

// A node passes through muparser as a quiet NaN with its index in the low bits. No number in a
// formula is a NaN, and muparser's own unary minus shows in the sign.
static double handle(int node) {
    const uint64_t bits = UINT64_C(0x7ff8) << 48 | (uint64_t)node;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static int node_of(double value) {
    if (!isnan(value)) return graph_number(recording.graph, value);
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const int node = (int)(bits & INT32_MAX);
    return signbit(value) ? graph_apply(recording.graph, &OPERATIONS[OP_NEGATE], node, -1, -1)
                          : node;
}

static double record_unary(void *operation, double a) {
    return handle(graph_apply(recording.graph, operation, node_of(a), -1, -1));
}

static double record_binary(void *operation, double a, double b) {
    const int first = node_of(a), second = node_of(b);
    return handle(graph_apply(recording.graph, operation, first, second, -1));
}

static double record_fold(void *operation, const double *argument, int count) {
    double result = argument[0];
    for (int k = 1; k < count; k++) result = record_binary(operation, result, argument[k]);
    return result;
}

static double record_group(double a) {
    return a;
}

#define RECORDER(name, index, left, right)                                                         \
    static double record_##name(double a, double b) {                                              \
        return record_binary((void *)&OPERATIONS[index], left, right);                             \
    }

RECORDER(add, OP_ADD, a, b)
RECORDER(subtract, OP_SUBTRACT, a, b)
RECORDER(multiply, OP_MULTIPLY, a, b)
RECORDER(divide, OP_DIVIDE, a, b)
RECORDER(power, OP_POWER, a, b)
RECORDER(less, OP_LESS, a, b)
RECORDER(greater, OP_LESS, b, a)
RECORDER(at_most, OP_AT_MOST, a, b)
RECORDER(at_least, OP_AT_MOST, b, a)
RECORDER(equal, OP_EQUAL, a, b)
RECORDER(unequal, OP_UNEQUAL, a, b)
RECORDER(both, OP_AND, a, b)
RECORDER(either, OP_OR, a, b)

// '?' and ':' bind alike and from the right, so each '?' comes to the latest ':' not yet taken.
static double record_colon(double then, double otherwise) {
    recording.otherwise[recording.pending++] = node_of(otherwise);
    return then;
}

static double record_question(double condition, double then) {
    const int test = node_of(condition), first = node_of(then);
    return handle(graph_apply(recording.graph, &OPERATIONS[OP_SELECT], test, first,
                              recording.otherwise[--recording.pending]));
}

// muparser's own operators cannot be replaced, so each has a stand-in. One character keeps the text
// within muparser's limit. Its unary minus has the precedence 6 or 7, by version.
enum { CHOICE = 1, EITHER, BOTH, COMPARISON, SUM, PRODUCT, POWER = 100 };
static const struct {
    const char *written, *stand_in;
    muFun2_t record;
    int precedence;
} OPERATORS[] = {{"<=", "[", record_at_most, COMPARISON},
                 {">=", "]", record_at_least, COMPARISON},
                 {"<", "{", record_less, COMPARISON},
                 {">", "}", record_greater, COMPARISON},
                 {"==", "~", record_equal, COMPARISON},
                 {"!=", "!", record_unequal, COMPARISON},
                 {"&&", "&", record_both, BOTH},
                 {"||", "|", record_either, EITHER},
                 {"+", "#", record_add, SUM},
                 {"-", "$", record_subtract, SUM},
                 {"*", "@", record_multiply, PRODUCT},
                 {"/", "%", record_divide, PRODUCT},
                 {"^", "'", record_power, POWER},
                 {"?", "`", record_question, CHOICE},
                 {":", ";", record_colon, CHOICE}};

static void respell(const char *text, char *out) {
    for (bool after_value = false; *text;) {
        int k = 0;
        while (k < COUNT(OPERATORS) &&
               strncmp(text, OPERATORS[k].written, strlen(OPERATORS[k].written)) != 0)
            k++;
        if (after_value && k < COUNT(OPERATORS)) {
            text += strlen(OPERATORS[k].written), *out++ = *OPERATORS[k].stand_in;
            after_value = false;
            continue;
        }
        const size_t value = formula_value_length(text), length = value ? value : 1;
        after_value = value || *text == ')';
        out = mempcpy(out, text, length), text += length;
    }
}

static muParserHandle_t recording_parser(void) {
    muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
    mupClearConst(parser);
    mupDefineNameChars(
        parser, "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" FORMULA_JOINT);
    char characters[COUNT(OPERATORS) + 1] = {0};
    for (int k = 0; k < COUNT(OPERATORS); k++) characters[k] = *OPERATORS[k].stand_in;
    mupDefineOprtChars(parser, characters);
    for (int k = 0; k < COUNT(OPERATORS); k++) {
        const int precedence = OPERATORS[k].precedence;
        const bool from_right = precedence == CHOICE || precedence == POWER;
        mupDefineOprt(parser, OPERATORS[k].stand_in, OPERATORS[k].record, precedence,
                      from_right ? muOPRT_ASCT_RIGHT : muOPRT_ASCT_LEFT, false);
    }
    mupDefineFun1(parser, FORMULA_GROUP, record_group, false);
    const Operation *f;
    for (int k = 0; (f = operation_function(k)); k++) {
        if (f->unary)
            mupDefineFunUserData1(parser, f->name, record_unary, (void *)f, false);
        else if (f->binary)
            mupDefineFunUserData2(parser, f->name, record_binary, (void *)f, false);
        else
            mupDefineMultFunUserData(parser, f->name, record_fold, (void *)f, false);
    }
    return parser;
}

// Such as a number that is too large.
static int refusal(muParserHandle_t parser, const char *text) {
    const size_t place = (size_t)mupGetErrorPos(parser);
    if (place < strlen(text)) text += place;
    const size_t length = formula_value_length(text);
    return BAD_INPUT("cannot evaluate the expression at '%.*s'", length < 20 ? (int)length : 20,
                     text);
}

static void define_name(muParserHandle_t parser, const char *name, int node) {
    char spelt[FORMULA_NAME_LENGTH + sizeof "dx()"];
    snprintf(spelt, sizeof spelt, "%.*s", (int)strcspn(name, ")"), name);
    char *parenthesis = strchr(spelt, '(');
    if (parenthesis) *parenthesis = *FORMULA_JOINT;
    mupDefineConst(parser, spelt, handle(node));
}

int trace_formula(const Formula *formula, const int *named, Graph *graph, int *result) {
    SCRATCH(scratch);
    char *text;
    NEW(&scratch, text, strlen(formula->text) + 1);
    NEW(&scratch, recording.otherwise, strlen(formula->text));
    recording.graph = graph, recording.pending = 0;
    respell(formula->text, text);
    muParserHandle_t parser = recording_parser();
    for (int k = 0; k < formula->names; k++) define_name(parser, formula->name[k], named[k]);
    mupSetExpr(parser, text);
    const double value = mupEval(parser);
    const int status = mupError(parser) ? refusal(parser, text) : DG2D_OK;
    if (!status) *result = node_of(value);
    mupRelease(parser);
    recording.graph = NULL, recording.otherwise = NULL;
    return status ? status : graph->status;
}
