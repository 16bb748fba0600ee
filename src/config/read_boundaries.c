// [boundary A, B]
#include <string.h>

#include "base/suggest.h"
#include "config/reader.h"
#include "mesh/rules.h"

enum { MAX_NAMES = 4000 };

// What the sections add up to.
typedef struct {
    Condition *condition;
    PeriodicPair *pair;
    BoundaryRule *rule;
    const char **named;
} Tables;

static const BoundarySection *section_naming(const Reader *r, const char *name) {
    for (int k = 0; k < r->boundaries; k++)
        if (list_find(&r->boundary[k].names, name) >= 0) return &r->boundary[k];
    return NULL;
}

static int add_pair(Reader *r, Tables *tables, const Section *section, PeriodicPair pair) {
    MeshRecipe *recipe = &r->c->recipe;
    for (int k = 0; k < recipe->pairs; k++) {
        PeriodicPair *old = &tables->pair[k];
        bool joins_this = old->with && !strcmp(old->with, pair.name);
        if (joins_this && (!pair.with || !strcmp(pair.with, old->name))) return DG2D_OK;
        if (!old->with && pair.with && !strcmp(pair.with, old->name)) return *old = pair, DG2D_OK;
        bool shares = pair.with && (!strcmp(pair.with, old->name) ||
                                    (old->with && !strcmp(pair.with, old->with)));
        if (joins_this || shares)
            return MISTAKE(r, section, "'%.100s' is already joined to another boundary at %s",
                           joins_this ? pair.name : pair.with, old->place);
    }
    tables->pair[recipe->pairs++] = pair;
    return DG2D_OK;
}

static int add_pairs(Reader *r, Tables *tables, const BoundarySection *b, const char *with) {
    const Entry *entry = ini_entry(b->section, "with");
    if (with && (b->names.count > 1 || !strcmp(b->names.item[0], "*")))
        return MISTAKE(r, entry, "with: joins one boundary to another; give each pair a section");
    if (with && !strcmp(b->names.item[0], with))
        return MISTAKE(r, entry, "with: '%.100s' cannot be joined to itself", with);
    const char *place = with ? entry->place.text : b->section->place.text;
    for (int k = 0; k < b->names.count; k++)
        TRY(add_pair(r, tables, b->section, (PeriodicPair){b->names.item[k], with, place}));
    return DG2D_OK;
}

// `type` gets an index into app.bcm, `periodic` for that type, or -1. Where the equations are
// unknown, all types but that one are passed over.
static int choose_type(Reader *r, Section *section, int *type, int *periodic) {
    const dg2d_boundary_type *types = r->app ? r->app->bcm : NULL;
    for (*periodic = 0; types && types[*periodic].name;) ++*periodic;
    const char **names;
    NEW(r->pool, names, *periodic + 2);
    for (int k = 0; k < *periodic; k++) names[k] = types[k].name;
    names[*periodic] = "periodic";
    Entry *entry = ini_entry(section, "type");
    *type = -1;
    if (!entry) {
        const char *advice;
        FORMAT(r->pool, advice, "a type%s%s", r->app ? ": " : "",
               r->app ? listing_of(names).text : "");
        return lacks_key(r, section, "type", NULL, advice), DG2D_OK;
    }
    if (r->app) return read_choice(r, entry, names, type);
    char *word;
    FORMAT(r->pool, word, "%s", entry->value);
    if (same_word(unquote(word), "periodic")) *type = *periodic;
    return DG2D_OK;
}

static int add_rule(Reader *r, Tables *tables, const BoundarySection *b, const Expression *where) {
    if (!where) return DG2D_OK;
    const Entry *entry = ini_entry(b->section, "where");
    if (b->names.count != 1 || !strcmp(b->names.item[0], "*") ||
        !strcmp(b->names.item[0], UNTAGGED))
        return MISTAKE(
            r, entry,
            "where: makes one boundary, which needs a name of its own, as in [boundary inlet]");
    if (expression_uses_time(where)) return MISTAKE(r, entry, "where: the mesh cannot depend on t");
    tables->rule[r->c->recipe.rules++] = (BoundaryRule){b->names.item[0], where, entry->place.text};
    return DG2D_OK;
}

