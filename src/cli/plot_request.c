#include "cli/plot_request.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "cli/commands.h"
#include "cli/mesh_input.h"
#include "cli/result_input.h"
#include "plot/axis.h"

typedef enum {
    OUTPUT,
    FIELD,
    WINDOW,
    RANGE,
    LOG,
    CONTOURS,
    STREAMLINES,
    AGAINST,
    PARTS,
    SET,
    HELP
} PlotOption;
static const Option OPTIONS[] = {
    [OUTPUT] = {"-o", "FILE", "the picture: .png or .svg"},
    [FIELD] = {"--field", "EXPRESSION",
               "of a result's fields; or a table's columns: NAME,NAME,..."},
    [WINDOW] = {"--window", "x0,x1,y0,y1", "what to show; or `all`, or `body` in a huge far field"},
    [RANGE] = {"--range", "LOW,HIGH", "the ends of a result's colour bar"},
    [LOG] = {"--log", NULL, "a logarithmic colour bar, or vertical axes"},
    [CONTOURS] = {"--contours", "N",
                  "so many lines of equal value, evenly spaced on the colour bar"},
    [STREAMLINES] = {"--streamlines", NULL, "lines along the velocity"},
    [AGAINST] = {"--against", "NAME", "a table's column for the horizontal axis"},
    [PARTS] = {"--parts", "N", "a mesh's partition, in place of its boundaries' names"},
    [SET] = SET_OPTION,
    [HELP] = HELP_OPTION,
    {0}};

const Syntax PLOT_SYNTAX = {
    "Usage: [mpirun -n N] dg2d plot RESULT.h5|solution.pvd|MESH|CONFIG|TABLE.csv [OPTION]...\n"
    "\n"
    "Draws a field of a result, a mesh, or the columns of a history, line or surface file.\n"
    "A .pvd series becomes FILE-0000.png, FILE-0001.png and so on, all on one colour scale.",
    OPTIONS};

// Pairs of numbers, each pair in rising order.
static bool read_pairs(const char *text, int pairs, double (*pair)[2]) {
    double number[4];
    if (!read_numbers(text, 2 * pairs, number)) return false;
    memcpy(pair, number, pairs * sizeof *pair);
    for (int k = 0; k < pairs; k++)
        if (pair[k][1] < pair[k][0] || is_constant(pair[k][0], pair[k][1])) return false;
    return true;
}

static int take_contours(PictureOptions *picture, const char *value) {
    enum { MOST = 200 };
    double count;
    if (!read_numbers(value, 1, &count) || count < 1 || count > MOST || count != floor(count))
        return BAD_INPUT("--contours takes a whole number from 1 to %d, not '%s'", MOST, value);
    return picture->contours = (int)count, DG2D_OK;
}

static int take_window(PictureOptions *picture, const char *value) {
    picture->framing = same_word(value, "all")    ? WINDOW_ALL
                       : same_word(value, "body") ? WINDOW_BODY
                                                  : WINDOW_GIVEN;
    if (picture->framing != WINDOW_GIVEN || read_pairs(value, 2, picture->window)) return DG2D_OK;
    return BAD_INPUT("--window takes x0,x1,y0,y1 with x0 < x1 and y0 < y1, or all, or body; not "
                     "'%s'",
                     value);
}

static int take_argument(PlotRequest *request, const char **settings, char ***words) {
    PictureOptions *picture = &request->picture;
    Argument a;
    TRY(argument_take(&PLOT_SYNTAX, words, &a));
    if (a.option == OPERAND && request->input.path)
        return BAD_INPUT("one file at a time: '%s' follows '%s'; -o names the picture", a.value,
                         request->input.path);
    if (a.option == FIELD && picture->field)
        return BAD_INPUT("give --field once; a table's columns go in one list, as in --field a,b");
    if (a.option == OPERAND) request->input.path = a.value;
    if (a.option == OUTPUT) picture->path = a.value;
    if (a.option == FIELD) picture->field = a.value;
    if (a.option == AGAINST) picture->against = a.value;
    if (a.option == SET) settings[request->input.overrides++] = a.value;
    if (a.option == HELP) request->wants_help = true;
    if (a.option == LOG) picture->logarithmic = true;
    if (a.option == STREAMLINES) picture->streamlines = true;
    if (a.option == CONTOURS) return take_contours(picture, a.value);
    if (a.option == WINDOW) return take_window(picture, a.value);
    if (a.option == RANGE && !(picture->has_range = read_pairs(a.value, 1, &picture->range)))
        return BAD_INPUT("--range takes LOW,HIGH with LOW < HIGH, not '%s'", a.value);
    return a.option == PARTS ? read_parts(a.value, &request->parts) : DG2D_OK;
}

// INPUT.png or INPUT-FIELD.png, in the working directory.
static int name_picture(Pool *pool, PlotRequest *request) {
    const char *path = request->input.path, *field = request->picture.field;
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    const char *dot = strrchr(file, '.');
    const int stem = (int)(dot && dot > file ? (size_t)(dot - file) : strlen(file));
    char *name;
    FORMAT(pool, name, "%.*s%s%.60s.png", stem, file, field ? "-" : "", field ? field : "");
    for (char *c = name + stem; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("._", *c)) *c = '-';
    request->picture.path = name;
    return DG2D_OK;
}

static int complete(Pool *pool, PlotRequest *request) {
    const char *path = request->input.path;
    if (!path)
        return BAD_INPUT("name a result, a mesh or a table\n%s", usage_of(&PLOT_SYNTAX).text);
    const PictureOptions *picture = &request->picture;
    if (picture->logarithmic && picture->has_range && picture->range[0] <= 0)
        return BAD_INPUT("with --log, --range must be above zero");
    TRY(result_path(pool, &request->input.path));
    return request->picture.path ? DG2D_OK : name_picture(pool, request);
}

int plot_request_read(Pool *pool, int argc, char **argv, PlotRequest *request) {
    const char **settings;
    NEW(pool, settings, argc);
    request->input.override = settings;
    while (*argv && !request->wants_help) TRY(take_argument(request, settings, &argv));
    return request->wants_help ? DG2D_OK : complete(pool, request);
}
