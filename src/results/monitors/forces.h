// [forces]: what the fluid does to a body, from the scheme's own boundary fluxes.
#pragma once

#include "base/total.h"
#include "dg/operator.h"
#include "dg/solution.h"
#include "results/settings.h"

enum { FORCE_READINGS = 11, FORCE_SUMS = 6 };
extern const char *const FORCE_NAMES[FORCE_READINGS];

typedef struct {
    int count;
    const ForcesSettings *settings;
    Operator *op;
    int momentum; // the component whose flux is the force along x
    Total (*total)[FORCE_SUMS];
} Forces;

int forces_create(Pool *pool, const Problem *problem, Operator *op, const MonitorSettings *settings,
                  Forces *forces);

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

// Collective. Cp and Cf in order along the wall.
int surface_write(const char *path, const Forces *forces, const ForcesSettings *body,
                  const Solution *solution);
