// Whether what enters a held total equals what leaves it.
#pragma once

#include "solve/system/system.h"

// Collective. At the solution x of a steady system: fails if a total cannot be steady, and warns if
// it nearly is.
int balance_check(System *system, Vec x);
