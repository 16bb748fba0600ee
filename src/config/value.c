// From the text of a value to what its key stores.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/formula.h"
#include "base/suggest.h"
#include "config/reader.h"
#include "dg/feedback.h"
#include "results/terms.h"

#define DIGITS "0123456789"

typedef struct OwnedExpression {
    struct OwnedExpression *next;
    Expression *expression;
} OwnedExpression;

static int new_expression(Reader *r, Expression ***expression) {
    OwnedExpression *owned;
    NEW(r->pool, owned, 1);
    owned->next = r->expressions;
    r->expressions = owned;
    *expression = &owned->expression;
    return DG2D_OK;
}

void release_expressions(Reader *r) {
    for (; r->expressions; r->expressions = r->expressions->next)
        expression_destroy(r->expressions->expression);
}

static int store_constant(Reader *r, double value, const Expression **field) {
    Expression **e;
    TRY(new_expression(r, &e));
    TRY(expression_constant(value, e));
    *field = *e;
    return DG2D_OK;
}

int fill_absent(Reader *r, const Key *key, void *value) {
    for (int k = 0; key->flags & DG2D_OPTIONAL && k < key_count(key); k++) {
        if (key->type == KEY_FIELD)
            TRY(store_constant(r, NAN, (const Expression **)value + k));
        else
            ((double *)value)[k] = NAN;
    }
    return DG2D_OK;
}

static int check_range(const Key *key, double value) {
    bool whole = key->type == KEY_INT || key->type == KEY_LONG;
    if (whole && fabs(value - round(value)) > 1e-14 * fabs(value))
        return BAD_INPUT("must be a whole number, not %.15g", value);
    if (key->flags & DG2D_POSITIVE && !(value > 0))
        return BAD_INPUT("must be above 0, not %.15g", value);
    if (key->low == key->high || (value >= key->low && value <= key->high)) return DG2D_OK;
    if (isinf(key->high)) return BAD_INPUT("must be at least %.15g, not %.15g", key->low, value);
    return BAD_INPUT("must be from %.15g to %.15g, not %.15g", key->low, key->high, value);
}

// A constant may shadow a derived field, but to take one for a variable would go unnoticed.
static int check_shadows(Reader *r, const char *text) {
    SCRATCH(scratch);
    Formula formula;
    Section *constants;
    TRY(formula_scan(&scratch, text, &formula));
    TRY(reader_section(r, "constants", &constants));
    for (int k = 0; k < formula.names; k++) {
        const Entry *constant = ini_entry(constants, formula.name[k]);
        if (constant && names_find(app_variables(r->app), constant->key) >= 0)
            return BAD_INPUT("'%s' is both a variable and the constant at %s; rename the constant",
                             constant->key, constant->place.text);
    }
    return DG2D_OK;
}

int warn_of_shadows(const Entry *entry, const Expression *expression, const char *const *names,
                    int count) {
    if (!expression) return DG2D_OK;
    SCRATCH(scratch);
    char *text;
    FORMAT(&scratch, text, "%s", entry->value);
    text = unquote(text);
    plain_arithmetic(text);
    return warn_of_hidden_names(entry->place.text, text, expression, names, count);
}

// A field of the config has failed to compile. The cause may be that it uses the solution.
static int refuse_field(const Reader *r) {
    char name[FORMULA_NAME_LENGTH + 1];
    if (sscanf(dg2d_error_message(), "unknown name '%100[^']", name) != 1) return DG2D_BAD_INPUT;
    const char *meant = symbol_meaning(name);
    if (names_find(app_variables(r->app), meant) < 0 && names_find(r->app->conserved, meant) < 0 &&
        names_find(r->app->derived, meant) < 0)
        return DG2D_BAD_INPUT;
    return BAD_INPUT("unknown name '%s': this key may depend on x, y, t, region and constants, but "
                     "not on the solution's %s; only [source] and [integral] can use the solution",
                     name, meant);
}

