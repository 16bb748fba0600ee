#include "base/formula.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "base/operation.h"
#include "base/suggest.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

static const Operation GROUP = {.name = FORMULA_GROUP};

bool formula_is_name(const char *word) {
    size_t length = strspn(word, LETTERS DIGITS);
    return strspn(word, LETTERS) && !word[length] && length <= FORMULA_NAME_LENGTH;
}

typedef enum { NO_COMPARISON, ORDERING, EQUALITY, INEQUALITY } Comparison;

typedef struct {
    const Operation *function;
    int commas, open_questions;
    bool in_logic;         // reading the right side of && or ||
    bool follows_test;     // and its left side was a comparison
    Comparison comparison; // the latest one in this operand
    const char *term;      // in the output: what has come since that, or since the operand began
} Level;

typedef struct {
    Pool *pool;
    Formula *formula;
    const char *text, *at;
    char *out;
    size_t repeated; // characters that chains of comparisons have added
    bool after_value;
    int depth;
    Level level[FORMULA_NESTING + 1];
} Scanner;

static void copy(Scanner *s, size_t length) {
    s->out = mempcpy(s->out, s->at, length);
    s->at += length;
}

static const char *skip_blanks(const char *at) {
    return at + strspn(at, " \t\r\n");
}

static int open_level(Scanner *s, const Operation *function) {
    if (s->depth == FORMULA_NESTING)
        return BAD_INPUT("parentheses are nested deeper than the limit of %d", FORMULA_NESTING);
    s->level[++s->depth] = (Level){.function = function};
    s->out = stpcpy(s->out, function->name);
    copy(s, 1);
    s->level[s->depth].term = s->out;
    return DG2D_OK;
}

static int add_name(Scanner *s, const char *name) {
    s->after_value = true;
    Formula *formula = s->formula;
    for (int k = 0; k < formula->names; k++)
        if (!strcmp(formula->name[k], name)) return DG2D_OK;
    FORMAT(s->pool, formula->name[formula->names], "%s", name);
    formula->names++;
    return DG2D_OK;
}

// From the parenthesis after dx or dy.
static int scan_derivative(Scanner *s, const char *along) {
    const char *field = skip_blanks(s->at + 1);
    const size_t length = strspn(field, LETTERS) ? strspn(field, LETTERS DIGITS) : 0;
    const char *end = skip_blanks(field + length);
    if (!length || length > FORMULA_NAME_LENGTH || *end != ')')
        return BAD_INPUT("%s() takes the name of one field, as in %s(u)", along, along);
    char name[FORMULA_NAME_LENGTH + sizeof "dx()"];
    snprintf(name, sizeof name, "%.2s(%.*s)", along, (int)length, field);
    s->out = mempcpy(stpcpy(stpcpy(s->out, along), FORMULA_JOINT), field, length);
    s->at = end + 1;
    return add_name(s, name);
}

static int refuse_negation(void) {
    return BAD_INPUT(
        "there is no 'not' or '!': write (...) == 0, and join conditions with && and ||");
}

// Whether that word, in any letter case, starts here.
static bool is_at_word(const char *at, const char *word) {
    const size_t length = strlen(word);
    return strspn(at, LETTERS DIGITS) == length && !strncasecmp(at, word, length);
}

static int scan_name(Scanner *s) {
    size_t length = strspn(s->at, LETTERS DIGITS);
    if (length > FORMULA_NAME_LENGTH)
        return BAD_INPUT("a name is longer than the limit of %d letters", FORMULA_NAME_LENGTH);
    char name[FORMULA_NAME_LENGTH + 1] = {0};
    memcpy(name, s->at, length);
    if (is_at_word(s->at, "not") && strspn(skip_blanks(s->at + length), LETTERS DIGITS "(."))
        return refuse_negation();
    if (*skip_blanks(s->at + length) == '(') {
        s->at = skip_blanks(s->at + length);
        static const char *const DERIVATIVES[] = {"dx", "dy", NULL};
        if (!strcmp(name, DERIVATIVES[0]) || !strcmp(name, DERIVATIVES[1]))
            return scan_derivative(s, name);
        Suggestion nearest = {.word = name};
        const Operation *f;
        for (int k = 0; (f = operation_function(k)); k++) {
            if (!strcmp(name, f->name)) return open_level(s, f);
            suggestion_offer(&nearest, f->name);
        }
        suggestion_offer_all(&nearest, DERIVATIVES);
        return BAD_INPUT("unknown function '%s'%s", name, suggestion_hint(&nearest));
    }
    copy(s, length);
    return add_name(s, name);
}

static size_t number_length(const char *at) {
    size_t whole = strspn(at, DIGITS), length = whole;
    if (at[length] == '.') length += 1 + strspn(at + length + 1, DIGITS);
    if (!whole && length < 2) return 0;
    if (!at[length] || !strchr("eEdD", at[length])) return length;
    size_t exponent = length + 1 + (at[length + 1] == '+' || at[length + 1] == '-');
    size_t digits = strspn(at + exponent, DIGITS);
    return digits ? exponent + digits : length;
}

size_t formula_value_length(const char *at) {
    return strspn(at, LETTERS) ? strspn(at, LETTERS DIGITS) : number_length(at);
}

