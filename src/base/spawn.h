// Running another program, without a shell.
#pragma once

#include "base/pool.h"

// Looks argv[0] up on PATH, runs it without input or MPI's variables, and waits. `output` gets
// its stdout and stderr. Fails only if it could not be run; a signal gives an exit_code of 128+n.
int spawn(Pool *pool, const char *const *argv, char **output, int *exit_code);
