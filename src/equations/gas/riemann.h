// Fluxes between two states of a gas. Divisions and roots are what these cost, so they are few.
// The left state is this side's, F is the flux along the normal, and [a] = a(right) - a(left).
#pragma once

#include "boundary.h"

static const char *const GAS_FLUXES[] = {"roe", "rusanov", "hllc", NULL};

typedef struct {
    Gas l, r;
    double nx, ny;
    double ul, ur; // normal velocities
} RiemannProblem;

// A root or a division takes long, and a processor looks only so far ahead for other work. So a
// flux is several loops, each of which ends with these, and leaves them to the next in a table of
// [row][point]. Its first rows hold the two sides.
enum { INVERSE_RHOS, LEFT_P, RIGHT_P, LEFT_UN, RIGHT_UN, SIDE_ROWS };

// Needs the row INVERSE_RHOS.
DG2D_INLINE RiemannProblem riemann_load(const dg2d_points *at, size_t i, size_t n, double gamma,
                                        const double *table) {
    const double inverse_rhos = table[INVERSE_RHOS * n + i];
    RiemannProblem j = {.l = gas_with_inverse_rho(at->u + i, n, gamma, inverse_rhos * at->u_out[i]),
                        .r = gas_with_inverse_rho(at->u_out + i, n, gamma, inverse_rhos * at->u[i]),
                        .nx = at->normal[i],
                        .ny = at->normal[n + i]};
    j.ul = j.l.u * j.nx + j.l.v * j.ny, j.ur = j.r.u * j.nx + j.r.v * j.ny;
    return j;
}

DG2D_INLINE void riemann_keep(const RiemannProblem *j, size_t i, size_t n, double *table) {
    table[LEFT_P * n + i] = j->l.p, table[RIGHT_P * n + i] = j->r.p;
    table[LEFT_UN * n + i] = j->ul, table[RIGHT_UN * n + i] = j->ur;
}

// A loop that needs no more than what was kept does not pay for the rest.
DG2D_INLINE RiemannProblem riemann_recall(const dg2d_points *at, size_t i, size_t n, double gamma,
                                          const double *table) {
    RiemannProblem j = riemann_load(at, i, n, gamma, table);
    j.l.p = table[LEFT_P * n + i], j.r.p = table[RIGHT_P * n + i];
    j.ul = table[LEFT_UN * n + i], j.ur = table[RIGHT_UN * n + i];
    return j;
}

// wl F(left) + wr F(right) + cl left + cr right, along the normal.
DG2D_INLINE void combine_sides(const RiemannProblem *j, double wl, double wr, double cl, double cr,
                               double *f, size_t n) {
    const double a = wl * j->ul + cl, b = wr * j->ur + cr, pl = wl * j->l.p, pr = wr * j->r.p;
    f[0] = a * j->l.rho + b * j->r.rho;
    f[n] = a * j->l.mx + b * j->r.mx + (pl + pr) * j->nx;
    f[2 * n] = a * j->l.my + b * j->r.my + (pl + pr) * j->ny;
    f[3 * n] = a * j->l.energy + b * j->r.energy + pl * j->ul + pr * j->ur;
}

// (F(left) + F(right)) / 2 - s [U] / 2, with s = max |un| + max c (Rusanov 1961).
// It is written in halves, which spares products. The first loop leaves 1 / (2 rho) and
// p / (gamma - 1) of each side in f, so that the root does not wait for the division.
static void rusanov_flux(const dg2d_points *at, double *f) {
    const double gamma = at->arg[GAMMA], to_speed = sqrt(0.5 * gamma * (gamma - 1));
    DG2D_EACH_POINT (at) {
        const double *l = at->u + i, *r = at->u_out + i;
        const double both = 0.5 / (l[0] * r[0]), vl = both * r[0], vr = both * l[0];
        const double el = l[3 * n] - (l[n] * l[n] + l[2 * n] * l[2 * n]) * vl;
        const double er = r[3 * n] - (r[n] * r[n] + r[2 * n] * r[2 * n]) * vr;
        f[i] = vl, f[n + i] = vr, f[2 * n + i] = el, f[3 * n + i] = er;
    }
    DG2D_EACH_POINT (at) {
        const double *l = at->u + i, *r = at->u_out + i, nx = at->normal[i], ny = at->normal[n + i];
        const double vl = f[i], vr = f[n + i], el = f[2 * n + i], er = f[3 * n + i];
        const double root = sqrt(dg2d_max(el * vl, er * vr));
        const double ul = (l[n] * nx + l[2 * n] * ny) * vl, ur = (r[n] * nx + r[2 * n] * ny) * vr;
        const double s = dg2d_max(fabs(ul), fabs(ur)) + to_speed * root;
        const double a = ul + s, b = ur - s, p = 0.5 * (gamma - 1) * (el + er);
        f[i] = a * l[0] + b * r[0];
        f[n + i] = p * nx + a * l[n] + b * r[n];
        f[2 * n + i] = p * ny + a * l[2 * n] + b * r[2 * n];
        f[3 * n + i] = (gamma - 1) * (el * ul + er * ur) + a * l[3 * n] + b * r[3 * n];
    }
}