static int scan_value(Scanner *s) {
    bool negative = false;
    for (; *s->at == '+' || *s->at == '-'; s->at = skip_blanks(s->at + 1))
        negative ^= *s->at == '-';
    if (negative) *s->out++ = '-';
    if (*s->at == '(') return open_level(s, &GROUP);
    if (strspn(s->at, LETTERS)) return scan_name(s);
    if (*s->at == '!') return refuse_negation();
    if (!*s->at) return BAD_INPUT("a value is missing at the end of the expression");
    size_t length = number_length(s->at);
    if (!length) return BAD_INPUT("expected a number or a name at '%.20s'", s->at);
    copy(s, length);
    for (char *c = s->out - length; c < s->out; c++)
        if (*c == 'd' || *c == 'D') *c = 'e'; // Fortran's exponent
    s->after_value = true;
    return DG2D_OK;
}

// muparser rounds constant operands of && and || to integers, so compare them with zero.
static void end_operand(Scanner *s, bool before_logic) {
    Level *level = &s->level[s->depth];
    if (level->follows_test && !level->comparison &&
        level->term + number_length(level->term + (*level->term == '-')) + (*level->term == '-') ==
            s->out)
        log_warning("in '%.100s', the number after && or || is compared with nothing: write each "
                    "comparison in full, as in region == 1 || region == 2",
                    s->text);
    if (level->in_logic || before_logic) s->out = stpcpy(s->out, "!=0");
    level->in_logic = before_logic;
    level->follows_test = before_logic && level->comparison;
    level->comparison = NO_COMPARISON;
}

// As in mathematics, a < b < c is a < b && b < c, and likewise a == b == c.
static int scan_comparison(Scanner *s, Comparison kind, size_t length) {
    Level *level = &s->level[s->depth];
    if (level->comparison == kind && kind != INEQUALITY) {
        const size_t middle = s->out - level->term;
        if ((s->repeated += middle) > FORMULA_LENGTH)
            return BAD_INPUT("the chains of comparisons are too long; name their parts in "
                             "[constants]");
        s->out = mempcpy(stpcpy(s->out, "&&"), level->term, middle);
    } else if (level->comparison) {
        log_warning("in '%.100s', the result of one comparison, 0 or 1, goes into the next: add "
                    "parentheses if that is meant, or else join them with &&",
                    s->text);
    }
    copy(s, length);
    level->comparison = kind, level->term = s->out;
    return DG2D_OK;
}

static int end_argument(const Level *level) {
    return level->open_questions ? BAD_INPUT("a '?' lacks its ':'") : DG2D_OK;
}

static int close_level(Scanner *s) {
    if (!s->depth) return BAD_INPUT("a ')' has no '(' before it");
    const Level *level = &s->level[s->depth--];
    const Operation *f = level->function;
    if ((f->unary && level->commas != 0) || (f->binary && level->commas != 1))
        return BAD_INPUT("%s takes %s, not %d", f->name,
                         f->unary ? "one argument (write a decimal point, not a decimal comma)"
                                  : "two arguments",
                         level->commas + 1);
    copy(s, 1);
    return end_argument(level);
}

static int scan_operator(Scanner *s) {
    Level *level = &s->level[s->depth];
    char c = *s->at;
    if (strchr("&|?:,)", c)) end_operand(s, c == '&' || c == '|');
    if (c == ')') return close_level(s);
    s->after_value = false;
    if (c == '<' || c == '>') return scan_comparison(s, ORDERING, 1 + (s->at[1] == '='));
    if ((c == '=' || c == '!') && s->at[1] == '=')
        return scan_comparison(s, c == '=' ? EQUALITY : INEQUALITY, 2);
    if ((c == '&' || c == '|') && s->at[1] == c) return copy(s, 2), level->term = s->out, DG2D_OK;
    if (c == '*' && s->at[1] == c) return s->at += 2, *s->out++ = '^', DG2D_OK;
    if (c == '=') return BAD_INPUT("an expression cannot hold '='; compare with '=='");
    if (c == '&' || c == '|' || is_at_word(s->at, "and") || is_at_word(s->at, "or"))
        return BAD_INPUT("write && for 'and', and || for 'or', at '%.20s'", s->at);
    if (c == '(' || strspn(s->at, LETTERS DIGITS "."))
        return BAD_INPUT("an operator such as '*' is missing before '%.20s'", s->at);
    if (!strchr("+-*/^?:,", c)) return BAD_INPUT("expected an operator at '%.20s'", s->at);
    if (c == ',') {
        if (level->function == &GROUP)
            return BAD_INPUT("unexpected ','; write a decimal point, not a decimal comma");
        level->commas++;
        TRY(end_argument(level));
    }
    level->open_questions += (c == '?') - (c == ':');
    if (level->open_questions < 0) return BAD_INPUT("a ':' has no '?' before it");
    copy(s, 1);
    if (strchr("?:,", c)) level->term = s->out;
    return DG2D_OK;
}

int formula_scan(Pool *pool, const char *text, Formula *formula) {
    size_t length = strlen(text);
    if (length > FORMULA_LENGTH)
        return BAD_INPUT("the expression is longer than the limit of %d characters; name its parts "
                         "in [constants]",
                         FORMULA_LENGTH);
    *formula = (Formula){0};
    NEW(pool, formula->text, 4 * length + 4 + (strpbrk(text, "<>=") ? FORMULA_LENGTH : 0));
    NEW(pool, formula->name, length / 2 + 1);
    Scanner s = {.pool = pool, .formula = formula, .text = text, .at = text, .out = formula->text};
    s.level[0] = (Level){.function = &GROUP, .term = s.out};
    while (*(s.at = skip_blanks(s.at)) || !s.after_value)
        TRY(s.after_value ? scan_operator(&s) : scan_value(&s));
    if (s.depth) return BAD_INPUT("a '(' is not closed");
    end_operand(&s, false);
    return end_argument(s.level);
}
