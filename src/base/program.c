#include "base/program.h"

#include <math.h>
#include <string.h>

enum { BLOCK = 64 }; // points; the registers of a usual formula then fit the first cache
enum { MOST_PARTS = 8, FUNCTION_COST = 12, WORTH_KEEPING = 4 };

typedef struct {
    const Operation *operation; // NULL to load an input
    VectorFunction *vector;     // or NULL
    int input;
    bool is_spread; // a value of time alone is wanted at each point
    int in[3], out; // registers
    int part;       // which steady part this is, or MOST_PARTS
    int needed;     // whenever fewer parts than this are kept
} Instruction;

typedef struct {
    int count;
    Instruction *instruction;
} Sequence;

struct Program {
    Sequence of_time, of_points; // the first runs only when t has changed
    double t;
    int results, *result; // registers, or -1
    double part_cost[MOST_PARTS];
    double (*block)[BLOCK]; // each register's own memory
    const double **values;  // where each register's values are: there, or with the caller
};

// What is known of each node while a program is made.
typedef struct {
    int reader; // the last one, or 0 if no result needs this node
    bool goes_into_time, is_spread;
    double cost; // with its arguments'
    int part, needed, place;
} Use;

// The argument that is the same at all points, if the operation can take it as one number; else -1.
static int uniform_argument(const Graph *graph, const GraphNode *node) {
    for (int j = 0; j < 2 && node->operation && node->operation->uniform[j]; j++)
        if (!(graph->node[node->argument[j]].variation & VARIES_BY_POINT)) return j;
    return -1;
}

static void find_readers(const Graph *graph, int last, Use *use) {
    for (int k = last; k >= 0; k--) {
        const GraphNode *node = &graph->node[k];
        for (int j = 0; j < 3 && use[k].reader && node->operation; j++) {
            Use *argument = &use[node->argument[j]];
            if (!argument->reader) argument->reader = k;
            argument->is_spread |=
                node->variation & VARIES_BY_POINT && uniform_argument(graph, node) < 0;
            argument->goes_into_time |= (node->variation & VARIES_IN_TIME) != 0;
        }
    }
}

static bool is_repeated(const GraphNode *node, int j) {
    return j > 0 &&
           (node->argument[j] == node->argument[0] || node->argument[j] == node->argument[j - 1]);
}

static void choose_parts(const Graph *graph, int last, Use *use, double *cost) {
    for (int k = 0; k <= last; k++) {
        const GraphNode *node = &graph->node[k];
        use[k].part = MOST_PARTS;
        if (node->variation != VARIES_BY_POINT || !node->operation) continue;
        use[k].cost = node->operation->unary || node->operation->binary ? FUNCTION_COST : 1;
        for (int j = 0; j < 3; j++)
            if (!is_repeated(node, j)) use[k].cost += use[node->argument[j]].cost;
    }
    for (int part = 0; part < MOST_PARTS; part++) {
        Use *best = NULL;
        for (Use *u = use; u <= use + last; u++)
            if (u->goes_into_time && u->part == MOST_PARTS &&
                u->cost >= (best ? best->cost : WORTH_KEEPING))
                best = u;
        if (!best) break;
        best->part = part, cost[part] = best->cost;
    }
    // A part needs its arguments only until it is kept.
    for (int k = last; k >= 0; k--) {
        const int needed = use[k].needed <= use[k].part ? use[k].needed : use[k].part + 1;
        for (int j = 0; j < 3 && graph->node[k].operation; j++) {
            Use *argument = &use[graph->node[k].argument[j]];
            if (argument->needed < needed) argument->needed = needed;
        }
    }
}

// Returns the number of registers. Those that vary by point are used again after their last reader.
static int assign_registers(const Graph *graph, int last, Use *use, int *spare) {
    int registers = 0, spares = 0;
    for (int k = 0; k <= last; k++) {
        const GraphNode *node = &graph->node[k];
        if (!use[k].reader) continue;
        use[k].place = spares && node->variation & VARIES_BY_POINT ? spare[--spares] : registers++;
        for (int j = 0; j < 3 && node->operation; j++) {
            const int a = node->argument[j];
            if (use[a].reader == k && !is_repeated(node, j) &&
                graph->node[a].variation & VARIES_BY_POINT)
                spare[spares++] = use[a].place;
        }
    }
    return registers;
}

static void broadcast(double value, double *out) {
    for (int i = 0; i < BLOCK; i++) out[i] = value;
}

