// MPI and PETSc: starting them, and turning PETSc's errors into ours.
#pragma once

#include "base/error.h"

// Starts whichever of the two the caller has not. `argv` holds PETSc's options, and may be NULL.
// Calls nest: the last runtime_stop ends what the first runtime_start began.
int runtime_start(int argc, char **argv);
int runtime_stop(void);

// Sets the error message from a PETSc error code, and returns our status for it.
int petsc_failure(int code);

#define TRY_PETSC(call)                                                                            \
    do {                                                                                           \
        int petsc_code = (int)(call);                                                              \
        if (petsc_code) return petsc_failure(petsc_code);                                          \
    } while (0)
