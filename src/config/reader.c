// Matches a section's entries with its keys.
#include "config/reader.h"

#include <string.h>

#include "base/suggest.h"

int reader_section(Reader *r, const char *kind, Section **section) {
    for (*section = r->ini.sections; *section; *section = (*section)->next)
        if (same_word((*section)->kind, kind)) return DG2D_OK;
    return ini_add_section(&r->ini, kind, "", (Place){r->ini.path, 0}, FROM_DEFAULT, section);
}

const Entry *given(const Section *section, const char *key) {
    const Entry *entry = ini_entry(section, key);
    return entry && entry->origin != FROM_DEFAULT ? entry : NULL;
}

int imply(Reader *r, Section *section, const char *key, const char *value) {
    if (!value) return DG2D_FAILED;
    if (ini_entry(section, key)) return DG2D_OK;
    return ini_add_entry(
        &r->ini, section,
        (Entry){.key = key, .value = value, .place = section->place, .origin = FROM_DEFAULT});
}

static Suggestion nearest_key(const Key *keys, const char *word) {
    Suggestion nearest = {.word = word};
    for (; keys->name; keys++) suggestion_offer(&nearest, keys->name);
    return nearest;
}

static const char *home_of_key(const Section *section, const char *key) {
    for (const SectionKind *s = SECTION_KINDS; s->kind; s++)
        if (!same_word(s->kind, section->kind) && keys_find(s->keys, key)) return s->kind;
    return NULL;
}

static void unknown_key(Reader *r, const Section *section, const Entry *entry, const Key *keys,
                        const char *owner) {
    Suggestion nearest = nearest_key(keys, entry->key);
    Listing known = {""};
    for (; keys->name; keys++) listing_add(&known, keys->name);
    const char *home = strlen(entry->key) > 1 ? home_of_key(section, entry->key) : NULL;
    if (suggestion_is_close(&nearest))
        MISTAKE(r, entry, "unknown key '%.60s' in %s%s%s", entry->key, section->title, owner,
                suggestion_hint(&nearest));
    else
        MISTAKE(r, entry, "unknown key '%.60s' in %s%s, which takes %s%s%s%s", entry->key,
                section->title, owner, known.text, home ? "; it is a key of [" : "",
                home ? home : "", home ? "]" : "");
}

// A misspelt key is one mistake, and not also a missing one.
static bool is_misspelt(const Section *section, const Key *keys, const Key *key) {
    for (const Entry *e = section->entries; e; e = e->next) {
        if (keys_find(keys, e->key)) continue;
        Suggestion nearest = nearest_key(keys, e->key);
        if (suggestion_is_close(&nearest) && nearest.nearest == key->name) return true;
    }
    return false;
}

static int imply_default(Reader *r, Section *section, const Key *key) {
    double value = key->flags & DG2D_FREESTREAM ? freestream_value(r, key->name) : NAN;
    if (!isnan(value) && !ini_entry(section, key->name) &&
        (same_word(key->name, "p") || same_word(key->name, "total-pressure")))
        r->uses_stream_pressure = true;
    if (!isnan(value)) return imply(r, section, key->name, pool_format(r->pool, "%.17g", value));
    return key->fallback ? imply(r, section, key->name, key->fallback) : DG2D_OK;
}

int read_keys(Reader *r, Section *section, const Key *keys, const char *owner, void *target) {
    for (const Entry *e = section->entries; e; e = e->next)
        if (!keys_find(keys, e->key)) unknown_key(r, section, e, keys, owner);
    for (const Key *key = keys; key->name; key++) {
        TRY(imply_default(r, section, key));
        Entry *entry = ini_entry(section, key->name);
        void *value = (char *)target + key->offset;
        TRY(entry ? read_value(r, entry, key, value) : fill_absent(r, key, value));
        bool needed = key->flags & DG2D_REQUIRED;
        bool streams = key->flags & DG2D_FREESTREAM && r->app && r->app->flags & DG2D_GAS;
        bool stream_is_broken = streams && isnan(r->freestream.mach);
        if (!entry && needed && !stream_is_broken && !is_misspelt(section, keys, key))
            MISTAKE(r, section, "%s%s needs the key '%s'%s", section->title, owner, key->name,
                    streams ? ", or a [freestream] that sets it" : "");
    }
    return DG2D_OK;
}

int read_choice(Reader *r, Entry *entry, const char *const *choices, int *index) {
    *index = -1;
    return read_value(r, entry, &(Key){.name = entry->key, .type = KEY_CHOICE, .choices = choices},
                      index);
}

void lacks_key(Reader *r, const Section *section, const char *key, const char *other,
               const char *advice) {
    const Key keys[] = {{.name = key}, {.name = other}, {0}};
    for (const Entry *e = section->entries; e; e = e->next) {
        Suggestion nearest = nearest_key(keys, e->key);
        if (!suggestion_is_close(&nearest)) continue;
        unknown_key(r, section, e, keys, "");
        return;
    }
    MISTAKE(r, section, "%s %s %s", section->title,
            section->origin == FROM_DEFAULT ? "is missing; it needs" : "needs", advice);
}
