// What steady and unsteady solves share of a SNES: the matrix-free Jacobian, the Krylov method,
// a preconditioner that is kept while it works, and a line search that keeps the state physical.
#pragma once

#include <petscsnes.h>

#include "solve/implicit/preconditioner.h"

// For the callbacks that PETSc makes. Our own message is kept.
#define TRY_IN_CALLBACK(call)                                                                      \
    do {                                                                                           \
        if (call) return PETSC_ERR_USER;                                                           \
    } while (0)

typedef struct {
    System *system;
    SNES snes; // not owned
    KSP ksp;
    Mat jacobian, matrix; // `matrix` is what PETSc's preconditioner sees; it is not owned
    Preconditioner preconditioner;
    bool pseudo_time;                      // the shift is not part of the function
    bool user_forcing, user_first_forcing; // -ksp_rtol, -snes_ksp_ew_rtol0
    bool unjudged;                         // a linear solve has been prepared since newton_judge
    Vec merit;

    // Since the preconditioner was built:
    int solves;
    int iterations;          // of the latest solve
    double pace;             // its iterations per digit
    double best_pace, waste; // iterations per digit, and those spent beyond that pace
    bool stale;              // anyone may set this

    int failures;     // of linear solves with a new preconditioner
    bool interrupted; // stays set

    // Of the latest step:
    double first_norm, last_norm; // of the linear solve's residual
    bool rose;                    // the latest step that was taken raised the norm
    bool solved;                  // the linear solve came near its tolerance
    bool broke_down;              // it met a value that is not finite, or its result is zero
    double fraction;              // of it that was taken; 0 if none

    double gain;   // the function's norm, pseudo-time included, after over before
    double change; // the largest of any unknown
} Newton;

// All of these are collective.

// Before the options are read. `newton` must not move. Destroy it even if this fails.
int newton_create(System *system, SNES snes, Newton *newton);

// After they are read; sets `matrix`.
int newton_configure(Newton *newton, double t, Vec x);

// The body of a Jacobian callback, once the system's shift is set. The linear solve is to reduce
// its residual by `forcing`.
int newton_linearize(Newton *newton, double t, Vec x, double forcing);

// system_equilibrate, with what that outdates. Not within a nonlinear solve.
int newton_equilibrate(Newton *newton, double t, Vec x, double shift);

// Takes account of the latest linear solve, once. Call it before reading how that went. (A KSP has
// only one hook after its solves, and SNES needs that for itself.)
int newton_judge(Newton *newton);

// Solves with the Jacobian of newton_linearize, outside SNES.
int newton_solve_linear(Newton *newton, Vec b, Vec y);

void newton_destroy(Newton *newton);

// Not collective. The memory of a system and its Newton solver, summed over the ranks.
double newton_bytes(const Problem *problem, const double cells[SHAPES], int ranks);