// Stores item k of a list. `number` gets its value, or NAN if it varies.
static int read_item(Reader *r, const Key *key, const char *text, void *value, int k,
                     double *number) {
    Expression **e;
    if (key->type == KEY_OF_SOLUTION) TRY(check_shadows(r, text));
    TRY(new_expression(r, &e));
    const char *of_source[MAX_SOURCE_FIELDS + 1] = {0};
    if (key->type == KEY_SOURCE) source_field_names(&r->c->problem.app, of_source);
    const int status = expression_compile(
        r->constants, text, key->type == KEY_OF_SOLUTION ? r->field_names : of_source, e);
    if (status == DG2D_BAD_INPUT && key->type == KEY_FIELD && r->app) return refuse_field(r);
    TRY(status);
    *number = expression_is_constant(*e) ? expression_value(*e) : NAN;
    if (!isnan(*number)) TRY(check_range(key, *number));
    if (key->type == KEY_FIELD || key->type == KEY_OF_SOLUTION || key->type == KEY_SOURCE)
        ((const Expression **)value)[k] = *e;
    else if (isnan(*number))
        return BAD_INPUT("must be a number: it cannot depend on x, y, t or region");
    else if (key->type == KEY_INT)
        ((int *)value)[k] = (int)round(*number);
    else if (key->type == KEY_LONG)
        ((int64_t *)value)[k] = (int64_t)round(*number);
    else
        ((double *)value)[k] = *number;
    return DG2D_OK;
}

static bool may_have_decimal_comma(const char *text) {
    for (const char *at = text; (at = strchr(at, ',')); at++)
        if (at > text && strspn(at - 1, DIGITS) && strspn(at + 1, DIGITS)) return true;
    return false;
}

// A point may stand in parentheses or brackets.
static int split_items(Pool *pool, char *text, int count, List *items) {
    size_t length = strlen(text);
    bool bracketed = count > 1 && length > 1 && text[0] == '[' && text[length - 1] == ']';
    if (bracketed) text[0] = '(', text[length - 1] = ')';
    TRY(list_split(pool, text, items));
    if (count > 1 && items->count == 1 && text[0] == '(' && text[length - 1] == ')') {
        text[length - 1] = '\0';
        TRY(list_split(pool, text + 1, items));
    }
    if (items->count == count) return DG2D_OK;
    const char *hint = items->count > count && may_have_decimal_comma(text)
                           ? "; write a decimal point, not a decimal comma"
                           : "";
    if (count == 1) return BAD_INPUT("takes one value, not a list of %d%s", items->count, hint);
    return BAD_INPUT("takes %d values with commas between them, not %d%s", count, items->count,
                     hint);
}

static int read_items(Reader *r, Entry *entry, const Key *key, char *text, void *value) {
    SCRATCH(scratch);
    List items;
    plain_arithmetic(text);
    TRY(split_items(&scratch, text, key_count(key), &items));
    Listing numbers = {""};
    bool is_constant = true, is_computed = false;
    for (int k = 0; k < items.count; k++) {
        double number;
        TRY(read_item(r, key, items.item[k], value, k, &number));
        char shown[32], *end;
        snprintf(shown, sizeof shown, "%.12g", number);
        listing_add(&numbers, shown);
        is_constant &= !isnan(number);
        is_computed |= strtod(items.item[k], &end) != number || *end;
    }
    if (is_constant && is_computed) FORMAT(r->pool, entry->resolved, "%s", numbers.text);
    return DG2D_OK;
}

static int read_outline(Reader *r, char *text, Outline *outline) {
    SCRATCH(scratch);
    static const Key COORDINATE = {.type = KEY_NUMBER};
    List points, items;
    plain_arithmetic(text);
    TRY(list_split(&scratch, text, &points));
    if (points.count < 3 || points.count > MAX_OUTLINE)
        return BAD_INPUT("takes from 3 to %d points, as in (0, 0), (1, 0), (0, 1); not %d",
                         MAX_OUTLINE, points.count);
    double(*vertex)[2], number;
    NEW(r->pool, vertex, points.count);
    for (int k = 0; k < points.count; k++) {
        int status = points.item[k][0] == '(' ? split_items(&scratch, points.item[k], 2, &items)
                                              : BAD_INPUT("write it as (x, y)");
        for (int d = 0; d < 2 && !status; d++)
            status = read_item(r, &COORDINATE, items.item[d], vertex[k], d, &number);
        if (status) return error_set("vertex %d: %s", k, dg2d_error_message()), status;
    }
    *outline = (Outline){points.count, (const double(*)[2])vertex};
    return DG2D_OK;
}

