// The discrete equations at one order, as SNES and TS see them:
//
//     F(t, x, xdot) = W (M xdot - R(u, t) / unit),    u = unit x.
//
// R is the weak residual and M the mass matrix, times app.mass. `unit` is about each component's
// reference scale, and W is a weight for each row. At first W makes the 2-norm of F about the L2
// norm of du/dt; system_equilibrate changes that. Only this module knows how the unknowns x relate
// to a function of the space; the rest sees Vecs and Mats.
#pragma once

#include <petscmat.h>

#include "dg/discretization.h"
#include "dg/jacobian.h"
#include "solve/effort.h"
#include "solve/linear/assembly.h"

typedef struct {
    Pool pool;
    Discretization *discretization; // not owned; its order may be above the system's
    Solution *solution;             // these two are the discretization's
    const double *scale;
    Effort *effort; // not owned
    const Problem *problem;
    const Space *space;
    MPI_Comm comm;
    Operator *op;
    AppTraits traits;
    bool linear, steady;
    double *unit, *per_unit, *mass; // for each value of a cell; per_unit is 1 / unit
    double *weight;                 // for each value of the space: W
    double *node_area, *aspect;     // [cell]: its area over its nodes, and its aspect ratio
    double *u, *r, *v;              // states to work in
    struct NullSpace *null_space;
    struct Restriction *restriction; // NULL if solutions may be any function of the space

    // The Jacobian is dF/dx + shift dF/dxdot, with a shift for each cell, at this point:
    double time, *shift;
    bool shifted; // some shift on some rank is not zero
    double *point, *point_residual, point_size;

    Problem compact; // with `compact_op`, if the problem's own stencil is wider
    Operator *compact_op;
    double *cell_mass, *element_matrix; // the second is what system_jacobian visits
    Assembly assembly;
} System;

// All of these are collective.

// After the scales are known.
int system_create(Discretization *discretization, int order, bool steady, Effort *effort,
                  System **system);
void system_destroy(System *system);

int system_vector(const System *system, Vec *x);

// Between unknowns and functions of the system's space.
int system_expand(const System *system, Vec x, double *u);
int system_restrict(const System *system, const double *u, Vec x);

// xdot may be NULL, for zero.
int system_function(System *system, double t, Vec x, Vec xdot, Vec f);

// The residual that users see: the scaled L2 norm of du/dt.
int system_norm(System *system, double t, Vec x, double *norm);

// By how much that norm can be off because x is rounded; or the 2-norm of F, if `of_function`.
// Each value's own error is left in system->r.
int system_rounding(System *system, double t, Vec x, bool of_function, double *level);

// Sets W so that F is about the change of x that each cell asks for: its residual times its own
// time scale. Otherwise thin cells rule the norm, and hide the residual of all others. `shift` is
// the rate that a time step adds. An assembled matrix is then out of date.
int system_equilibrate(System *system, double t, Vec x, double shift);

// The largest fraction, up to 1, of the step to x - y that keeps app.positive well above zero.
int system_admissible(System *system, double t, Vec x, Vec y, double *fraction);

// With shocks = on: the same for each cell on its own, and for its mean alone. It changes y.
int system_shorten_step(System *system, double t, Vec x, Vec y);

// With shocks = on: limits x to keep app.positive above zero, which works if its cell means are.
int system_limit(System *system, double t, Vec x, bool *positive);

// Each cell's spectral radius at x. `rate` has room for the part's cells.
int system_spectral_radii(System *system, double t, Vec x, SpectralRadius *rate);

// Fixes the point of the Jacobian. Set `shift` and `shifted` before.
int system_linearize(System *system, double t, Vec x);

// y = Jacobian v, by a difference of residuals.
int system_multiply(System *system, Vec v, Vec y);

// y += factor shift dF/dxdot v.
int system_add_inertia(System *system, double factor, Vec v, Vec y);

// The Jacobian's element matrices, without W, and with a stand-in for the mean-value
// constraints. `compact` asks for one that couples only neighbours: for LDG, that of the compact
// scheme.
int system_jacobian(System *system, bool compact, JacobianVisitor *visit, void *context);

// Divides by W.
int system_unweight(const System *system, Vec f, double *weak);

// The Jacobian as a matrix, but for the mean-value constraints. The system owns it; system_assemble
// fills it.
int system_matrix(System *system, Mat *matrix);
int system_assemble(System *system);

// The one place where the residual of a state is evaluated.
void system_evaluate(System *system, double *u, double t, bool weak, double *r);

// The step of a difference of residuals, over the size of the unknowns.
double system_difference_step(const System *system);

// A number in [-1, 1) for a value of a cell, whatever the partition.
double system_noise(const System *system, int cell, size_t value);

static inline int system_cells(const System *system) {
    return system->space->part->cells;
}

static inline size_t cell_values(const Space *space, int cell) {
    return cell_offset(space, cell + 1) - cell_offset(space, cell);
}
