#include "equations/freestream.h"

#include <math.h>

// M = U / c, with c^2 = gamma R T.
double freestream_speed(const Freestream *f) {
    return f->temperature > 0 && f->gamma > 0
               ? f->mach * sqrt(f->gamma * f->gas_constant * f->temperature)
               : 1;
}

static double temperature(const Freestream *f) {
    return f->temperature > 0 ? f->temperature
                              : 1 / (f->gamma * f->mach * f->mach) / f->gas_constant;
}

// p = rho R T
double freestream_density(const Freestream *f) {
    return f->pressure > 0 && f->gamma > 0 ? f->pressure / (f->gas_constant * temperature(f)) : 1;
}

static double pressure(const Freestream *f) {
    if (f->pressure > 0) return f->pressure;
    return f->temperature > 0 && f->gamma > 0 ? f->gas_constant * f->temperature
                                              : 1 / (f->gamma * f->mach * f->mach);
}

// The key `viscosity` is mu0 in mu = mu0 (T / T0)^(3/2) (T0 + S) / (T + S), and mu is rho U / Re.
static double viscosity(const Freestream *f) {
    const double t = temperature(f), t0 = f->sutherland[0], s = f->sutherland[1];
    const double law = t0 > 0 ? pow(t0 / t, 1.5) * (t + s) / (t0 + s) : 1;
    return law * freestream_density(f) * freestream_speed(f) / f->reynolds;
}

// A temperature that was given may be far from a room's, as in a hypersonic tunnel.
bool freestream_mixes_units(const Freestream *f) {
    const double s = f->sutherland[1], ratio = temperature(f) / s;
    const bool plausible = f->temperature > 0 ? ratio > 0.1 : ratio > 1.8 && ratio < 3;
    return (fabs(s - 110.4) < 1 || fabs(s - 198.7) < 1) && !plausible;
}

// The totals are isentropic:
// T0 / T = 1 + (gamma - 1) M^2 / 2, and p0 / p = (T0 / T)^(gamma / (gamma - 1)).
FreestreamValues freestream_values(const Freestream *f) {
    const double p = pressure(f), speed = freestream_speed(f), radians = f->alpha * M_PI / 180;
    const double heating = 1 + (f->gamma - 1) / 2 * f->mach * f->mach;
    return (FreestreamValues){{{"rho", freestream_density(f)},
                               {"u", speed * cos(radians)},
                               {"v", speed * sin(radians)},
                               {"p", p},
                               {"temperature", temperature(f)},
                               {"total-pressure", p * pow(heating, f->gamma / (f->gamma - 1))},
                               {"total-temperature", temperature(f) * heating},
                               {"mach", f->mach},
                               {"alpha", f->alpha},
                               {"angle", f->alpha},
                               {"viscosity", viscosity(f)}}};
}

// Roughly the logarithms of how many times a stagnation point raises the pressure and the density.
static double pressure_rise(const Freestream *f) {
    return log1p(f->gamma / 2 * f->mach * f->mach);
}

static double density_rise(const Freestream *f) {
    const double square = f->mach * f->mach;
    return log1p(square / (2 + (f->gamma - 1) / 2 * square));
}

bool freestreams_agree(const Freestream *a, const Freestream *b) {
    return a->mach == b->mach && freestream_speed(a) == freestream_speed(b) &&
           freestream_density(a) == freestream_density(b);
}

// The velocities over the stream's stay. The logarithms of the pressure and the density, over the
// stream's, grow as those rises do: that keeps both positive, and in slow flow it keeps the
// pressure coefficient.
void freestream_rescale(const Freestream *from, const Freestream *to, size_t nodes, double *u) {
    const double of_p = pressure_rise(to) / pressure_rise(from),
                 of_rho = density_rise(to) / density_rise(from);
    const double faster = freestream_speed(to) / freestream_speed(from);
    const double stream_p[2] = {pressure(from), pressure(to)};
    const double stream_rho[2] = {freestream_density(from), freestream_density(to)};
    for (; nodes; nodes--, u += 4) {
        const double old_p = (from->gamma - 1) * (u[3] - (u[1] * u[1] + u[2] * u[2]) / (2 * u[0]));
        const double vx = faster * u[1] / u[0], vy = faster * u[2] / u[0];
        const double rho = stream_rho[1] * pow(fabs(u[0] / stream_rho[0]), of_rho);
        const double p = stream_p[1] * pow(fabs(old_p / stream_p[0]), of_p);
        u[0] = rho, u[1] = rho * vx, u[2] = rho * vy;
        u[3] = p / (to->gamma - 1) + rho * (vx * vx + vy * vy) / 2;
    }
}
