#include "results/terms.h"

#include <string.h>

#include "base/formula.h"
#include "base/log.h"
#include "base/suggest.h"

bool is_flow(const dg2d_app *app) {
    return names_find(app_variables(app), "u") >= 0 && names_find(app_variables(app), "v") >= 0;
}

int terms_list(Pool *pool, const Problem *problem, int extras, Terms *t) {
    *t = (Terms){.speed = -1, .mean = -1, .normal = -1};
    const int nc = problem->app.nc;
    t->count = t->fields = field_names(problem, t->name);
    if (is_flow(&problem->app) && names_find(t->name, "speed") < 0)
        t->speed = t->count, t->name[t->count++] = "speed";
    if (extras & WITH_AVERAGES) t->mean = t->count;
    for (int k = 0; t->mean >= 0 && k < 2 * nc; k++)
        FORMAT(pool, t->name[t->count++], "%s_%s", k < nc ? "mean" : "variance", t->name[k % nc]);
    t->plain = t->count;
    for (int k = 0; k < 2 * t->plain; k++)
        FORMAT(pool, t->name[t->count++], "d%c(%s)", "xy"[k / t->plain], t -> name[k % t->plain]);
    if (extras & WITH_NORMAL)
        t->normal = t->count, t->name[t->count++] = "nx", t->name[t->count++] = "ny";
    return DG2D_OK;
}

// A module's field may have a name that no formula can hold.
static int compile_term(int term, Expression **expression) {
    const char *name[MOST_TERMS + 1] = {0};
    for (int k = 0; k <= term; k++) name[k] = k < term ? "" : "f";
    return expression_compile(NULL, "f", name, expression);
}

static int refuse(const Terms *terms, const Formula *formula, const char *text) {
    for (int k = 0; k < formula->names; k++) {
        const char *name = formula->name[k];
        if (names_find(terms->name, name) >= 0 || !strstr(dg2d_error_message(), name)) continue;
        if (strchr(name, '(')) return DG2D_BAD_INPUT; // that message lists the fields
        if (!strcmp(name, "sensor") || !strcmp(name, "viscosity"))
            return BAD_INPUT("only a run with shocks = on has the field '%s'", name);
    }
    Listing fields = {""};
    for (int k = 0; k < terms->plain; k++) listing_add(&fields, terms->name[k]);
    return BAD_INPUT("in the field '%.200s': %s\nThe fields are %s", text, dg2d_error_message(),
                     fields.text);
}

int warn_of_hidden_names(const char *place, const char *text, const Expression *expression,
                         const char *const *names, int count) {
    if (!expression) return DG2D_OK;
    SCRATCH(scratch);
    Formula formula;
    TRY(formula_scan(&scratch, text, &formula));
    for (int k = 0; k < formula.names; k++) {
        const char *name = formula.name[k];
        const int hidden = names_find(names, name);
        if (hidden < 0 || hidden >= count || expression_uses_variables(expression, hidden, 1))
            continue;
        const bool is_normal = !strcmp(name, "nx") || !strcmp(name, "ny");
        log_warning("%s: '%s' is the constant, not the %s of that name; to have that, rename the "
                    "constant",
                    place, name, is_normal ? "normal" : "solution's field");
    }
    return DG2D_OK;
}

int terms_compile(const Terms *terms, const Constants *constants, const char *text,
                  Expression **expression) {
    const int term = names_find(terms->name, text);
    if (term >= 0) return compile_term(term, expression);
    SCRATCH(scratch);
    Formula formula = {0};
    int status = formula_scan(&scratch, text, &formula);
    if (!status) status = expression_compile(constants, text, terms->name, expression);
    if (status) return status == DG2D_BAD_INPUT ? refuse(terms, &formula, text) : status;
    char *place;
    FORMAT(&scratch, place, "in '%.200s'", text);
    return warn_of_hidden_names(place, text, *expression, terms->name, terms->count);
}
