// What the equations leave open on each connected component of the mesh: the level of a scalar or a
// pressure, the rigid motions of a solid or a plate, or the mass in a closed cavity.
//
// Each is a mode z against which no state changes the weak residual: z . R(u) is constant. The
// solution's amplitude z . M u then has to be prescribed.
// - If adding z to a state changes nothing either, the amplitude is 0, and z is projected out.
// - Otherwise z is a conserved total. A uniform source, which vanishes at the solution, draws it to
//   its initial mean (a mean-value constraint). Sources may give it partners: see partners.h.
#pragma once

#include "solve/system/connected.h"
#include "solve/system/system.h"

enum { MOMENTS = 3 };                                   // against 1, x and y
typedef double MomentWeights[MOMENTS * MAX_COMPONENTS]; // [moment][nc]

typedef struct {
    int component;           // the first that it involves
    double *function, *dual; // z, of norm 1 on a connected component or 0 there, and M z
    double *mean; // of a total, over its unit: [connected component], NAN where it is not held

    // If a total has partners, z is `function` plus these, and the source acts on `component`
    // alone.
    MomentWeights *weight; // [connected component]
    double *partners, *partners_dual;
    double *first_rate, *first_gross; // [connected component]: z . R at the start, and its terms
} Mode;

enum { MOST_MODES = 3 * MAX_COMPONENTS };

typedef struct NullSpace {
    ConnectedComponents connected;
    double *sum[3];    // [connected component], to work in
    int count, totals; // of the modes, by their kind
    double rate;       // at which the totals are drawn
    Mode mode[MOST_MODES], total[2 * MAX_COMPONENTS];

    bool checked;
    Problem refined; // with `finer`, once an imbalance may be the quadrature's
    Operator *finer;
} NullSpace;

// All but null_space_pin and null_space_shift are collective. These two overwrite the system's work
// states.
int null_space_find(System *system, NullSpace *modes);
int null_space_check_balance(System *system, NullSpace *modes, double t);

// For a steady system: finds its totals, and holds them as they are in x.
int null_space_find_totals(System *system, Vec x);
int null_space_copy_totals(const System *from, System *to); // to one of another order

// Lets go of the totals that a nonlinear source turns out to change, in the state x.
int null_space_review_totals(System *system, Vec x, bool *released);

// By how much a total's amplitude in u is above that of its mean, on each connected component.
void null_space_offsets(const System *system, const Mode *mode, const double *u, double *offset);

// Leaves in system->point_residual what a finer quadrature changes in the weak residual system->r
// of the state system->v.
int null_space_quadrature_error(System *system, NullSpace *modes, double t);

// For a total: z . r into modes->sum[0], and |z| . |r| into modes->sum[1].
void null_space_rate(const NullSpace *modes, const Mode *mode, const double *r);

// Adds the source that holds the totals, at the state u, to the weak residual r.
void null_space_pull(const System *system, const double *u, double *r);

// That source couples all cells. In a preconditioner this shift of a cell's component stands in.
double null_space_shift(const NullSpace *modes, int cell, int component);

// Takes the modes out of a function, or out of a weak residual.
void null_space_remove(const NullSpace *modes, double *u);
void null_space_balance(const NullSpace *modes, double *r);

// Makes the Jacobian regular, by springs in one cell of each connected component. Where it has a
// solution, the springs stay slack. `matrix` is an element matrix, with columns of so many rows.
void null_space_pin(const NullSpace *modes, int cell, size_t rows, double *matrix);

// For the searches. The first finds the connected components, once.
int null_space_connect(System *system);
int mode_allocate(System *system, int component, Mode *mode); // not collective

// Sets the dual. modes->sum[1] is left with the factors by which the function was scaled.
int mode_normalize(System *system, Mode *mode);
