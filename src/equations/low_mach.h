// The typical Mach number of a built-in gas, which its fluxes need to keep slow flow accurate.
#pragma once

#include "equations/traits.h"

// What the initial and boundary values reach. Each member is a maximum, and starts at 0.
typedef struct {
    double u, v, rho, p, inverse_p;
    double quads;             // of the mesh
    double divergence, slope; // of the initial velocity, times the domain's size
} GasData;

// Takes in n values of the variable or boundary key of that name.
void gas_data_add(GasData *data, const char *name, const double *values, int n);

// Takes in the slopes[x or y][variable][n] of the initial state, times the domain's size.
void gas_data_add_slopes(GasData *data, const double *slopes, int n);

// The largest speed; without any, that which the range of the pressure gives a gas.
double gas_data_speed(const GasData *data);

// Sets the typical Mach number in `arg`, unless the user did. `stream_mach` is the free stream's,
// or 0. Returns a warning.
Remark gas_suit_data(const GasData *data, double stream_mach, bool steady, bool is_explicit,
                     double *arg);

// Why `arg` does not suit an explicit scheme.
Remark gas_explicit_refusal(const double *arg);

// In slow flow the energy equation is nearly the enthalpy times that of the mass. What is left of
// it is the entropy's, which single precision loses unless this is taken off first.
typedef struct {
    int row, other;
    double factor; // of the other equation; 0 for none
} RowOperation;
RowOperation gas_row_operation(const double *arg, const double *scale);

// Turns the correction off. Returns whether it was on.
bool gas_drop_correction(double *arg);