// For a section whose other keys are unknown.
static int read_rule_alone(Reader *r, Tables *tables, Section *section, const BoundarySection *b) {
    Entry *entry = ini_entry(section, "where");
    const Expression *where = NULL;
    if (entry)
        TRY(read_value(r, entry, keys_find(section_kind("boundary")->keys, "where"), &where));
    return add_rule(r, tables, b, where);
}

// A module's own key hides a common one of that name.
static void add_common_keys(KeyList *keys, const dg2d_boundary_type *type) {
    KeyList own = {0};
    if (type) keys_add_boundary_values(&own, type);
    for (const Key *key = section_kind("boundary")->keys; key->name; key++)
        if (!keys_find(own.key, key->name)) keys_add(keys, (const Key[]){*key, {0}});
}

// A module may well use both, as in a Robin condition.
static void check_heating(Reader *r, const Section *section) {
    const Entry *heat = given(section, "heat-flux");
    if (!r->module && heat && given(section, "temperature"))
        MISTAKE(r, heat, "%s takes a temperature or a heat-flux, not both", section->title);
}

static int read_condition(Reader *r, Tables *tables, Section *section, BoundarySection *b) {
    int type, periodic;
    TRY(choose_type(r, section, &type, &periodic));
    if (type < 0) return read_rule_alone(r, tables, section, b);
    KeyList keys = {0};
    BoundaryKeys values = {.condition.type = type};
    add_common_keys(&keys, type == periodic ? NULL : &r->app->bcm[type]);
    if (type == periodic)
        keys_add(&keys, PERIODIC_KEYS);
    else
        values.condition.values = keys_add_boundary_values(&keys, &r->app->bcm[type]);
    const char *owner;
    FORMAT(r->pool, owner, " of type %s", type == periodic ? "periodic" : r->app->bcm[type].name);
    TRY(read_keys(r, section, keys.key, owner, &values));
    check_heating(r, section);
    TRY(add_rule(r, tables, b, values.where));
    if (type == periodic) return add_pairs(r, tables, b, values.with);
    b->condition = r->c->problem.conditions++;
    tables->condition[b->condition] = values.condition;
    return DG2D_OK;
}

static int read_boundary(Reader *r, Tables *tables, Section *section) {
    MeshRecipe *recipe = &r->c->recipe;
    BoundarySection b = {.section = section, .condition = -1};
    TRY(list_split(r->pool, section->name, &b.names));
    if (recipe->named_boundaries + b.names.count > MAX_NAMES)
        return MISTAKE(r, section, "more boundaries than the limit of %d", MAX_NAMES);
    for (int k = 0; k < b.names.count; k++) {
        const char *name = b.names.item[k];
        const BoundarySection *other = section_naming(r, name);
        if (!*name) return MISTAKE(r, section, "%s has an empty name", section->title);
        if (other || list_find(&b.names, name) < k)
            return MISTAKE(r, section, "boundary '%.100s' already has a condition, at %s", name,
                           (other ? other->section : section)->place.text);
        tables->named[recipe->named_boundaries++] = name;
    }
    r->boundary[r->boundaries] = b;
    return read_condition(r, tables, section, &r->boundary[r->boundaries++]);
}

int read_boundaries(Reader *r) {
    int count = 0;
    for (const Section *s = r->ini.sections; s; s = s->next)
        count += same_word(s->kind, "boundary");
    Tables tables;
    NEW(r->pool, r->boundary, count);
    NEW(r->pool, tables.condition, count);
    NEW(r->pool, tables.rule, count);
    NEW(r->pool, tables.pair, MAX_NAMES);
    NEW(r->pool, tables.named, MAX_NAMES + 1);
    MeshRecipe *recipe = &r->c->recipe;
    r->c->problem.condition = tables.condition;
    recipe->rule = tables.rule;
    recipe->pair = tables.pair;
    recipe->named_boundary = tables.named;
    for (Section *s = r->ini.sections; s; s = s->next)
        if (same_word(s->kind, "boundary") && *s->name) TRY(read_boundary(r, &tables, s));
    for (const PeriodicPair *pair = tables.pair; pair < tables.pair + recipe->pairs; pair++) {
        const BoundarySection *other = pair->with ? section_naming(r, pair->with) : NULL;
        if (other && other->condition >= 0)
            MISTAKE(r, other->section, "'%.100s' is periodic (see %s), and takes no other type",
                    pair->with, pair->place);
    }
    return DG2D_OK;
}
