// The equations with their data, and how to discretize them: all but the mesh.
#pragma once

#include "base/expression.h"
#include "equations/traits.h"

enum { MAX_COMPONENTS = DG2D_MAX_COMPONENTS };

typedef enum { VISCOUS_COMPACT, VISCOUS_LDG } ViscousScheme;

typedef struct {
    int type;   // in app.bcm
    int values; // of its keys, lists spelled out; an absent optional one is the constant NAN
    const Expression *value[DG2D_MAX_VALUES];
} Condition;

// The sources that use the solution. Their variables are those of source_field_names.
typedef struct {
    const Expression *term[MAX_COMPONENTS];
    bool any, nonlinear, uses_variables, uses_derived;
} Feedback;

// Adds mass strength (U - u), where U is the conserved state of the target.
typedef struct {
    const Expression *strength;               // NULL if there is no sponge
    const Expression *target[MAX_COMPONENTS]; // by variable
    const char *place;                        // in the config
} Sponge;

// Owns nothing. A NULL expression is 0.
typedef struct Problem {
    dg2d_app app;     // after its configure
    bool from_module; // so its callbacks may use t, and may have changed since a checkpoint
    double arg[DG2D_MAX_VALUES];
    int coefficients;
    const Expression *coefficient[DG2D_MAX_VALUES];
    const Expression *source[MAX_COMPONENTS]; // those that do not use the solution
    Feedback feedback;
    Sponge sponge;

    int conditions;
    const Condition *condition;
    const int *condition_of; // for each boundary of the mesh; -1 for a periodic one

    int order;
    int quadrature; // 0: twice the order
    ViscousScheme viscous;
    SpaceKind space;
    bool shocks;
    bool steady; // only the steady state is wanted
} Problem;

// For NULL-terminated lists, which may themselves be NULL. -1 if the name is not there.
int names_count(const char *const *names);
int names_find(const char *const *names, const char *name);

static inline const char *const *app_variables(const dg2d_app *app) {
    return app->variables ? app->variables : app->conserved;
}

static inline bool problem_is_builtin_gas(const Problem *problem) {
    return !problem->from_module && problem->app.flags & DG2D_GAS;
}

static inline bool problem_is_linear(const Problem *problem) {
    return problem->app.flags & DG2D_LINEAR && !problem->feedback.nonlinear;
}

static inline const char *problem_divisor(const Problem *problem, int component) {
    return problem->from_module ? NULL : builtin_divisor(&problem->app, component);
}

// The order of the space that holds the solution: P1-bubble's bubbles are cubic.
int problem_space_order(const Problem *problem);

// Between conserved components and variables, for at->n points in at->u.
void app_to_variables(const dg2d_app *app, const dg2d_points *at, double *variables);
void app_to_conserved(const dg2d_app *app, const dg2d_points *at, double *conserved);

bool expressions_use_time(const Expression *const *expression, int count);

// Whether any coefficient, source, sponge or boundary value does.
bool problem_uses_time(const Problem *problem);

// The coefficient fields as coef[field][at->n].
void problem_coefficients(const Problem *problem, const Samples *at, double *coef);
