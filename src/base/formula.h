// The syntax of expressions. muparser parses them, but takes "0,5" and
// "x = 1" without complaint, so it is given only text that has been checked here.
#pragma once

#include <stdbool.h>

#include "base/pool.h"

enum { FORMULA_LENGTH = 10000, FORMULA_NESTING = 100, FORMULA_NAME_LENGTH = 100 };

// Plain parentheses become calls of a function of this name.
#define FORMULA_GROUP "_"

// In the text for muparser, dx(u) is the name dx.u, which no user can write.
#define FORMULA_JOINT "."

typedef struct {
    char *text; // for muparser
    int names;
    char **name; // those that are no function calls, once each; a derivative is one, as "dx(u)"
} Formula;

int formula_scan(Pool *pool, const char *text, Formula *formula);

bool formula_is_name(const char *word);

// Of the name or number that starts here; 0 if none does.
size_t formula_value_length(const char *at);
