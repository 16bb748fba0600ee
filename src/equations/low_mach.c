#include "equations/low_mach.h"

#include <stdio.h>
#include <string.h>

#include "equations/gas/args.h"

// Below this, a flux without the correction is worth a warning.
static const double SLOW_MACH = 0.05;

// For a steady gas that only sources can move; and the least, which rounding allows.
static const double UNKNOWN_MACH = 0.05, LEAST_MACH = 1e-3;

// Triangles lose far less accuracy than quads, and the whole correction triples their linear
// iterations.
static const double ON_TRIANGLES = 4;

void gas_data_add(GasData *data, const char *name, const double *values, int n) {
    const bool pressure = !strcmp(name, "p") || !strcmp(name, "total-pressure");
    double *most = !strcmp(name, "u")     ? &data->u
                   : !strcmp(name, "v")   ? &data->v
                   : !strcmp(name, "rho") ? &data->rho
                   : pressure             ? &data->p
                                          : NULL;
    for (int i = 0; i < n && most; i++) {
        *most = fmax(*most, fabs(values[i]));
        if (pressure && values[i] > 0) data->inverse_p = fmax(data->inverse_p, 1 / values[i]);
    }
}

void gas_data_add_slopes(GasData *data, const double *slopes, int n) {
    const double *along_x = slopes + n, *along_y = slopes + (size_t)5 * n; // of u, then v
    for (int i = 0; i < n; i++) {
        data->divergence = fmax(data->divergence, fabs(along_x[i] + along_y[n + i]));
        data->slope = fmax(data->slope, hypot(hypot(along_x[i], along_y[i]),
                                              hypot(along_x[n + i], along_y[n + i])));
    }
}

double gas_data_speed(const GasData *data) {
    if (data->u > 0 || data->v > 0 || data->rho == 0) return hypot(data->u, data->v);
    const double drop = data->p - 1 / data->inverse_p;
    return drop > 1e-12 * data->p ? sqrt(2 * drop / data->rho) : 0;
}

// The flux's impedance should be the data's own ratio of pressure to speed: rho u in a flow, but
// rho c in sound, which then stays uncorrected. The divergent part of a velocity will be sound too.
// A steady drop in pressure gives Bernoulli's speed.
static double typical_mach(const GasData *data, double gamma, bool steady) {
    const double mach = hypot(data->u, data->v) * sqrt(data->rho * data->inverse_p / gamma);
    const double drop = (data->p * data->inverse_p - 1) / gamma;
    const double sound = data->divergence / fmax(data->slope, hypot(data->u, data->v));
    if (!steady) return mach > 0 ? fmax(fmax(mach, drop / mach), sound) : 1;
    const double most = fmax(mach, sqrt(fmax(2 * drop, 0)));
    return most > 1e-7 ? most : UNKNOWN_MACH;
}

Remark gas_suit_data(const GasData *data, double stream_mach, bool steady, bool is_explicit,
                     double *arg) {
    Remark warning = {""};
    if (!isnan(arg[TYPICAL_MACH])) return warning;
    const double mach = typical_mach(data, arg[GAMMA], steady);
    // In steps, so that it does not depend on the details of the start.
    const double unit = stream_mach > 0 ? stream_mach : FULL_MACH,
                 rounded = unit * exp2(round(log2(mach / unit)));
    if (!is_explicit && arg[FLUX] != RUSANOV)
        arg[TYPICAL_MACH] = (data->quads > 0 ? 1 : ON_TRIANGLES) * fmax(rounded, LEAST_MACH);
    else if (mach < SLOW_MACH)
        snprintf(
            warning.text, sizeof warning.text,
            "at a Mach number of about %.2g the flux can damp the flow too much, and spoil the "
            "pressure. "
            "Only a steady or implicit scheme, with flux = roe or hllc, corrects that",
            mach);
    return warning;
}

Remark gas_explicit_refusal(const double *arg) {
    if (!(arg[TYPICAL_MACH] < FULL_MACH)) return (Remark){""};
    return (Remark){"[equations] typical-mach below 0.5 needs a steady or implicit scheme: the "
                    "correction would shorten explicit steps by the Mach number"};
}

RowOperation gas_row_operation(const double *arg, const double *scale) {
    enum { MASS = 0, ENERGY = 3 };
    const double enthalpy = arg[GAMMA] * scale[ENERGY] / scale[MASS];
    return (RowOperation){ENERGY, MASS, arg[TYPICAL_MACH] < FULL_MACH ? enthalpy : 0};
}

bool gas_drop_correction(double *arg) {
    if (!(arg[TYPICAL_MACH] < FULL_MACH)) return false;
    arg[TYPICAL_MACH] = FULL_MACH;
    return true;
}