// Also days-hh:mm:ss, as Slurm writes it. Shorter forms mean different things to different people.
static int read_duration(const char *text, double *seconds) {
    static const double SECONDS[] = {86400, 3600, 60, 1};
    static const char AFTER[] = "-::";
    const char *at = text;
    *seconds = 0;
    for (int k = strchr(text, '-') ? 0 : 1; k < COUNT(SECONDS); k++) {
        char *end;
        size_t length = strspn(at, AFTER[k] ? DIGITS : DIGITS ".");
        *seconds += SECONDS[k] * strtod(at, &end);
        if (!length || end != at + length || *end != AFTER[k])
            return BAD_INPUT("write it as hh:mm:ss or days-hh:mm:ss, not '%.60s'", text);
        at = end + 1;
    }
    return *seconds > 0 ? DG2D_OK : BAD_INPUT("must be longer than 00:00:00");
}

// The entry keeps the absolute path, so that the config's text serves from any folder.
static int read_path(Reader *r, Entry *entry, const char *text, const char **path) {
    const char *base = entry->origin == FROM_FILE && *text != '/' ? r->folder : "";
    const char *home = getenv("HOME");
    if (home && !strncmp(text, "~/", 2)) base = home, text++;
    FORMAT(r->pool, *path, "%s%s", base, text);
    char *here = **path == '/' ? NULL : getcwd(NULL, 0);
    const char *absolute = here ? pool_format(r->pool, "%s/%s", here, *path) : *path;
    free(here);
    entry->value = absolute ? quote_if_needed(r->pool, absolute) : NULL;
    return entry->value ? DG2D_OK : DG2D_FAILED;
}

static int find_choice(const char *word, const char *const *choices, int *index) {
    Suggestion nearest = {.word = word};
    for (*index = 0; choices[*index]; ++*index)
        if (same_word(word, choices[*index])) return DG2D_OK;
    *index = -1;
    suggestion_offer_all(&nearest, choices);
    return BAD_INPUT("'%.60s' is none of %s%s", word, listing_of(choices).text,
                     suggestion_hint(&nearest));
}

static int read_switch(const char *word, bool *value) {
    static const char *const WORDS[] = {"off", "on", "no", "yes", "false", "true", "0", "1", NULL};
    int index;
    if (find_choice(word, WORDS, &index))
        return find_choice(word, (const char *const[]){"on", "off", NULL}, &index);
    *value = index % 2;
    return DG2D_OK;
}

static int read_keyword(Reader *r, const Key *key, const char *word, void *value) {
    int index;
    TRY(find_choice(word, key->choices, &index));
    if (key->type == KEY_FIELD) return store_constant(r, index, value);
    if (key->type == KEY_APP_CHOICE)
        *(double *)value = index;
    else
        memcpy(value, &index, sizeof index);
    return DG2D_OK;
}

static int convert(Reader *r, Entry *entry, const Key *key, void *value) {
    char *text;
    FORMAT(r->pool, text, "%s", entry->value);
    text = unquote(text);
    if (!*text) return BAD_INPUT("the value is missing");
    if (key->choices) return read_keyword(r, key, text, value);
    switch (key->type) {
    case KEY_SWITCH:
        return read_switch(text, value);
    case KEY_WORD:
        *(const char **)value = text;
        return DG2D_OK;
    case KEY_NAMES:
        return DG2D_OK;
    case KEY_PATH:
        return read_path(r, entry, text, value);
    case KEY_OUTLINE:
        return read_outline(r, text, value);
    case KEY_DURATION:
        return read_duration(text, value);
    default:
        return read_items(r, entry, key, text, value);
    }
}

int read_value(Reader *r, Entry *entry, const Key *key, void *value) {
    int status = convert(r, entry, key, value);
    if (status != DG2D_BAD_INPUT) return status;
    return MISTAKE(r, entry, "%s: %s", key->name, dg2d_error_message());
}
