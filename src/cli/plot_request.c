#include "cli/plot_request.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/suggest.h"
#include "results/directory.h"
#include "results/picture/axis.h"

const char PLOT_USAGE[] =
    "Usage: [mpirun -n N] dg2d plot RESULT.h5|MESH|CONFIG|TABLE.csv [OPTION]...\n"
    "\n"
    "Draws a field of a result, a mesh, or the columns of a history, line or surface file.\n"
    "\n"
    "  -o FILE                  the picture: .png or .svg\n"
    "  --field NAME             a result's field, or a table's columns: NAME,NAME,...\n"
    "  --window x0,x1,y0,y1     what to show; or `all`, or `body` in a huge far field\n"
    "  --range LOW,HIGH         the ends of a result's colour bar\n"
    "  --against NAME           a table's column for the horizontal axis\n"
    "  --parts N                a mesh's partition, in place of its boundaries' names\n"
    "  --set SECTION.KEY=VALUE  set or add one key of the config";

enum { MOST_PARTS = 1 << 24 };

typedef enum { OUTPUT, FIELD, WINDOW, RANGE, AGAINST, PARTS, SET, HELP } Option;
static const char *const OPTIONS[] = {"-o",      "--field", "--window", "--range", "--against",
                                      "--parts", "--set",   "--help",   "-h",      NULL};

// Pairs of numbers, each pair in rising order.
static bool read_pairs(const char *text, int pairs, double (*pair)[2]) {
    for (int k = 0; k < 2 * pairs; k++) {
        char *end;
        const double number = pair[k / 2][k % 2] = strtod(text, &end);
        if (end == text || !(fabs(number) < 1e300)) return false;
        end += strspn(end, " ");
        if (*end != (k + 1 < 2 * pairs ? ',' : 0)) return false;
        if (k % 2 && (number < pair[k / 2][0] || is_constant(pair[k / 2][0], number))) return false;
        text = end + 1;
    }
    return true;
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

static int take_value(PlotRequest *request, const char **settings, Option option,
                      const char *value) {
    PictureOptions *picture = &request->picture;
    if (!value || !*value) return BAD_INPUT("%s needs a value", OPTIONS[option]);
    if (option == OUTPUT) picture->path = value;
    if (option == FIELD && picture->field)
        return BAD_INPUT("give --field once; a table's columns go in one list, as in --field a,b");
    if (option == FIELD) picture->field = value;
    if (option == AGAINST) picture->against = value;
    if (option == SET) settings[request->input.overrides++] = value;
    if (option == WINDOW) return take_window(picture, value);
    if (option == RANGE && !(picture->has_range = read_pairs(value, 1, &picture->range)))
        return BAD_INPUT("--range takes LOW,HIGH with LOW < HIGH, not '%s'", value);
    if (option != PARTS) return DG2D_OK;
    char *end;
    const long parts = strtol(value, &end, 10);
    if (*end || parts < 1 || parts > MOST_PARTS)
        return BAD_INPUT("--parts takes a whole number from 1 to %d, not '%s'", MOST_PARTS, value);
    request->parts = (int)parts;
    return DG2D_OK;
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

// A run's directory stands for its result.
static int complete(Pool *pool, PlotRequest *request) {
    const char *path = request->input.path;
    if (!path) return BAD_INPUT("name a result, a mesh or a table\n%s", PLOT_USAGE);
    struct stat about;
    if (!stat(path, &about) && S_ISDIR(about.st_mode))
        FORMAT(pool, request->input.path, "%s", path_in(path, CHECKPOINT_FILE).text);
    return request->picture.path ? DG2D_OK : name_picture(pool, request);
}

int plot_request_read(Pool *pool, int argc, char **argv, PlotRequest *request) {
    const char **settings;
    NEW(pool, settings, argc);
    request->input.override = settings;
    for (int k = 0; k < argc; k++) {
        const char *word = argv[k], *equals = strchr(word, '='), *name;
        if (word[0] != '-') {
            if (request->input.path)
                return BAD_INPUT("one file at a time: '%s' follows '%s'; -o names the picture",
                                 word, request->input.path);
            request->input.path = word;
            continue;
        }
        FORMAT(pool, name, "%.*s", (int)strcspn(word, "="), word);
        const int option = names_find(OPTIONS, name);
        Suggestion nearest = {.word = name};
        suggestion_offer_all(&nearest, OPTIONS);
        if (option < 0) return BAD_INPUT("unknown option '%s'%s", name, suggestion_hint(&nearest));
        if (option >= HELP) return request->wants_help = true, DG2D_OK;
        TRY(take_value(request, settings, option,
                       equals       ? equals + 1
                       : ++k < argc ? argv[k]
                                    : NULL));
    }
    return complete(pool, request);
}