// An upwind flux has the pressure -rho c [un] / 2 and the mass flux -[p] / (2 c), where slow flow
// has pressures of rho u^2. So the first is multiplied by about the Mach number M, and the second
// divided by it (Guillard and Viozat 1999). The typical M bounds that where the gas stagnates.
// The factor is the root of x (2 - x), with x = (M^2 + typical^2) / FULL_MACH^2: it joins 1
// smoothly.
DG2D_INLINE double low_mach_factor(const RiemannProblem *j, double inverse_c2, double typical) {
    const double speed2 =
        0.5 * (j->l.u * j->l.u + j->l.v * j->l.v + j->r.u * j->r.u + j->r.v * j->r.v);
    const double x =
        dg2d_min((speed2 * inverse_c2 + typical * typical) * (1 / (FULL_MACH * FULL_MACH)), 1);
    return sqrt(x * (2 - x));
}

// An app may ask for only a share of that division.
#ifndef LOW_MACH_MASS_SHARE
#define LOW_MACH_MASS_SHARE 1
#endif

DG2D_INLINE double mass_factor(double factor) {
    return 1 + LOW_MACH_MASS_SHARE * (1 / factor - 1);
}

// Steady and implicit runs, which have a typical Mach number, get the corrections of this file. An
// open boundary does not: it would reflect sound.
static bool is_corrected(const dg2d_points *at) {
    return !isnan(at->arg[TYPICAL_MACH]) && (!at->bcs || slips(at->bcm) || at->bcm == WALL);
}

// |speed|, but (speed^2 + width^2) / (2 width) below the width (Harten 1983).
DG2D_INLINE double entropy_fix(double speed, double width) {
    const double lack = dg2d_max(width - fabs(speed), 0);
    return fabs(speed) + lack * lack * (0.5 / width);
}

// Where two states draw apart, Roe's flux can empty a cell (Einfeldt, Munz, Roe and Sjoegreen
// 1991). An explicit step is then tried again, but a steady state would be a vacuum. So from a jump
// in the normal velocity of 0.1 c on, all waves are damped more and more like the fastest.
DG2D_INLINE double rusanov_share(double jump_over_c) {
    const double excess = dg2d_max(jump_over_c * jump_over_c - 0.01, 0);
    return excess * excess / (excess * excess + 0.01);
}

enum { MEAN_RHO = SIDE_ROWS, MEAN_U, MEAN_V, MEAN_H, MEAN_C, INVERSE_C2, WEIGHT, ROE_ROWS };

// Roe's (1981) mean weights each side by the root of its density.
DG2D_INLINE void roe_means(const dg2d_points *at, double *table) {
    const double gamma = at->arg[GAMMA];
    DG2D_EACH_POINT (at) {
        const double l = at->u[i], r = at->u_out[i], rho = sqrt(l * r), sum = l + r + 2 * rho;
        const double inverse = 1 / (l * r * sum);
        table[MEAN_RHO * n + i] = rho;
        table[INVERSE_RHOS * n + i] = inverse * sum, table[WEIGHT * n + i] = inverse * (l * r);
    }
    DG2D_EACH_POINT (at) {
        const RiemannProblem j = riemann_load(at, i, n, gamma, table);
        double *mean = table + i;
        const double wl = (j.l.rho + mean[MEAN_RHO * n]) * mean[WEIGHT * n],
                     wr = (j.r.rho + mean[MEAN_RHO * n]) * mean[WEIGHT * n];
        const double u = wl * j.l.u + wr * j.r.u, v = wl * j.l.v + wr * j.r.v;
        const double h = wl * j.l.inverse_rho * (j.l.energy + j.l.p) +
                         wr * j.r.inverse_rho * (j.r.energy + j.r.p);
        const double c2 = (gamma - 1) * (h - 0.5 * (u * u + v * v));
        riemann_keep(&j, i, n, table);
        mean[MEAN_U * n] = u, mean[MEAN_V * n] = v, mean[MEAN_H * n] = h;
        mean[MEAN_C * n] = sqrt(c2), mean[INVERSE_C2 * n] = 1 / c2;
    }
}

