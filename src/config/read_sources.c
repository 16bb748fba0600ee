// [source] and [sponge].
#include "base/fault.h"

#include "config/reader.h"
#include "dg/feedback.h"

typedef struct {
    const Problem *problem;
    bool needs_gradient[MAX_COMPONENTS]; // by derived field
} GradientTrial;

// A field needs the gradient if it is a number with one, and none without.
static void try_derive(void *context) {
    GradientTrial *trial = context;
    const dg2d_app *app = &trial->problem->app;
    double ones[DG2D_MAX_VALUES], u[MAX_COMPONENTS], q[2 * MAX_COMPONENTS], out[2][MAX_COMPONENTS];
    for (int k = 0; k < COUNT(ones); k++) ones[k] = 1;
    dg2d_points at = {
        .n = 1, .arg = trial->problem->arg, .coef = ones, .x = ones, .u = ones, .q = q};
    app_to_conserved(app, &at, u);
    at.u = u;
    for (int without = 0; without < 2; without++) {
        for (int k = 0; k < COUNT(q); k++) q[k] = without ? NAN : 1;
        app->derive(&at, out[without]);
    }
    for (int k = 0; k < names_count(app->derived); k++)
        trial->needs_gradient[k] = !isnan(out[0][k]) && isnan(out[1][k]);
}

// Only a viscous scheme has a gradient that knows of the neighbouring cells. A module that crashes
// here is reported by its own trial.
static void check_gradients(Reader *r, const Entry *entry, const Expression *source) {
    const dg2d_app *app = &r->c->problem.app;
    GradientTrial trial = {.problem = &r->c->problem};
    if (app->fvisv || !expression_uses_variables(source, 2 * app->nc, MAX_COMPONENTS) ||
        meets_fault(try_derive, &trial))
        return;
    for (int k = 0; k < names_count(app->derived); k++)
        if (trial.needs_gradient[k] && expression_uses_variables(source, 2 * app->nc + k, 1))
            MISTAKE(r, entry,
                    "%s: '%s' needs the gradient, which a source has only in equations "
                    "with a viscous flux, and not in %s",
                    entry->key, app->derived[k], app->name);
}

// Reads a source again, over a field of [equations].
static int divide_source(Reader *r, const Entry *entry, const Key *key, const char *divisor,
                         const Expression **source) {
    Section *equations;
    char *above, *below;
    Entry quotient = *entry;
    TRY(reader_section(r, "equations", &equations));
    FORMAT(r->pool, above, "%s", entry->value);
    FORMAT(r->pool, below, "%s", ini_entry(equations, divisor)->value);
    FORMAT(r->pool, quotient.value, "(%s)/(%s)", unquote(above), unquote(below));
    return read_value(r, &quotient, key, source);
}

static int read_source(Reader *r) {
    Problem *problem = &r->c->problem;
    Section *section;
    TRY(reader_section(r, "source", &section));
    KeyList keys = {0};
    keys_add_fields(&keys, problem->app.conserved, 0);
    for (int c = 0; c < problem->app.nc; c++) {
        keys.key[c].type = KEY_SOURCE;
        if (problem_divisor(problem, c)) keys.key[c].name = problem->app.variables[c];
    }
    const char *names[MAX_SOURCE_FIELDS + 1];
    const int count = source_field_names(&problem->app, names);
    const Expression *source[MAX_COMPONENTS] = {0};
    TRY(read_keys(r, section, keys.key, "", source));
    for (int c = 0; c < problem->app.nc; c++) {
        const Entry *entry = given(section, keys.key[c].name);
        if (!entry || !source[c]) continue;
        TRY(warn_of_shadows(entry, source[c], names, count));
        check_gradients(r, entry, source[c]);
        const char *divisor = problem_divisor(problem, c);
        if (divisor) TRY(divide_source(r, entry, &keys.key[c], divisor, &source[c]));
        problem_set_source(problem, c, source[c]);
    }
    return DG2D_OK;
}

static int read_sponge(Reader *r) {
    const dg2d_app *app = &r->c->problem.app;
    Sponge *sponge = &r->c->problem.sponge;
    Section *section;
    TRY(reader_section(r, "sponge", &section));
    if (section->origin == FROM_DEFAULT) return DG2D_OK;
    if (app->flags & DG2D_STEADY)
        return MISTAKE(r, section,
                       "[sponge] relaxes the state in time, and %s has no time "
                       "derivative; write a damping term in [source] instead",
                       app->name);
    KeyList keys = {0};
    keys_add_fields(&keys, app_variables(app), offsetof(Sponge, target));
    for (int c = 0; c < app->nc; c++) {
        Key *key = &keys.key[c];
        const Entry *entry = given(section, key->name);
        key->flags = DG2D_FREESTREAM;
        if (names_find(app->positive, key->name) >= 0) key->flags |= DG2D_REQUIRED | DG2D_POSITIVE;
        if (entry && !app->variables && app_traits(app).multiplier[c])
            MISTAKE(r, entry, "[sponge] cannot relax %s, which has no time derivative", key->name);
    }
    keys_add(&keys, section_kind("sponge")->keys);
    sponge->place = section->place.text;
    return read_keys(r, section, keys.key, "", sponge);
}

int read_sources(Reader *r) {
    if (!r->app) return DG2D_OK;
    TRY(read_source(r));
    return read_sponge(r);
}
