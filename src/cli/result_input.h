// The result that a subcommand is given, with its equations.
#pragma once

#include "config/case.h"
#include "results/checkpoint/result.h"

typedef struct {
    Result *result; // its solution has the case's problem
    Case *c;
} ResultInput;

// Declares one that is closed at the end of the block.
#define RESULT_INPUT(name) ResultInput name __attribute__((cleanup(result_input_close))) = {0}

// Collective. Of a checkpoint; or of a .vtu frame or a .pvd, by the checkpoint beside it.
int result_input_open(const char *path, ResultInput *input);
void result_input_close(ResultInput *input);

// A run's directory stands for its result.
int result_path(Pool *pool, const char **path);