// (F(left) + F(right)) / 2 - |A| [U] / 2, where A = dF/dU at Roe's mean (Toro 2009, chapter 11).
// Summed over the waves,
//
//     |A| [U] / 2 = |un| [U] / 2 + a (1, u, v, h) + b (0, nx, ny, un),
//
// where a and b hold what the sound waves un + c and un - c add.
DG2D_INLINE void roe(const dg2d_points *at, bool corrected, double *f) {
    const double gamma = at->arg[GAMMA], typical = at->arg[TYPICAL_MACH];
    _Alignas(64) double table[ROE_ROWS * at->n];
    roe_means(at, table);
    DG2D_EACH_POINT (at) {
        const RiemannProblem j = riemann_recall(at, i, n, gamma, table);
        const double *mean = table + i, u = mean[MEAN_U * n], v = mean[MEAN_V * n];
        const double c = mean[MEAN_C * n], inverse_c = c * mean[INVERSE_C2 * n];
        const double un = u * j.nx + v * j.ny, mach = un * inverse_c;

        // Speeds over c. The wide fix forbids expansion shocks; the narrow one keeps Newton's
        // method smooth.
        double fast = entropy_fix(mach + 1, 0.2), slow = entropy_fix(mach - 1, 0.2);
        const double factor = corrected ? low_mach_factor(&j, mean[INVERSE_C2 * n], typical) : 1;
        double flow = entropy_fix(mach, 0.01 * factor);
        if (corrected) {
            const double jump = (j.ur - j.ul) * inverse_c, share = rusanov_share(jump);
            const double most = sqrt(mach * mach + 0.01) + 1 + 0.5 * fabs(jump);
            fast += share * (most - fast), slow += share * (most - slow),
                flow += share * (most - flow);
        }
        const double even = 0.25 * (fast + slow) - 0.5 * flow, odd = 0.25 * (fast - slow);
        const double mass = corrected ? mass_factor(factor) : 1;
        const double dp = j.r.p - j.l.p, dm = mean[MEAN_RHO * n] * (j.ur - j.ul);
        const double a = even * dp * inverse_c * mass + odd * dm;
        const double b = odd * dp + factor * even * c * dm;

        double flux[4];
        combine_sides(&j, 0.5, 0.5, 0.5 * flow * c, -0.5 * flow * c, flux, 1);
        f[i] = flux[0] - a;
        f[n + i] = flux[1] - a * u - b * j.nx;
        f[2 * n + i] = flux[2] - a * v - b * j.ny;
        f[3 * n + i] = flux[3] - a * mean[MEAN_H * n] - b * un;
    }
}

static void roe_flux(const dg2d_points *at, double *f) {
    is_corrected(at) ? roe(at, true, f) : roe(at, false, f);
}

