// The DG right-hand side: mass du/dt = R(u, t), with the inverse mass matrix applied in R.
#pragma once

#include "dg/problem.h"
#include "dg/space.h"

typedef struct Operator Operator;

// Collective. The space's order counts, not the problem's, so that a solver can make lower ones.
int operator_create(const Problem *problem, const Space *space, Operator **op);
void operator_destroy(Operator *op);

// An argument called `u` below is a function of the space followed by room for ghost faces, which
// the operator overwrites. This is the length of such an array.
size_t operator_state_size(const Operator *op);

// Collective, and cannot fail: a bad state gives NAN. r needs no ghost room, and must not be u.
void operator_apply(Operator *op, double *u, double t, double *r);

// The same without the inverse mass matrix: the weak residual, r_i = integral of R phi_i.
void operator_apply_weak(Operator *op, double *u, double t, double *r);

// Not collective. The mass matrix times v, which needs ghost room but no values there.
void operator_apply_mass(Operator *op, const double *v, double *product);

// Collective. Fills u's ghost room with the neighbours' edge nodes.
void operator_exchange(Operator *op, double *u);

// Reference scales of the components, for the steps of finite differences. At first they are 1.
void operator_set_scales(Operator *op, const double *scale);

// With shocks = on: an artificial viscosity at each cell's corners, continuous across cells and
// ranks. It acts on all components, and nothing passes through a boundary. At first it is 0.
void operator_set_viscosity(Operator *op, const double (*viscosity)[MAX_EDGES]);

// An estimate of an operator's memory for this many triangles and quads.
double operator_bytes(const Problem *problem, const double cells[SHAPES]);

// Each cell's estimate of the spectral radius of dR/du, split into its two causes; a stiff source
// counts as diffusion. With it, what the accuracy of sources needs to know. Collective.
typedef struct {
    double waves, diffusion; // each a rate, 1/time
    // 0 without sources: |dS/du|, and the largest |S| and |u|, over the reference scales.
    double reaction, source, size;
} SpectralRadius;
void operator_spectral_radii(Operator *op, const double *u, double t, SpectralRadius *radius);

// What each cell's `waves` and `diffusion` would be with a speed and a diffusivity of 1.
void operator_unit_radii(const Operator *op, double (*radius)[2]);

// The scheme's own fluxes through one boundary edge, along the normal that leaves the domain.
typedef struct {
    int cell, edge, boundary;
    int n;                            // points, in the edge's counterclockwise order
    const double *x, *normal;         // [2][n]
    const double *weight;             // [n]: lengths that sum to the edge's
    const double *inviscid, *viscous; // [nc][n]
    const double *state;              // [nc][n]: fvisub's, if there are viscous terms
} EdgeFlux;

// Collective. Visits each of this rank's edges that has a boundary condition.
void operator_boundary_fluxes(Operator *op, double *u, double t,
                              void (*visit)(const EdgeFlux *flux, void *context), void *context);
