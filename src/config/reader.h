// What the parts of the config's reader share.
//
// Functions here note mistakes and go on. They fail only for what is not the user's doing.
#pragma once

#include "config/ini.h"
#include "config/keys.h"
#include "config/module.h"

// A [boundary] section.
typedef struct {
    const Section *section;
    List names;
    int condition; // in problem.condition; -1 if it is periodic
} BoundarySection;

// The boundaries that a monitor names, and where their flags go once the mesh is known.
typedef struct Selection {
    struct Selection *next;
    const Entry *entry;
    const bool **flags;
    bool needs_condition;
} Selection;

typedef struct CaseDetails {
    Case *c;
    Pool *pool;
    Mistakes mistakes;
    Ini ini;
    const char *folder; // of the config, with its '/', or ""
    Constants *constants;
    struct OwnedExpression *expressions;

    Module *module;
    bool tests_module;
    const dg2d_app *app; // as described, before its configure; NULL if it is unknown
    const char *const *field_names;

    Freestream freestream;     // mach is 0 without one
    bool uses_stream_pressure; // some key has taken it as its default

    int boundaries;
    BoundarySection *boundary;
    Selection *selections;

    int petsc_options;
    const char **petsc_option; // those that this case has set
} Reader;

#define MISTAKE(r, where, ...) mistake(&(r)->mistakes, (where)->place, __VA_ARGS__)

// The section of a kind that has no names; an empty one if the config lacks it.
int reader_section(Reader *r, const char *kind, Section **section);

// The entry, if the user gave it.
const Entry *given(const Section *section, const char *key);

// Gives an absent key a default that depends on other settings.
int imply(Reader *r, Section *section, const char *key, const char *value);

// Fills `target` from the section, which may hold no other keys. `owner` ends the phrase "unknown
// key ... in [section]", and may be "".
int read_keys(Reader *r, Section *section, const Key *keys, const char *owner, void *target);
int read_value(Reader *r, Entry *entry, const Key *key, void *value);
int fill_absent(Reader *r, const Key *key, void *value);
// Of an entry whose expression may use the first `count` of these names, unless constants hide
// them.
int warn_of_shadows(const Entry *entry, const Expression *expression, const char *const *names,
                    int count);
void release_expressions(Reader *r);

// Looks ahead at a keyword that decides which other keys apply. `index` gets its place among
// `choices`, or -1 after a mistake.
int read_choice(Reader *r, Entry *entry, const char *const *choices, int *index);

// Notes that a section has neither that deciding key nor the `other` one, or a misspelling of it.
void lacks_key(Reader *r, const Section *section, const char *key, const char *other,
               const char *advice);

// NAN if there is no free stream, if it has a mistake, or if it has no value of that name.
double freestream_value(const Reader *r, const char *name);

// The sections, in the order in which they depend on each other.
int read_constants(Reader *r);
int choose_equations(Reader *r); // collective
int read_equations(Reader *r);
int read_discretization(Reader *r);
int read_mesh(Reader *r);
int read_boundaries(Reader *r);
int read_sources(Reader *r);
int read_fields(Reader *r);
int read_time(Reader *r);
int read_output(Reader *r);
int read_monitors(Reader *r);
int read_petsc(Reader *r);
int check_petsc(Reader *r); // collective; also the options of the command line
void withdraw_petsc(Reader *r);

// Of a whole config without mistakes: settings that are allowed, but do not do what they seem to.
int warn_of_idle_settings(Reader *r);
