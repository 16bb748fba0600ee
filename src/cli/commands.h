// The subcommands. Each gets the words after its name, with the runtime started, on all ranks of
// MPI_COMM_WORLD, and returns the same status on all of them; main prints the message.
#pragma once

#include "cli/options.h"

extern const Syntax MESH_SYNTAX, PLOT_SYNTAX, SAMPLE_SYNTAX;

int mesh_command(int argc, char **argv);
int plot_command(int argc, char **argv);
int sample_command(int argc, char **argv);
