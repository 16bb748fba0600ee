#include "cli/options.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/suggest.h"

Usage usage_of(const Syntax *syntax) {
    Usage usage;
    size_t used = snprintf(usage.text, sizeof usage.text, "%s\n", syntax->head);
    for (const Option *o = syntax->option; o->name && used < sizeof usage.text; o++) {
        char form[64];
        snprintf(form, sizeof form, "%s %s", o->name, o->value ? o->value : "");
        used +=
            snprintf(usage.text + used, sizeof usage.text - used, "\n  %-24s %s", form, o->help);
    }
    return usage;
}

bool is_option(const char *word) {
    return word[0] == '-' && !strchr("0123456789.", word[1]);
}

static int find_option(const Option *options, const char *word, int *index) {
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    Suggestion nearest = {.word = strcmp(name, "-h") ? name : "--help"};
    for (*index = 0; options[*index].name; ++*index) {
        if (!strcmp(options[*index].name, nearest.word)) return DG2D_OK;
        suggestion_offer(&nearest, options[*index].name);
    }
    return BAD_INPUT("unknown option '%s'%s", name,
                     suggestion_is_close(&nearest) ? suggestion_hint(&nearest)
                                                   : "; see dg2d --help");
}

int argument_take(const Syntax *syntax, char ***words, Argument *argument) {
    const char *word = *(*words)++, *equals = strchr(word, '='), *next = **words;
    *argument = (Argument){OPERAND, word};
    if (!is_option(word)) return DG2D_OK;
    TRY(find_option(syntax->option, word, &argument->option));
    const Option *option = &syntax->option[argument->option];
    argument->value = equals ? equals + 1 : NULL;
    if (!option->value) return equals ? BAD_INPUT("%s takes no value", option->name) : DG2D_OK;
    if (!equals && next && !is_option(next)) argument->value = *(*words)++;
    if (argument->value ? *argument->value : *option->value == '[') return DG2D_OK;
    const bool may_be_value =
        !equals && next && next[0] == '-' && next[1] != '-' && strcmp(next, "-o") != 0;
    if (may_be_value)
        return BAD_INPUT("%s needs a value; if that is '%s', write %s=%s", option->name, next,
                         option->name, next);
    return BAD_INPUT("%s needs a value: %s", option->name, option->value);
}

bool read_numbers(const char *text, int count, double *number) {
    for (int k = 0; k < count; k++) {
        char *end;
        number[k] = strtod(text, &end);
        if (end == text || !(fabs(number[k]) < 1e300)) return false;
        end += strspn(end, " ");
        if (*end != (k + 1 < count ? ',' : 0)) return false;
        text = end + 1;
    }
    return true;
}
