// [constants], [equations], [freestream], and the fields of [initial] and [exact].
#include <string.h>

#include "base/collective.h"
#include "base/fault.h"
#include "base/log.h"
#include "base/suggest.h"
#include "config/reader.h"
#include "equations/builtin.h"

static int read_constant(Reader *r, Entry *entry) {
    char *text;
    FORMAT(r->pool, text, "%s", entry->value);
    text = unquote(text);
    plain_arithmetic(text);
    int status = constants_define(r->constants, entry->key, text);
    if (status == DG2D_BAD_INPUT) {
        MISTAKE(r, entry, "%.100s: %s", entry->key, dg2d_error_message());
        // A stand-in keeps each use of the name from being one more mistake.
        status = constants_define(r->constants, entry->key, "1");
        return status == DG2D_BAD_INPUT ? DG2D_OK : status;
    }
    TRY(status);
    double value = constants_value(r->constants, entry->key);
    if (!isnan(value) && text[strspn(text, "0123456789.-")])
        FORMAT(r->pool, entry->resolved, "%.12g", value);
    return DG2D_OK;
}

int read_constants(Reader *r) {
    Section *section;
    TRY(reader_section(r, "constants", &section));
    TRY(constants_create(&r->constants));
    for (Entry *e = section->entries; e; e = e->next) TRY(read_constant(r, e));
    return DG2D_OK;
}

// Sets r->app, or else `module` to the path of one to load, or else notes a mistake.
static int name_equations(Reader *r, Section **section, const char **module) {
    TRY(reader_section(r, "equations", section));
    Entry *name = ini_entry(*section, "name"), *path = ini_entry(*section, "module");
    if (name && path) return MISTAKE(r, path, "[equations] takes a name or a module, not both");
    if (path) return read_value(r, path, &(Key){.name = "module", .type = KEY_PATH}, module);
    int count = 0, index;
    while (BUILTIN_APPS[count]) count++;
    const char **names;
    NEW(r->pool, names, count + 1);
    for (int k = 0; k < count; k++) names[k] = BUILTIN_APPS[k]->name;
    if (!name) return lacks_key(r, *section, "name", "module", "a name or a module"), DG2D_OK;
    TRY(read_choice(r, name, names, &index));
    if (index >= 0) r->app = BUILTIN_APPS[index];
    return DG2D_OK;
}

int choose_equations(Reader *r) {
    Section *section = NULL;
    const char *path = NULL;
    TRY_ALL(r->c->comm, name_equations(r, &section, &path));
    if (!path) return DG2D_OK;
    int status = module_load(r->c->comm, path, &r->module);
    if (status == DG2D_BAD_INPUT)
        return MISTAKE(r, ini_entry(section, "module"), "%s", dg2d_error_message());
    if (!status) r->app = module_app(r->module);
    return status;
}

double freestream_value(const Reader *r, const char *name) {
    if (!(r->freestream.mach > 0)) return NAN;
    const FreestreamValues values = freestream_values(&r->freestream);
    for (const FreestreamValue *v = values.item; v < values.item + COUNT(values.item); v++)
        if (same_word(v->name, name) && isfinite(v->value)) return v->value;
    return NAN;
}

static int read_freestream(Reader *r, const Section *equations, const Key *keys) {
    Section *section;
    TRY(reader_section(r, "freestream", &section));
    if (section->origin == FROM_DEFAULT) return DG2D_OK;
    if (!(r->app->flags & DG2D_GAS))
        return MISTAKE(r, section, "[freestream] is for a gas, and does not apply to %s",
                       r->app->name);
    int before = r->mistakes.count;
    TRY(read_keys(r, section, section_kind("freestream")->keys, "", &r->freestream));
    if (r->mistakes.count > before) r->freestream.mach = NAN;
    const Entry *reynolds = given(section, "reynolds");
    if (reynolds && !keys_find(keys, "viscosity"))
        MISTAKE(r, reynolds, "reynolds does not apply to %s, which has no viscosity", r->app->name);
    else if (reynolds && given(equations, "viscosity"))
        MISTAKE(r, reynolds, "give reynolds or the viscosity in [equations], not both");
    return DG2D_OK;
}

static double number_of(const Key *keys, const EquationKeys *values, const char *name, int item,
                        double otherwise) {
    const Key *key = keys_find(keys, name);
    if (!key || key->type != KEY_NUMBER || item >= key_count(key)) return otherwise;
    return values->arg[(key->offset - offsetof(EquationKeys, arg)) / sizeof(double) + item];
}

static void check_units(const Reader *r, const Section *section, const Key *keys) {
    const double LEAST_KELVINS = 30;
    const Freestream *stream = &r->freestream;
    if (stream->temperature > LEAST_KELVINS && stream->gas_constant == 1 &&
        keys_find(keys, "gas-constant") && !given(section, "gas-constant"))
        log_warning(
            "%s: the free stream's temperature is %g, but gas-constant is 1 by default, which "
            "makes its speed %g: give gas-constant, which for air in SI units is 287.05",
            section->place.text, stream->temperature, freestream_speed(stream));
    if (stream->reynolds > 0 && freestream_mixes_units(stream))
        log_warning("%s: sutherland looks like air's constants in kelvin or Rankine, but the free "
                    "stream's temperature is %g: give [freestream] a temperature in their unit",
                    section->place.text, freestream_value(r, "temperature"));
}

