// Viscous Burgers: u_t + (u^2/2)_x + (u^2/2)_y = viscosity lap u.
// The solver makes all edge terms from the two fluxes and the wave speed.
#include "dg2d/app.h"

static void finvv(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) f[i] = f[n + i] = at->u[i] * at->u[i] / 2;
}

static void speed(const dg2d_points *at, double *fastest) {
    DG2D_EACH_POINT (at) fastest[i] = fabs(at->u[i] * (at->normal[i] + at->normal[n + i]));
}

static void fvisv(const dg2d_points *at, double *f) {
    const double viscosity = at->arg[0];
    DG2D_EACH_POINT (at) f[i] = -viscosity * at->q[i], f[n + i] = -viscosity * at->q[n + i];
}

static void outside(const dg2d_points *at, double *u) {
    DG2D_EACH_POINT (at) u[i] = at->bcs[i];
}

const dg2d_app dg2d_module = {
    .version = DG2D_APP_VERSION,
    .name = "burgers",
    .nc = 1,
    .conserved = (const char *const[]){"u", NULL},
    .watch = "u",
    .arg = (const dg2d_key[]){{.name = "viscosity", .flags = DG2D_REQUIRED | DG2D_POSITIVE}, {0}},
    .bcm =
        (const dg2d_boundary_type[]){
            {.name = "dirichlet", .bcs = (const dg2d_key[]){{.name = "u"}, {0}}}, {0}},
    .finvv = finvv,
    .speed = speed,
    .fvisv = fvisv,
    .outside = outside,
};
