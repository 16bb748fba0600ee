// dg2d sample: evaluates a result on a grid or at given points.
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "base/collective.h"
#include "base/formula.h"
#include "base/log.h"
#include "base/suggest.h"
#include "cli/commands.h"
#include "cli/result_input.h"
#include "config/point_file.h"
#include "config/tokens.h"
#include "results/readout.h"
#include "results/samples.h"

typedef enum { OUTPUT, GRID, WINDOW, POINTS, FIELD, HELP } SampleOption;
static const Option OPTIONS[] = {
    [OUTPUT] = {"-o", "FILE", "the samples: .csv or .h5"},
    [GRID] = {"--grid", "NX,NY", "so many evenly spaced points, the window's edges included"},
    [WINDOW] = {"--window", "x0,x1,y0,y1", "of the grid; by default all of the mesh"},
    [POINTS] = {"--points", "FILE.csv", "or these points: the columns x and y"},
    [FIELD] = {"--field", "EXPRESSION", "a column, also as NAME=EXPRESSION; by default all fields"},
    [HELP] = HELP_OPTION,
    {0}};

const Syntax SAMPLE_SYNTAX = {
    "Usage: [mpirun -n N] dg2d sample RESULT.h5|FRAME.vtu [OPTION]... -o FILE\n"
    "\n"
    "Evaluates a result at its full order, on a grid or at given points.",
    OPTIONS};

typedef struct {
    Pool pool;
    const char *input, *value[HELP + 1];
    double grid[2], window[4];
    int fields;
    const char **name, **text;
    Expression **expression;
} Request;

static void request_release(Request *r) {
    for (int f = 0; r->expression && f < r->fields; f++) expression_destroy(r->expression[f]);
    pool_free(&r->pool);
}

static int add_field(Request *r, const char *value) {
    char *name, *text;
    const size_t length = strcspn(value, "=");
    FORMAT(&r->pool, name, "%.*s", (int)length, value);
    for (size_t end = length; end && name[end - 1] == ' ';) name[--end] = 0;
    const bool is_named = value[length] && value[length + 1] != '=' && formula_is_name(name);
    FORMAT(&r->pool, text, "%s",
           is_named ? value + length + 1 + strspn(value + length + 1, " ") : value);
    plain_arithmetic(text);
    r->name[r->fields] = is_named ? name : value, r->text[r->fields++] = text;
    return DG2D_OK;
}

static int read_words(Request *r, int argc, char **argv) {
    NEW(&r->pool, r->name, argc + MOST_PLAIN_TERMS + 1);
    NEW(&r->pool, r->text, argc + MOST_PLAIN_TERMS);
    NEW(&r->pool, r->expression, argc + MOST_PLAIN_TERMS);
    while (*argv && !r->value[HELP]) {
        Argument a;
        TRY(argument_take(&SAMPLE_SYNTAX, &argv, &a));
        const char **value = a.option == OPERAND ? &r->input : &r->value[a.option];
        if (a.option == FIELD)
            TRY(add_field(r, a.value));
        else if (*value && a.option == OPERAND)
            return BAD_INPUT("one result at a time: '%s' follows '%s'; -o names the output",
                             a.value, *value);
        else if (*value)
            return BAD_INPUT("give %s once", OPTIONS[a.option].name);
        *value = a.value ? a.value : "";
    }
    return DG2D_OK;
}

static int check_grid(Request *r) {
    const double *n = r->grid, *w = r->window;
    if (!read_numbers(r->value[GRID], 2, r->grid) || n[0] < 1 || n[1] < 1 || n[0] != floor(n[0]) ||
        n[1] != floor(n[1]))
        return BAD_INPUT("--grid takes two whole numbers above 0, as in 200,100; not '%s'",
                         r->value[GRID]);
    if (n[0] * n[1] > INT_MAX)
        return BAD_INPUT("--grid %s has over %d points", r->value[GRID], INT_MAX);
    if (r->value[WINDOW] && same_word(r->value[WINDOW], "all")) r->value[WINDOW] = NULL;
    if (r->value[WINDOW] &&
        (!read_numbers(r->value[WINDOW], 4, r->window) || w[0] > w[1] || w[2] > w[3]))
        return BAD_INPUT("--window takes x0,x1,y0,y1 with x0 <= x1 and y0 <= y1, not '%s'",
                         r->value[WINDOW]);
    return DG2D_OK;
}

