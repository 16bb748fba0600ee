#include "config/same_mesh.h"

#include <string.h>

#include "base/suggest.h"
#include "config/ini.h"

// An empty one if the config lacks it.
static const Section *find_section(const Ini *ini, const char *kind, const char *name) {
    static const Section NONE = {.kind = ""};
    for (const Section *s = ini->sections; s; s = s->next)
        if (same_word(s->kind, kind) && !strcmp(s->name, name)) return s;
    return &NONE;
}

static bool same_entry(const Section *a, const Section *b, const char *key) {
    const Entry *first = ini_entry(a, key), *second = ini_entry(b, key);
    return first && second ? !strcmp(first->value, second->value) : first == second;
}

static bool shapes_the_mesh(const Section *section, const Entry *entry) {
    if (same_word(section->kind, "boundary")) return same_word(entry->key, "where");
    return same_word(section->kind, "mesh") && !same_word(entry->key, "file");
}

static bool mesh_mentions(const Ini *ini, const char *name) {
    for (const Section *s = ini->sections; s; s = s->next)
        for (const Entry *e = s->entries; e; e = e->next)
            if (shapes_the_mesh(s, e) && mentions(e->value, name)) return true;
    return false;
}

// A constant can use only those above it, so one pass upwards finds all that the mesh needs.
static bool keeps_constants(const Ini *a, const Ini *b) {
    const Section *ours = find_section(a, "constants", "");
    const Entry *constant[INI_KEYS];
    const char *needed[INI_KEYS];
    int constants = 0, count = 0;
    for (const Entry *e = ours->entries; e && constants < INI_KEYS; e = e->next)
        constant[constants++] = e;
    while (constants--) {
        const Entry *e = constant[constants];
        int k = 0;
        while (k < count && !mentions(needed[k], e->key)) k++;
        if (k == count && !mesh_mentions(a, e->key)) continue;
        if (!same_entry(ours, find_section(b, "constants", ""), e->key)) return false;
        needed[count++] = e->value;
    }
    return true;
}

static bool is_periodic(const Section *section) {
    const Entry *type = ini_entry(section, "type");
    return type && strcasestr(type->value, "periodic");
}

// Naming a boundary takes it from a periodic `*`, and cuts a file's mesh along its inner lines.
static bool keeps_boundaries(const Ini *a, const Ini *b) {
    bool names_matter = ini_entry(find_section(a, "mesh", ""), "file");
    for (const Section *s = a->sections; s; s = s->next)
        names_matter |= same_word(s->kind, "boundary") && is_periodic(s) && strchr(s->name, '*');
    for (const Section *s = a->sections; s; s = s->next) {
        if (!same_word(s->kind, "boundary")) continue;
        const Section *twin = find_section(b, "boundary", s->name);
        if ((names_matter && !twin->entries) || !same_entry(s, twin, "where")) return false;
        if (is_periodic(s) && !(is_periodic(twin) && same_entry(s, twin, "with"))) return false;
    }
    return true;
}

static bool is_kept_by(const Ini *a, const Ini *b) {
    const Section *ours = find_section(a, "mesh", ""), *theirs = find_section(b, "mesh", "");
    for (const Entry *e = ours->entries; e; e = e->next)
        if (same_word(e->key, "file") ? !ini_entry(theirs, e->key)
                                      : !same_entry(ours, theirs, e->key))
            return false;
    return keeps_constants(a, b) && keeps_boundaries(a, b);
}

bool configs_share_mesh(const char *one, const char *other) {
    SCRATCH(scratch);
    Mistakes mistakes = {.pool = &scratch};
    Ini a = {&scratch, &mistakes, "config", NULL}, b = a;
    return !ini_parse(&a, one) && !ini_parse(&b, other) && is_kept_by(&a, &b) && is_kept_by(&b, &a);
}
