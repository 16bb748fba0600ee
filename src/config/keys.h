// The table of sections and keys. It drives reading, checking, --check and the reference page.
#pragma once

#include "config/case.h"
#include "config/tokens.h"
#include "equations/freestream.h"

// What a value is, and in brackets what it is stored as.
typedef enum {
    KEY_NUMBER,      // [double]
    KEY_INT,         // [int]
    KEY_LONG,        // [int64_t]
    KEY_FIELD,       // [const Expression *] of x, y, t and region
    KEY_OF_SOLUTION, // [const Expression *] also of the variables and derived fields
    KEY_SOURCE,      // [const Expression *] also of source_field_names
    KEY_CHOICE,      // [an enum]
    KEY_APP_CHOICE,  // [double]
    KEY_SWITCH,      // [bool]
    KEY_WORD,        // [const char *]
    KEY_PATH,        // [const char *]
    KEY_NAMES,       // [nothing: they are matched with the mesh's boundaries later]
    KEY_OUTLINE,     // [Outline]
    KEY_DURATION     // [double] in seconds
} KeyType;

// Lists of keys end with a NULL name.
typedef struct {
    const char *name;
    KeyType type;
    size_t offset;        // in the section's struct
    const char *fallback; // as a config would give it
    const char *help;
    int flags;        // DG2D_REQUIRED, DG2D_POSITIVE, DG2D_OPTIONAL, DG2D_FREESTREAM
    int count;        // 0 means 1
    double low, high; // the range, if they differ
    const char *const *choices;
    unsigned sources; // in [mesh]: a bit for each MeshSource that takes it; 0 for all
} Key;

static inline int key_count(const Key *key) {
    return key->count ? key->count : 1;
}

typedef struct {
    const char *kind;
    const char *name; // what stands for its name in the manual; NULL if it takes none
    const char *help;
    const Key *keys; // some sections have more, which depend on the equations
} SectionKind;

extern const SectionKind SECTION_KINDS[]; // ends with a NULL kind
const SectionKind *section_kind(const char *kind);

extern const char *const SCHEME_NAMES[];
extern const Key HOLE_KEY, PERIODIC_KEYS[];

// The structs of those sections that have none elsewhere.

typedef struct {
    MeshRecipe recipe;
    int shape;
    Outline outer;
} MeshKeys;

typedef struct {
    const char *name, *module;
    double arg[DG2D_MAX_VALUES];
    const Expression *coefficient[DG2D_MAX_VALUES];
} EquationKeys;

typedef struct {
    const char *type, *with;
    const Expression *where;
    Condition condition;
} BoundaryKeys;

enum { MAX_KEYS = 3 * DG2D_MAX_VALUES, MAX_OUTLINE = 10000, MAX_HOLES = 1000 };

// A section's keys, gathered from the table and from an app.
typedef struct {
    int count;
    Key key[MAX_KEYS + 1];
} KeyList;

void keys_add(KeyList *list, const Key *keys);
void keys_add_arguments(KeyList *list, const dg2d_app *app);                 // into EquationKeys
int keys_add_boundary_values(KeyList *list, const dg2d_boundary_type *type); // returns their count
void keys_add_fields(KeyList *list, const char *const *names, size_t offset);
const Key *keys_find(const Key *keys, const char *name);