static bool is_same_file(const char *first, const char *second) {
    struct stat a, b;
    return first && !stat(first, &a) && !stat(second, &b) && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static int check_request(Request *r) {
    const char *output = r->value[OUTPUT];
    if (!r->input || !output || !r->value[GRID] == !r->value[POINTS])
        return BAD_INPUT("%s\n%s",
                         !r->input ? "name a result"
                         : !output ? "name the output with -o"
                                   : "give either --grid or --points",
                         usage_of(&SAMPLE_SYNTAX).text);
    if (!has_suffix(output, ".csv") && !has_suffix(output, ".h5"))
        return BAD_INPUT("%s: the name of the output must end in .csv or .h5", output);
    if (has_suffix(r->input, ".pvd"))
        return BAD_INPUT("%s is a series: name one of its .vtu frames", r->input);
    TRY(result_path(&r->pool, &r->input));
    if (is_same_file(r->input, output) || is_same_file(r->value[POINTS], output))
        return BAD_INPUT("%s is an input too; give the output another name", output);
    if (r->value[GRID]) return check_grid(r);
    return r->value[WINDOW] ? BAD_INPUT("--window goes with --grid, not with --points") : DG2D_OK;
}

static int check_name(const Request *r, int f) {
    enum { LONGEST = 100 };
    const char *name = r->name[f];
    if (names_find(r->name, name) < f ||
        names_find((const char *[]){"x", "y", "inside", NULL}, name) >= 0)
        return BAD_INPUT(
            "two columns would be called '%s'; name one, as in --field NAME=EXPRESSION", name);
    if (has_suffix(r->value[OUTPUT], ".h5") && (strchr(name, '/') || strlen(name) > LONGEST))
        return BAD_INPUT("the name of an HDF5 dataset has no '/', and here at most %d bytes: write "
                         "--field 'NAME=%s'",
                         LONGEST, name);
    return DG2D_OK;
}

// The usual fields are those of a [line].
static int compile_fields(Request *r, const ResultInput *in, Subject *subject) {
    const Result *result = in->result;
    const Terms *terms = &subject->terms;
    Readout usual;
    TRY(readout_create(&r->pool, &result->solution, NULL, &usual));
    TRY(subject_create(&r->pool, &result->solution, result->mean, result->variance, 0, subject));
    for (int k = 0; !r->value[FIELD] && k < terms->plain; k++)
        if (k < usual.instant || (terms->mean >= 0 && k >= terms->mean))
            r->name[r->fields] = r->text[r->fields] = terms->name[k], r->fields++;
    for (int f = 0; f < r->fields; f++) {
        TRY(terms_compile(terms, case_constants(in->c), r->text[f], &r->expression[f]));
        TRY(subject_expect(&r->pool, subject, r->expression[f]));
        TRY(check_name(r, f));
    }
    return DG2D_OK;
}

// A single point stands in the middle.
static double grid_line(const double ends[2], int k, int count) {
    if (count == 1) return (ends[0] + ends[1]) / 2;
    return k == count - 1 ? ends[1] : ends[0] + (ends[1] - ends[0]) * k / (count - 1);
}

static int make_points(Request *r, const Part *part, SampleRequest *samples) {
    double(*x)[2];
    if (r->value[POINTS]) {
        TRY(point_file_read(&r->pool, r->value[POINTS], &samples->points, &x));
    } else {
        const int nx = (int)r->grid[0], ny = (int)r->grid[1];
        for (int k = 0; !r->value[WINDOW] && k < 4; k++) r->window[k] = part->box[k % 2][k / 2];
        NEW(&r->pool, x, samples->points = nx * ny);
        for (int k = 0; k < samples->points; k++)
            x[k][0] = grid_line(r->window, k % nx, nx),
            x[k][1] = grid_line(r->window + 2, k / nx, ny);
    }
    samples->x = x;
    return DG2D_OK;
}

int sample_command(int argc, char **argv) {
    MPI_Comm comm = MPI_COMM_WORLD;
    Request r __attribute__((cleanup(request_release))) = {0};
    TRY_ALL(comm, read_words(&r, argc, argv));
    if (r.value[HELP]) return log_note("%s", usage_of(&SAMPLE_SYNTAX).text), DG2D_OK;
    TRY_ALL(comm, check_request(&r));
    RESULT_INPUT(in);
    Subject subject;
    TRY(result_input_open(r.input, &in));
    TRY_ALL(comm, compile_fields(&r, &in, &subject));
    SampleRequest samples = {.path = r.value[OUTPUT],
                             .fields = r.fields,
                             .name = r.name,
                             .expression = (const Expression *const *)r.expression,
                             .across = (int)r.grid[0]};
    const Part *part = in.result->part;
    TRY_ALL(comm, comm_rank(comm) ? DG2D_OK : make_points(&r, part, &samples));
    MPI_Bcast(&samples.points, 1, MPI_INT, 0, comm);
    int outside;
    TRY(samples_write(&subject, &samples, &outside));
    if (outside)
        log_warning("%d of %d points are outside the mesh, which spans x = %g to %g and y = %g to "
                    "%g: they have nan, and inside = 0",
                    outside, samples.points, part->box[0][0], part->box[1][0], part->box[0][1],
                    part->box[1][1]);
    log_note("the samples are in %s", samples.path);
    return DG2D_OK;
}
