// The state of a gas beyond each kind of boundary. The edge flux then picks what comes in.
#pragma once

#include "state.h"

enum { FARFIELD, SLIP_WALL, INFLOW, OUTFLOW, SYMMETRY, WALL };
enum { NEEDED = DG2D_FREESTREAM | DG2D_REQUIRED | DG2D_POSITIVE };

static const dg2d_key FARFIELD_KEYS[] = {{.name = "rho", .flags = NEEDED},
                                         {.name = "u", .flags = DG2D_FREESTREAM},
                                         {.name = "v", .flags = DG2D_FREESTREAM},
                                         {.name = "p", .flags = NEEDED},
                                         {0}};
static const dg2d_key INFLOW_KEYS[] = {
    {.name = "total-pressure", .flags = NEEDED},
    {.name = "total-temperature", .flags = NEEDED},
    {.name = "angle", .flags = DG2D_FREESTREAM, .help = "of the flow, in degrees"},
    {.name = "p", .flags = DG2D_FREESTREAM, .help = "used only if it makes the inflow supersonic"},
    {0}};
static const dg2d_key OUTFLOW_KEYS[] = {
    {.name = "p",
     .flags = DG2D_FREESTREAM,
     .help = "used where the outflow is subsonic; 0 imposes nothing"},
    {0}};

#define GAS_BOUNDARY_TYPES                                                                         \
    {.name = "farfield", .bcs = FARFIELD_KEYS, .help = "the outer state"},                         \
        {.name = "slip-wall", .help = "no flow through it, and no friction"},                      \
        {.name = "inflow", .bcs = INFLOW_KEYS, .help = "from a reservoir"},                        \
        {.name = "outflow",                                                                        \
         .bcs = OUTFLOW_KEYS,                                                                      \
         .help = "against a pressure; it reflects sound, which farfield lets out"},                \
    {                                                                                              \
        .name = "symmetry", .help = "the flow beyond is the mirror image"                          \
    }

// A symmetry plane has the fluxes of a slip wall, but is no body.
DG2D_INLINE bool slips(int type) {
    return type == SLIP_WALL || type == SYMMETRY;
}

// Mirrors the velocity in a wall that moves with wall[2][n], or stands still if that is NULL:
// v_out = v - 2 ((v - wall).n) n, at the same density and pressure (Toro 2009, chapter 6).
DG2D_INLINE void mirror(const dg2d_points *at, const double *wall, double *out) {
    const double gamma = at->arg[GAMMA];
    DG2D_EACH_POINT (at) {
        const Gas g = gas_load(at->u + i, n, gamma);
        const double nx = at->normal[i], ny = at->normal[n + i];
        const double un = g.u * nx + g.v * ny - (wall ? wall[i] * nx + wall[n + i] * ny : 0);
        gas_store(out + i, n, gamma, g.rho, g.u - 2 * un * nx, g.v - 2 * un * ny, g.p);
    }
}

// Total conditions and direction from outside; the outgoing Riemann invariant
// un + 2 c / (gamma - 1) from inside. The gas has expanded without loss, so
// p = p_total (c / c_total)^(2 gamma / (gamma - 1)) (Carlson 2011).
static void inflow_state(const dg2d_points *at, double *out) {
    const double gamma = at->arg[GAMMA], half = (gamma - 1) / 2, R = at->arg[GAS_CONSTANT];
    DG2D_EACH_POINT (at) {
        const Gas g = gas_load(at->u + i, n, gamma);
        const double total_p = at->bcs[i], total_c2 = gamma * R * at->bcs[n + i];
        const double angle = at->bcs[2 * n + i] * (atan(1) / 45), dx = cos(angle), dy = sin(angle);
        const double nx = at->normal[i], ny = at->normal[n + i], along = dx * nx + dy * ny;

        // c = invariant - half * along * speed, and c^2 + half * speed^2 = total_c2.
        const double invariant = half * (g.u * nx + g.v * ny) + sqrt(gamma * g.p * g.inverse_rho);
        const double a = half * (1 + half * along * along), b = half * along * invariant;
        const double root = sqrt(dg2d_max(b * b - a * (invariant * invariant - total_c2), 0));
        double speed = (b + root) / a;
        if (at->bcs[3 * n + i] > 0) {
            const double c2 = total_c2 * pow(at->bcs[3 * n + i] / total_p, (gamma - 1) / gamma);
            const double speed2 = (total_c2 - c2) / half;
            if (speed2 * along * along > c2) speed = sqrt(speed2);
        }
        const double c2 = total_c2 - half * speed * speed;
        const double p = total_p * pow(c2 / total_c2, gamma / (gamma - 1));
        gas_store(out + i, n, gamma, gamma * p / c2, speed * dx, speed * dy, p);
    }
}

// The pressure from outside; entropy, shear and the outgoing invariant from inside (Hirsch 1990):
// rho_out = rho (p_out / p)^(1 / gamma), un_out = un + 2 (c - c_out) / (gamma - 1).
// A fixed pressure sends a sound wave back whole, with the opposite sign.
static void outflow_state(const dg2d_points *at, double *out) {
    const double gamma = at->arg[GAMMA];
    DG2D_EACH_POINT (at) {
        const Gas g = gas_load(at->u + i, n, gamma);
        const double nx = at->normal[i], ny = at->normal[n + i];
        const double c = sqrt(gamma * g.p * g.inverse_rho);
        const double p = at->bcs[i] > 0 && g.u * nx + g.v * ny < c ? at->bcs[i] : g.p;
        const double rho = g.rho * pow(p / g.p, 1 / gamma);
        const double change = 2 / (gamma - 1) * (c - sqrt(gamma * p / rho));
        gas_store(out + i, n, gamma, rho, g.u + change * nx, g.v + change * ny, p);
    }
}

// A far field gives the whole state, of which an upwind flux takes the incoming waves alone.
static void gas_outside(const dg2d_points *at, double *out) {
    dg2d_points given = *at;
    given.u = at->bcs;
    switch (at->bcm) {
    case FARFIELD:
        gas_to_conserved(&given, out);
        break;
    case SLIP_WALL:
    case SYMMETRY:
        mirror(at, NULL, out);
        break;
    case INFLOW:
        inflow_state(at, out);
        break;
    case OUTFLOW:
        outflow_state(at, out);
        break;
    default:
        mirror(at, at->bcs, out);
    }
}

#define GAS_APP                                                                                    \
    .version = DG2D_APP_VERSION, .nc = 4, .flags = DG2D_GAS, .conserved = GAS_CONSERVED,           \
    .variables = GAS_VARIABLES, .derived = GAS_DERIVED, .positive = GAS_POSITIVE,                  \
    .vectors = GAS_VECTORS, .watch = "rho", .finvv = gas_flux, .speed = gas_speed,                 \
    .finv = roe_flux, .outside = gas_outside, .to_variables = gas_to_variables,                    \
    .to_conserved = gas_to_conserved, .derive = gas_derive, .scale = gas_scale,                    \
    .compression = gas_compression
