// Settings that are allowed, but do not do what they seem to.
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/suggest.h"
#include "config/reader.h"

static bool is_used(const Reader *r, const Entry *constant) {
    for (const Section *s = r->ini.sections; s; s = s->next)
        for (const Entry *e = s->entries; e && !same_word(s->kind, "petsc"); e = e->next)
            if (mentions(e->value, constant->key)) return true;
    return false;
}

// The text of a key's default, if that is what the section takes; else NULL.
static const char *default_taken(const Reader *r, const Section *section, const char *name) {
    const Entry *entry = ini_entry(section, name);
    if (entry)
        return entry->origin == FROM_DEFAULT && !strcmp(entry->key, name) ? entry->value : NULL;
    if (!same_word(section->kind, "equations")) return NULL;
    for (const dg2d_key *key = r->app->arg; key && key->name; key++)
        if (!strcmp(key->name, name)) return key->flags & DG2D_OPTIONAL ? "not set" : "0";
    return NULL;
}

// A constant sets no key of its name. Only in [equations] is such a name unlikely to be chance.
static int check_constant(Reader *r, const Entry *constant) {
    static const char *const KINDS[] = {"equations", "freestream", "discretization"};
    const char *name = constant->key;
    const double value = constants_value(r->constants, name);
    for (int k = 0; k < COUNT(KINDS); k++) {
        Section *section;
        TRY(reader_section(r, KINDS[k], &section));
        const char *taken = default_taken(r, section, name);
        if (!taken) continue;
        if (strtod(taken, NULL) == value || (k > 0 && is_used(r, constant))) continue;
        log_warning("%s: the constant %s does not set the key of that name, which is %s: write "
                    "%s = %s in %s",
                    constant->place.text, name, taken, name, name, section->title);
        return DG2D_OK;
    }
    if (constant->origin == FROM_COMMAND && !is_used(r, constant))
        log_warning("%s: nothing uses the constant %s", constant->place.text, name);
    return DG2D_OK;
}

static void check_time(const Reader *r) {
    const Case *c = r->c;
    if (c->time.scheme == SCHEME_STEADY && problem_uses_time(&c->problem))
        log_warning("%s: the data depend on t, but this is a steady solve, which takes them at "
                    "t = 0%s",
                    r->ini.path,
                    c->problem.app.flags & DG2D_STEADY ? ""
                                                       : "; to follow them, give [time] an end");
}

// A gas's pressure has a level of its own, which a force on an open wall and Cp must be rid of.
static void check_forces(const Reader *r, const Section *section) {
    if (!(r->app->flags & DG2D_GAS) || given(section, "pressure") || r->uses_stream_pressure)
        return;
    log_warning("%s: %s takes %g as its reference pressure, so Cp is off by a constant, and the "
                "force on a wall that is not closed includes the ambient pressure: give `pressure`",
                section->place.text, section->title,
                r->freestream.mach > 0 ? freestream_value(r, "p") : 0);
}

static void check_average(const Reader *r, const Section *section) {
    const double start = r->c->monitors.average_start, end = r->c->time.end;
    if (start >= end)
        log_warning("%s: [average] starts at t = %g and the run ends at %g, so it averages nothing",
                    section->place.text, start, end);
}

static void check_unread(const Section *section, const char *key, const char *why) {
    const Entry *entry = given(section, key);
    if (entry) log_warning("%s: %s has no effect %s", entry->place.text, key, why);
}

int warn_of_idle_settings(Reader *r) {
    const Case *c = r->c;
    for (const Section *s = r->ini.sections; s; s = s->next) {
        if (same_word(s->kind, "constants"))
            for (const Entry *e = s->entries; e; e = e->next) TRY(check_constant(r, e));
        if (same_word(s->kind, "forces")) check_forces(r, s);
        if (same_word(s->kind, "average")) check_average(r, s);
        if (same_word(s->kind, "discretization") && c->problem.space != SPACE_DG)
            check_unread(s, "viscous", "in a continuous space, which has no jumps");
        if (same_word(s->kind, "mesh") && c->recipe.geometry_order == 1 && !c->recipe.refine)
            check_unread(s, "curve", "on straight cells with geometry-order = 1");
        if (same_word(s->kind, "checkpoint") && !c->checkpoint.enabled) {
            check_unread(s, "every", "while checkpoints are off");
            check_unread(s, "minutes", "while checkpoints are off");
        }
    }
    check_time(r);
    return DG2D_OK;
}