// F_K + s_K (U*_K - U_K), where K is the side of the contact that the edge is on (Toro, Spruce and
// Speares 1994; Toro 2009, chapter 10). The outer waves have Davis's (1988) speeds
// s_l = min(un - c) and s_r = max(un + c). With m_K = rho_K (s_K - un_K), the contact has
//
//     s* = ([p] + m_l un_l - m_r un_r) / (m_l - m_r),    p* = p_l + m_l (s* - un_l),
//     U*_K = ((s_K - un_K) U_K + (0, (p* - p_K) n, p* s* - p_K un_K)) / (s_K - s*).
DG2D_INLINE void hllc(const dg2d_points *at, bool corrected, double *f) {
    const double gamma = at->arg[GAMMA], typical = at->arg[TYPICAL_MACH];
    enum { LEFT_C = SIDE_ROWS, RIGHT_C, LEFT_S, RIGHT_S, CONTACT, ROWS };
    _Alignas(64) double table[ROWS * at->n];
    DG2D_EACH_POINT (at) table[INVERSE_RHOS * n + i] = 1 / (at->u[i] * at->u_out[i]);
    DG2D_EACH_POINT (at) {
        const RiemannProblem j = riemann_load(at, i, n, gamma, table);
        riemann_keep(&j, i, n, table);
        table[LEFT_C * n + i] = sqrt(gamma * j.l.p * j.l.inverse_rho);
        table[RIGHT_C * n + i] = sqrt(gamma * j.r.p * j.r.inverse_rho);
    }
    DG2D_EACH_POINT (at) {
        const RiemannProblem j = riemann_recall(at, i, n, gamma, table);
        const double cl = table[LEFT_C * n + i], cr = table[RIGHT_C * n + i];
        const double sl = dg2d_min(j.ul - cl, j.ur - cr), sr = dg2d_max(j.ul + cl, j.ur + cr);
        const double ml = j.l.rho * (sl - j.ul), mr = j.r.rho * (sr - j.ur);
        table[LEFT_S * n + i] = sl, table[RIGHT_S * n + i] = sr;
        table[CONTACT * n + i] = (j.r.p - j.l.p + ml * j.ul - mr * j.ur) / (ml - mr);
    }
    DG2D_EACH_POINT (at) {
        const RiemannProblem j = riemann_recall(at, i, n, gamma, table);
        const double *kept = table + i, sl = kept[LEFT_S * n], sr = kept[RIGHT_S * n];
        const double ml = j.l.rho * (sl - j.ul), mr = j.r.rho * (sr - j.ur);
        const double contact = kept[CONTACT * n], star_p = j.l.p + ml * (contact - j.ul);

        // The flux of the side that the edge is on, plus the jump across that side's wave.
        const double left = contact >= 0 ? 1 : 0, right = 1 - left;
        const double wave = contact >= 0 ? dg2d_min(sl, 0) : dg2d_max(sr, 0);
        const double ratio = wave / ((contact >= 0 ? sl : sr) - contact);
        const double un = left * j.ul + right * j.ur, p = left * j.l.p + right * j.r.p;
        const double carried = ratio * (contact - un), pushed = ratio * (star_p - p);
        double flux[4];
        combine_sides(&j, left, right, left * carried, right * carried, flux, 1);
        if (corrected) {
            // p* holds m_l m_r [un] / (m_r - m_l), and s* holds [p] / (m_l - m_r).
            const double factor =
                low_mach_factor(&j, 1 / (kept[LEFT_C * n] * kept[RIGHT_C * n]), typical);
            const double pressure = (factor - 1) * ml * mr * (j.ur - j.ul) / (mr - ml);
            const double velocity = (mass_factor(factor) - 1) * (j.r.p - j.l.p) / (ml - mr);
            flux[0] += 0.5 * velocity * (j.l.rho + j.r.rho);
            flux[1] += 0.5 * velocity * (j.l.mx + j.r.mx) + pressure * j.nx;
            flux[2] += 0.5 * velocity * (j.l.my + j.r.my) + pressure * j.ny;
            flux[3] +=
                0.5 * velocity * (j.l.energy + j.l.p + j.r.energy + j.r.p) + pressure * contact;
        }
        f[i] = flux[0];
        f[n + i] = flux[1] + pushed * j.nx;
        f[2 * n + i] = flux[2] + pushed * j.ny;
        f[3 * n + i] = flux[3] + ratio * (star_p * contact - p * un);
    }
}

static void hllc_flux(const dg2d_points *at, double *f) {
    is_corrected(at) ? hllc(at, true, f) : hllc(at, false, f);
}

static const char *gas_configure(dg2d_app *app, double *arg, const double *coef) {
    (void)coef;
    dg2d_callback *const fluxes[] = {
        [ROE] = roe_flux, [RUSANOV] = rusanov_flux, [HLLC] = hllc_flux};
    app->finv = fluxes[(int)arg[FLUX]];
    if (arg[TYPICAL_MACH] < FULL_MACH && arg[FLUX] == RUSANOV)
        return "typical-mach needs flux = roe or hllc: Rusanov's flux damps all waves like sound";
    return arg[GAMMA] > 1 ? NULL : "gamma must be above 1";
}

#define GAS_KEYS                                                                                   \
    {.name = "gamma", .fallback = "1.4", .help = "the ratio of specific heats"},                   \
        {.name = "gas-constant",                                                                   \
         .fallback = "1",                                                                          \
         .flags = DG2D_POSITIVE,                                                                   \
         .help = "R in p = rho R T"},                                                              \
        {.name = "flux", .choices = GAS_FLUXES, .help = "the flux between cells"}, {               \
        .name = "typical-mach", .flags = DG2D_OPTIONAL | DG2D_POSITIVE,                            \
        .help =                                                                                    \
            "for the flux's correction of slow flow, which 0.5 turns off; without it, taken from " \
            "the initial and boundary values"                                                      \
    }
