// The names in an expression of a solution, in the order of its variables.
#pragma once

#include "dg/solution.h"

enum {
    MOST_PLAIN_TERMS = MAX_FIELDS + 1 + 2 * MAX_COMPONENTS,
    MOST_TERMS = 3 * MOST_PLAIN_TERMS + 2
};

// The plain terms are field_names, `speed`, the means and the variances. dx() of each follows, then
// dy() of each, then nx and ny.
typedef struct {
    int fields, plain, count;
    int speed, mean, normal; // where each stands or starts, or -1 if there is none
    const char *name[MOST_TERMS + 1];
} Terms;

enum { WITH_AVERAGES = 1, WITH_NORMAL = 2 };

int terms_list(Pool *pool, const Problem *problem, int extras, Terms *terms);

// Whether the app has a velocity u, v.
bool is_flow(const dg2d_app *app);

// Warns of each of the first `count` names that the text uses, and that a constant has taken from
// it. `expression` is the text compiled with these names, or NULL.
int warn_of_hidden_names(const char *place, const char *text, const Expression *expression,
                         const char *const *names, int count);

// Compiles a field's name, or an expression from the command line. `constants` may be NULL.
int terms_compile(const Terms *terms, const Constants *constants, const char *text,
                  Expression **expression);
