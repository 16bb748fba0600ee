// Fluxes between two states of a gas. Divisions and roots are what these cost, so they are few.
#pragma once

#include "state.h"

static const char *const GAS_FLUXES[] = {"roe", "rusanov", "hllc", NULL};

typedef struct {
    Gas l, r;
    double nx, ny;
    double ul, ur; // normal velocities
    double both;   // the product of the two volumes
} Jump;

// The density times the internal energy per volume.
DG2D_INLINE double impedance(const Gas *g) {
    return g->rho * g->energy - 0.5 * (g->mx * g->mx + g->my * g->my);
}

// A flux that needs no more than the normal velocities does not pay for the others.
DG2D_INLINE Jump jump_load(const dg2d_points *at, size_t i, size_t n, double gamma) {
    const double both = 1 / (at->u[i] * at->u_out[i]);
    Jump j = {.l = gas_with_volume(at->u + i, n, gamma, both * at->u_out[i]),
              .r = gas_with_volume(at->u_out + i, n, gamma, both * at->u[i]),
              .nx = at->normal[i],
              .ny = at->normal[n + i],
              .both = both};
    j.l.p = (gamma - 1) * impedance(&j.l) * j.l.volume;
    j.r.p = (gamma - 1) * impedance(&j.r) * j.r.volume;
    j.ul = (j.l.mx * j.nx + j.l.my * j.ny) * j.l.volume;
    j.ur = (j.r.mx * j.nx + j.r.my * j.ny) * j.r.volume;
    return j;
}

// wl F(left) + wr F(right) + cl left + cr right, along the normal.
DG2D_INLINE void combine_sides(const Jump *j, double wl, double wr, double cl, double cr, double *f,
                               size_t n) {
    const double a = wl * j->ul + cl, b = wr * j->ur + cr, pl = wl * j->l.p, pr = wr * j->r.p;
    f[0] = a * j->l.rho + b * j->r.rho;
    f[n] = a * j->l.mx + b * j->r.mx + (pl + pr) * j->nx;
    f[2 * n] = a * j->l.my + b * j->r.my + (pl + pr) * j->ny;
    f[3 * n] = a * j->l.energy + b * j->r.energy + pl * j->ul + pr * j->ur;
}

static void rusanov_flux(const dg2d_points *at, double *f) {
    const double gamma = at->arg[GAMMA], half_root = 0.5 * sqrt(gamma * (gamma - 1));
    DG2D_EACH_POINT (at) {
        const Jump j = jump_load(at, i, n, gamma);
        // In this form the root does not wait for the division.
        const double root = sqrt(
            dg2d_max(impedance(&j.l) * (j.r.rho * j.r.rho), impedance(&j.r) * (j.l.rho * j.l.rho)));
        const double half_speed =
            0.5 * dg2d_max(fabs(j.ul), fabs(j.ur)) + root * (half_root * j.both);
        combine_sides(&j, 0.5, 0.5, half_speed, -half_speed, f + i, n);
    }
}

// Harten's fix: |speed|, rounded off below `width` times the speed of sound.
DG2D_INLINE double rounded_speed(double speed, double width, double c, double inverse_c) {
    const double rounded = 0.5 * (speed * speed * inverse_c * (1 / width) + width * c);
    return fabs(speed) < width * c ? rounded : fabs(speed);
}

