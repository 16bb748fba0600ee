// [forces]: what the fluid does to a body, from the scheme's own boundary fluxes.
#pragma once

#include "base/total.h"
#include "conforming/reactions.h"
#include "results/settings.h"

enum { FORCE_READINGS = 11, FORCE_SUMS = 6 };
extern const char *const FORCE_NAMES[FORCE_READINGS];

typedef struct {
    int count;
    const ForcesSettings *settings;
    Operator *op;
    Reactions *reactions; // with a continuous space
    int momentum;         // the component whose flux is the force along x
    Total (*total)[FORCE_SUMS];
} Forces;

// Collective. `duration` is about that of the run, and 0 if it is steady. Destroy the forces even
// if this fails.
int forces_create(Pool *pool, const Solution *solution, Operator *op, double duration,
                  const MonitorSettings *settings, Forces *forces);
void forces_destroy(Forces *forces);

// Collective. Visits this rank's boundary edges, with the fluxes that make up forces.
void forces_visit(const Forces *forces, const Solution *solution,
                  void (*visit)(const EdgeFlux *flux, void *context), void *context);

// Collective. values[force][FORCE_READINGS].
void forces_measure(const Forces *forces, const Solution *solution, double *values);

// The force per length on the body at a point of an edge. The free stream's pressure is taken off,
// which changes nothing for a closed body.
typedef struct {
    double pressure[2], viscous[2];
} Traction;
Traction traction_at(const Forces *forces, const ForcesSettings *body, const EdgeFlux *flux, int i);

static inline double dynamic_pressure(const ForcesSettings *body) {
    return 0.5 * body->density * body->speed * body->speed;
}

// Collective. Cp, Cf and the app's surface fields, in order along the wall.
int surface_write(const char *path, const Forces *forces, const ForcesSettings *body,
                  const Solution *solution);
