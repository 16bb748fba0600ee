// What an app needs of the discretization and the solvers. This is the one place that reads that
// from its flags, masses and vectors, and that knows of plates, solids and pressures.
#pragma once

#include "dg2d/app.h"

// By the continuity of their functions: none, values, and gradients too.
typedef enum { SPACE_DG, SPACE_C0, SPACE_ARGYRIS } SpaceKind;

// A scalar, or the x and y of a vector.
typedef struct {
    int first, width; // among the components
    // How many functions may lie in the operator's null space, if no boundary fixes them. They are
    // the first so many of 1, x, y for a scalar, and of (1, 0), (0, 1), (-y, x) for a vector.
    int null_candidates;
} Unknown;

typedef struct {
    SpaceKind least_space;
    bool elliptic;     // has second or fourth derivatives
    bool fourth_order; // has the term of conforming/bending.h, beside its callbacks
    int degree_factor; // the integrands' degree that quadrature must reach, over the order
    bool coarse_space; // continuous functions hold its smooth errors, where diffusion leads
    bool flows;        // it is a fluid, whose forces have coefficients
    bool needs_direct; // no iterative preconditioner suits it

    // A multiplier has no time derivative, and its equation is a constraint on the others.
    bool constrained, multiplier[DG2D_MAX_COMPONENTS];
    bool linear_in[DG2D_MAX_COMPONENTS];

    int unknowns;
    Unknown unknown[DG2D_MAX_COMPONENTS];
} AppTraits;

// Of an app after its configure. It compares names, so keep the result for loops over cells.
AppTraits app_traits(const dg2d_app *app);

// Whether a boundary type lets nothing flow through it: a wall or a symmetry plane.
bool app_is_closed(const dg2d_app *app, int type);

// A built-in app may keep the variables of a vector divided by its first field, as a wave does by a
// speed that varies. That field must be positive and steady, and sources are for the variables.
// Returns its key if this component is kept so, else NULL.
const char *builtin_divisor(const dg2d_app *app, int component);

// Which of a boundary type's values prescribes du/dn, or -1.
int app_slope_value(const dg2d_app *app, int type);

// What the data of a constrained flow suggest: the largest speed, the mean acceleration, the
// domain's size, and the slowest rate at which the flow changes.
typedef struct {
    double speed, force, length, rate;
} FlowSizes;

// Sets the reference scales of the velocity and the pressure, unless the flow is at rest.
void app_flow_scales(const dg2d_app *app, FlowSizes sizes, double *scale);

// Words for the user; empty if there is nothing to say.
typedef struct {
    char text[400];
} Remark;

// Why the app cannot be solved in that space.
Remark app_space_refusal(const dg2d_app *app, SpaceKind space);

// Why that element will be inaccurate.
Remark app_element_warning(const dg2d_app *app, SpaceKind space, int order, bool has_quads);

// What it means that the data at time t are not orthogonal to a null vector of that component.
// `imbalance` is their net over their gross.
Remark app_imbalance_refusal(const dg2d_app *app, int component, double t, double imbalance);
