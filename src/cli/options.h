// A command's options: one table, for reading them and for its usage.
#pragma once

#include <stdbool.h>

typedef struct {
    const char *name;
    const char *value; // as the usage shows it, in brackets if it may be left out; NULL for none
    const char *help;
} Option;

#define SET_OPTION                                                                                 \
    { "--set", "SECTION.KEY=VALUE", "set or add one key of the config; an empty value removes it" }
#define HELP_OPTION                                                                                \
    { "--help", NULL, "print this" }

typedef struct {
    const char *head;     // of the usage
    const Option *option; // ends with a NULL name
} Syntax;

typedef struct {
    char text[2000];
} Usage;
Usage usage_of(const Syntax *syntax);

enum { OPERAND = -1 };

typedef struct {
    int option;        // in the table, or OPERAND
    const char *value; // or NULL
} Argument;

// Takes an operand, or an option and its value, off a list of words that ends with NULL.
int argument_take(const Syntax *syntax, char ***words, Argument *argument);

// A negative number is no option.
bool is_option(const char *word);

// Exactly so many finite numbers, with commas between them.
bool read_numbers(const char *text, int count, double *number);
