// Boundary values that move with time, in a restricted system's implicit steps.
#pragma once

#include "solve/implicit/integrator.h"

// Collective. Makes each stage start from the boundary values of its time, which its Newton steps
// then leave alone.
int moving_attach(Integrator *integrator);

// Collective. Solves Jacobian y = b, where x - y is to have moved from the boundary values of time
// `from` to those of the Jacobian's time. Overwrites b.
int moving_solve(Integrator *integrator, double from, Vec b, Vec y);
