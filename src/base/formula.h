// The syntax of expressions, and their functions. muparser evaluates them, but takes "0,5" and
// "x = 1" without complaint, so it is given only text that has been checked here.
#pragma once

#include <stdbool.h>

#include "base/pool.h"

enum { FORMULA_LENGTH = 10000, FORMULA_NESTING = 100, FORMULA_NAME_LENGTH = 100 };

typedef struct {
    char *text; // for muparser
    int names;
    char **name; // those that are no function calls, once each
} Formula;

int formula_scan(Pool *pool, const char *text, Formula *formula);

bool formula_is_name(const char *word);

// The name of function k, or NULL after the last.
const char *formula_function(int k);

// A muparser handle that knows the functions and nothing else.
void *formula_parser(void);
