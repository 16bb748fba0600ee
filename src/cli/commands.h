// The subcommands. Each gets the words after its name, with the runtime started, on all ranks of
// MPI_COMM_WORLD, and returns the same status on all of them; main prints the message.
#pragma once

#include <stdbool.h>

int mesh_command(int argc, char **argv);
int plot_command(int argc, char **argv);

// Tells a config from a mesh file.
bool is_config(const char *path);