static void roe_flux(const dg2d_points *at, double *f) {
    const double gamma = at->arg[GAMMA];
    DG2D_EACH_POINT (at) {
        const Jump j = jump_load(at, i, n, gamma);
        const double rho = sqrt(j.l.rho * j.r.rho), total = 1 / (j.l.rho + j.r.rho + 2 * rho);
        const double wl = (j.l.rho + rho) * total, wr = (j.r.rho + rho) * total;
        const double u = wl * j.l.u + wr * j.r.u, v = wl * j.l.v + wr * j.r.v;
        const double h =
            wl * (j.l.energy + j.l.p) * j.l.volume + wr * (j.r.energy + j.r.p) * j.r.volume;
        const double un = u * j.nx + v * j.ny, c2 = (gamma - 1) * (h - 0.5 * (u * u + v * v));
        const double inverse_c = 1 / sqrt(c2), c = c2 * inverse_c;

        // The wide fix forbids expansion shocks; the narrow one keeps Newton's method smooth.
        const double fast = rounded_speed(un + c, 0.2, c, inverse_c);
        const double slow = rounded_speed(un - c, 0.2, c, inverse_c);
        const double flow = rounded_speed(un, 0.01, c, inverse_c);
        const double even = 0.5 * (fast + slow) - flow, odd = 0.5 * (fast - slow) * inverse_c;
        const double dp = j.r.p - j.l.p, dm = rho * (j.ur - j.ul);
        const double a = 0.5 * (even * dp * inverse_c * inverse_c + odd * dm);
        const double b = 0.5 * (odd * dp + even * dm);

        double mean[4];
        combine_sides(&j, 0.5, 0.5, 0.5 * flow, -0.5 * flow, mean, 1);
        f[i] = mean[0] - a;
        f[n + i] = mean[1] - a * u - b * j.nx;
        f[2 * n + i] = mean[2] - a * v - b * j.ny;
        f[3 * n + i] = mean[3] - a * h - b * un;
    }
}

// With Davis's wave speeds.
static void hllc_flux(const dg2d_points *at, double *f) {
    const double gamma = at->arg[GAMMA];
    DG2D_EACH_POINT (at) {
        const Jump j = jump_load(at, i, n, gamma);
        const double cl = sqrt(gamma * j.l.p * j.l.volume), cr = sqrt(gamma * j.r.p * j.r.volume);
        const double sl = dg2d_min(j.ul - cl, j.ur - cr), sr = dg2d_max(j.ul + cl, j.ur + cr);
        const double ml = j.l.rho * (sl - j.ul), mr = j.r.rho * (sr - j.ur);
        const double contact = (j.r.p - j.l.p + ml * j.ul - mr * j.ur) / (ml - mr);
        const double star_p = j.l.p + ml * (contact - j.ul);

        // The flux of the side that the edge is on, plus the jump across that side's wave.
        const double left = contact >= 0 ? 1 : 0, right = 1 - left;
        const double wave = contact >= 0 ? dg2d_min(sl, 0) : dg2d_max(sr, 0);
        const double share = wave / ((contact >= 0 ? sl : sr) - contact);
        const double un = left * j.ul + right * j.ur, p = left * j.l.p + right * j.r.p;
        const double carried = share * (contact - un), pushed = share * (star_p - p);
        double flux[4];
        combine_sides(&j, left, right, left * carried, right * carried, flux, 1);
        f[i] = flux[0];
        f[n + i] = flux[1] + pushed * j.nx;
        f[2 * n + i] = flux[2] + pushed * j.ny;
        f[3 * n + i] = flux[3] + share * (star_p * contact - p * un);
    }
}

static const char *gas_configure(dg2d_app *app, double *arg, const double *coef) {
    (void)coef;
    dg2d_callback *const fluxes[] = {roe_flux, rusanov_flux, hllc_flux};
    app->finv = fluxes[(int)arg[FLUX]];
    return arg[GAMMA] > 1 ? NULL : "gamma must be above 1";
}

#define GAS_KEYS                                                                                   \
    {.name = "gamma", .fallback = "1.4", .help = "the ratio of specific heats"},                   \
        {.name = "gas-constant",                                                                   \
         .fallback = "1",                                                                          \
         .flags = DG2D_POSITIVE,                                                                   \
         .help = "R in p = rho R T"},                                                              \
    {                                                                                              \
        .name = "flux", .choices = GAS_FLUXES, .help = "the flux between cells"                    \
    }