// The stream depends on keys of [equations], so those that it supplies are read again after them.
static int complete_freestream(Reader *r, Section *section, const Key *keys, EquationKeys *values) {
    Freestream *stream = &r->freestream;
    bool supplied[MAX_KEYS];
    for (int k = 0; keys[k].name; k++)
        supplied[k] = keys[k].flags & DG2D_FREESTREAM && !given(section, keys[k].name) &&
                      !isnan(freestream_value(r, keys[k].name));
    stream->gamma = number_of(keys, values, "gamma", 0, FREESTREAM_GAMMA);
    stream->gas_constant = number_of(keys, values, "gas-constant", 0, FREESTREAM_GAS_CONSTANT);
    if (!(stream->mach > 0 && stream->gamma > 0)) return DG2D_OK;
    for (int k = 0; k < 2 && number_of(keys, values, "sutherland", 1, NAN) > 0; k++)
        stream->sutherland[k] = number_of(keys, values, "sutherland", k, 0);
    check_units(r, section, keys);
    for (int k = 0; keys[k].name; k++) {
        if (!supplied[k]) continue;
        Entry *entry = ini_entry(section, keys[k].name);
        FORMAT(r->pool, entry->value, "%.17g", freestream_value(r, keys[k].name));
        TRY(read_value(r, entry, &keys[k], (char *)values + keys[k].offset));
    }
    return DG2D_OK;
}

typedef struct {
    Problem *problem;
    double coef[DG2D_MAX_VALUES];
    const char *complaint;
} Configuring;

static void call_configure(void *context) {
    Configuring *call = context;
    Problem *problem = call->problem;
    call->complaint = problem->app.configure(&problem->app, problem->arg, call->coef);
}

static void configure(Reader *r, const Section *section) {
    Problem *problem = &r->c->problem;
    Configuring call = {.problem = problem};
    for (int k = 0; k < problem->coefficients; k++) {
        const Expression *e = problem->coefficient[k];
        call.coef[k] = expression_is_constant(e) ? expression_value(e) : NAN;
    }
    const bool crashes = meets_fault(call_configure, &call);
    const char *complaint = crashes ? "the module's configure crashes" : call.complaint;
    if (!complaint) return;
    const Entry *blamed = section->entries;
    while (blamed && strncmp(complaint, blamed->key, strlen(blamed->key))) blamed = blamed->next;
    mistake(&r->mistakes, blamed ? blamed->place : section->place, "[equations]: %s", complaint);
}

static void check_divisor(Reader *r, const Section *section) {
    const Problem *problem = &r->c->problem;
    const char *key = problem_divisor(problem, problem->app.nc - 1);
    if (!key) return;
    const Entry *entry = ini_entry(section, key);
    r->c->divisor_place = entry->place.text;
    if (expression_uses_time(problem->coefficient[0]))
        MISTAKE(r, entry, "%s: may vary in space, but not with t", key);
}

int read_equations(Reader *r) {
    if (!r->app) return DG2D_OK;
    Problem *problem = &r->c->problem;
    Section *section;
    TRY(reader_section(r, "equations", &section));
    KeyList keys = {0};
    keys_add(&keys, section_kind("equations")->keys);
    keys_add_arguments(&keys, r->app);
    TRY(read_freestream(r, section, keys.key));

    EquationKeys values = {0};
    const char *owner;
    FORMAT(r->pool, owner, " for %s", r->app->name);
    int before = r->mistakes.count;
    TRY(read_keys(r, section, keys.key, owner, &values));
    if (r->mistakes.count == before) TRY(complete_freestream(r, section, keys.key, &values));
    problem->app = *r->app, problem->from_module = r->module != NULL;
    memcpy(problem->arg, values.arg, sizeof values.arg);
    memcpy(problem->coefficient, values.coefficient, sizeof values.coefficient);
    for (const Key *key = keys.key; key->name; key++)
        if (key->type == KEY_FIELD) problem->coefficients += key_count(key);
    if (r->app->configure && r->mistakes.count == before) configure(r, section);
    check_divisor(r, section);
    if (r->mistakes.count > before && r->freestream.mach != 0) r->freestream.mach = NAN;
    return DG2D_OK;
}

static int read_initial(Reader *r) {
    Section *section;
    TRY(reader_section(r, "initial", &section));
    const Entry *file = given(section, "file");
    KeyList keys = {0};
    keys_add_fields(&keys, app_variables(&r->c->problem.app), offsetof(Case, initial));
    for (Key *key = keys.key; key->name; key++) {
        const Entry *field = given(section, key->name);
        if (file && field)
            MISTAKE(r, field, "[initial] takes fields or a file, not both: remove '%s'", key->name);
        if (!file) key->flags = DG2D_FREESTREAM;
    }
    keys_add(&keys, section_kind("initial")->keys);
    r->c->initial_place = file ? file->place.text : section->place.text;
    return read_keys(r, section, keys.key, "", r->c);
}

static int read_exact(Reader *r) {
    Section *section;
    TRY(reader_section(r, "exact", &section));
    KeyList keys = {0};
    keys_add_fields(&keys, r->field_names, 0);
    const Expression *field[MAX_KEYS] = {0};
    TRY(read_keys(r, section, keys.key, "", field));
    ExactSettings *exact;
    NEW(r->pool, exact, keys.count);
    MonitorSettings *monitors = &r->c->monitors;
    monitors->exact = exact;
    for (int k = 0; k < keys.count; k++)
        if (field[k]) exact[monitors->exacts++] = (ExactSettings){k, field[k]};
    return DG2D_OK;
}

int read_fields(Reader *r) {
    if (!r->app) return DG2D_OK;
    Problem *problem = &r->c->problem;
    const char **names;
    NEW(r->pool, names, MAX_FIELDS + 1);
    field_names(problem, names);
    r->field_names = names;

    TRY(read_initial(r));
    return read_exact(r);
}
