// A config, read, checked and resolved.
#pragma once

#include <mpi.h>
#include <stdio.h>

#include "equations/freestream.h"
#include "mesh/recipe.h"
#include "results/settings.h"
#include "solve/stepper.h"

typedef enum {
    READ_ALL,
    READ_MESH,     // only the recipe: other sections may be missing
    READ_EQUATIONS // only the problem's app, arg, coefficients and discretization: for plots
} CaseScope;

typedef struct {
    const char *path; // read by rank 0; with `text`, only the name in messages
    const char *text; // or NULL
    int overrides;
    const char *const *override; // "SECTION.KEY=VALUE"
    CaseScope scope;
    bool test_module; // case_bind then refuses a module whose fluxes disagree
} CaseInput;

typedef struct Case {
    Pool pool;
    MPI_Comm comm;
    const char *name; // of the config file, without its folder and suffix
    const char *text; // a config of the same case: UTF-8, overrides applied, paths absolute

    MeshRecipe recipe;
    Problem problem;
    TimeSettings time;
    const Expression *initial[MAX_COMPONENTS]; // by variable, with [freestream]'s defaults
    const char *initial_file;                  // or NULL
    const char *initial_place, *divisor_place;
    MonitorSettings monitors;
    OutputSettings output;
    CheckpointSettings checkpoint;

    struct CaseDetails *details; // the reader's own
} Case;

// Collective. Checks all that needs no mesh, loads a module, and hands [petsc] to PETSc.
int case_read(MPI_Comm comm, const CaseInput *input, Case **c);

// Matches boundary names with the mesh's: sets problem.condition_of and the monitors' flags, and
// refuses what does not suit this mesh, and tries a module. Gives the same status on all ranks.
int case_bind(Case *c, const Part *part);

// Of those in [petsc], or with `all` of any that PETSc has.
int case_warn_of_unused_options(const Case *c, bool all);

// Its mach is 0 if the config has none.
const Freestream *case_freestream(const Case *c);

// For expressions that do not stand in the config.
const Constants *case_constants(const Case *c);

// Every setting, defaults included, through log_note.
void case_print(const Case *c);

// The reference page of all sections and keys, in Markdown.
void case_reference(FILE *out);

void case_destroy(Case *c);