int program_create(Pool *pool, const Graph *graph, const int *result, int results,
                   Program **program) {
    int last = 0;
    for (int k = 0; k < results; k++) last = result[k] > last ? result[k] : last;
    SCRATCH(scratch);
    Program *p;
    Use *use;
    int *spare;
    NEW(pool, p, 1);
    NEW(&scratch, use, last + 1);
    NEW(&scratch, spare, last + 1);
    for (int k = 0; k < results; k++)
        if (result[k] >= 0)
            use[result[k]] = (Use){.reader = last + 1, .is_spread = true, .needed = MOST_PARTS + 1};
    find_readers(graph, last, use);
    choose_parts(graph, last, use, p->part_cost);
    const int registers = assign_registers(graph, last, use, spare);
    NEW(pool, p->block, registers);
    NEW(pool, p->values, registers);
    NEW(pool, p->of_time.instruction, last + 1);
    NEW(pool, p->of_points.instruction, last + 1);
    for (int k = 0; k < registers; k++) p->values[k] = p->block[k];
    for (int k = 0; k <= last; k++) {
        const GraphNode *node = &graph->node[k];
        if (!use[k].reader) continue;
        if (!node->variation) {
            broadcast(node->value, p->block[use[k].place]);
            continue;
        }
        Sequence *sequence = node->variation & VARIES_BY_POINT ? &p->of_points : &p->of_time;
        Instruction *next = &sequence->instruction[sequence->count++];
        *next = (Instruction){.operation = node->operation,
                              .input = node->input,
                              .is_spread = use[k].is_spread,
                              .out = use[k].place,
                              .part = use[k].part,
                              .needed = use[k].needed};
        const int uniform = uniform_argument(graph, node);
        if (node->operation)
            next->vector =
                uniform < 0 ? node->operation->vector : node->operation->uniform[uniform];
        for (int j = 0; j < 3; j++) next->in[j] = use[node->argument[j]].place;
    }
    NEW(pool, p->result, results);
    for (int k = 0; k < results; k++) p->result[k] = result[k] < 0 ? -1 : use[result[k]].place;
    p->t = NAN, p->results = results;
    *program = p;
    return DG2D_OK;
}

double program_part_cost(const Program *program, int k) {
    return k < MOST_PARTS ? program->part_cost[k] : 0;
}

static void set_time(Program *p, double t) {
    p->t = t;
    for (int k = 0; k < p->of_time.count; k++) {
        const Instruction *step = &p->of_time.instruction[k];
        const double *in[3] = {p->block[step->in[0]], p->block[step->in[1]], p->block[step->in[2]]};
        const double value = step->operation ? operation_value(step->operation, in) : t;
        double *out = p->block[step->out];
        for (int i = 0; i < VECTOR_WIDTH; i++) out[i] = value;
        if (step->is_spread) broadcast(value, out);
    }
}

// The last point fills the last vector.
static const double *load(const double *from, int count, double *restrict out) {
    if (count % VECTOR_WIDTH == 0) return from;
    const int whole = count - count % VECTOR_WIDTH;
    for (int i = 0; i < VECTOR_WIDTH; i++) out[whole + i] = from[count - 1];
    return memcpy(out, from, count * sizeof *out);
}

static const double *input_values(const ProgramCall *call, int input) {
    return input < OWN_INPUTS ? call->input[input]
                              : call->further + (size_t)(input - OWN_INPUTS) * call->n;
}

static void run_block(Program *p, const ProgramCall *call, int first, int count, double *values) {
    static const double ZEROS[BLOCK];
    const int vectors = (count + VECTOR_WIDTH - 1) / VECTOR_WIDTH, parts = call->parts;
    const int kept = call->fill ? 0 : parts;
    const double **at = p->values;
    const Instruction *step = p->of_points.instruction, *end = step + p->of_points.count;
    for (; step < end; step++) {
        if (kept >= step->needed) continue;
        double *out = p->block[step->out];
        double *part = step->part < parts ? call->part + (size_t)step->part * call->n : NULL;
        if (!step->operation || (part && kept)) {
            const double *from = part ? part : input_values(call, step->input);
            at[step->out] = from ? load(from + first, count, out) : ZEROS;
            continue;
        }
        if (step + 1 == end && p->results == 1 && count % VECTOR_WIDTH == 0) out = values;
        const double *in[3] = {at[step->in[0]], at[step->in[1]], at[step->in[2]]};
        if (step->vector)
            step->vector(vectors, in, out);
        else
            operation_pointwise(step->operation, vectors, in, out);
        at[step->out] = out;
        if (part) memcpy(part + first, out, count * sizeof *out);
    }
    for (int k = 0; k < p->results; k++, values += call->n)
        if (p->result[k] >= 0 && at[p->result[k]] != values)
            memcpy(values, at[p->result[k]], count * sizeof *values);
}

void program_run(Program *p, const ProgramCall *call, double *values) {
    if (call->t != p->t || !signbit(call->t) != !signbit(p->t)) set_time(p, call->t);
    for (int first = 0; first < call->n; first += BLOCK)
        run_block(p, call, first, call->n - first < BLOCK ? call->n - first : BLOCK,
                  values + first);
}
