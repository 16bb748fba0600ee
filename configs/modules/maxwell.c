// Maxwell's equations for an electric field along z, in units that make the vacuum's permittivity,
// permeability and speed of light 1. With dz = eps ez:
//
//     dz_t = hy_x - hx_y,    hx_t = -ez_y,    hy_t = ez_x.
//
// The permittivity eps is a field. It may jump on edges, where finv sees both sides of it.
#include "dg2d/app.h"

enum { CONDUCTOR, FARFIELD };

static void finvv(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) {
        const double ez = at->u[i] / at->coef[i], hx = at->u[n + i], hy = at->u[2 * n + i];
        f[i] = -hy, f[n + i] = 0, f[2 * n + i] = -ez;
        f[3 * n + i] = hx, f[4 * n + i] = ez, f[5 * n + i] = 0;
    }
}

static void speed(const dg2d_points *at, double *fastest) {
    DG2D_EACH_POINT (at) fastest[i] = 1 / sqrt(at->coef[i]);
}

// Upwind. ez and the tangential field h = hx ny - hy nx are continuous. With the admittance
// y = sqrt(eps), the wave y ez + h arrives from this side, and y ez - h from the other.
static void finv(const dg2d_points *at, double *f) {
    const double *l = at->u, *r = at->u_out;
    DG2D_EACH_POINT (at) {
        const double nx = at->normal[i], ny = at->normal[n + i];
        const double yl = sqrt(at->coef[i]), yr = sqrt(at->coef_out[i]);
        const double leaving = l[i] / yl + (l[n + i] * ny - l[2 * n + i] * nx);
        const double entering = r[i] / yr - (r[n + i] * ny - r[2 * n + i] * nx);
        const double ez = (leaving + entering) / (yl + yr);
        f[i] = leaving - yl * ez, f[n + i] = ez * ny, f[2 * n + i] = -ez * nx;
    }
}

static void to_variables(const dg2d_points *at, double *w) {
    const double *u = at->u;
    DG2D_EACH_POINT (at)
        w[i] = u[i] / at->coef[i], w[n + i] = u[n + i], w[2 * n + i] = u[2 * n + i];
}

static void to_conserved(const dg2d_points *at, double *u) {
    const double *w = at->u;
    DG2D_EACH_POINT (at)
        u[i] = w[i] * at->coef[i], u[n + i] = w[n + i], u[2 * n + i] = w[2 * n + i];
}

// A far field gives its state; a perfect conductor mirrors ez, which so vanishes on it.
static void outside(const dg2d_points *at, double *out) {
    if (at->bcm == FARFIELD) {
        to_conserved(&(dg2d_points){.n = at->n, .coef = at->coef, .u = at->bcs}, out);
        return;
    }
    DG2D_EACH_POINT (at)
        out[i] = -at->u[i], out[n + i] = at->u[n + i], out[2 * n + i] = at->u[2 * n + i];
}

static const dg2d_key KEYS[] = {
    {.name = "permittivity", .fallback = "1", .flags = DG2D_FIELD | DG2D_POSITIVE}, {0}};
static const dg2d_key STATE[] = {{.name = "ez"}, {.name = "hx"}, {.name = "hy"}, {0}};

const dg2d_app dg2d_module = {
    .version = DG2D_APP_VERSION,
    .name = "maxwell",
    .nc = 3,
    .flags = DG2D_LINEAR,
    .conserved = (const char *const[]){"dz", "hx", "hy", NULL},
    .variables = (const char *const[]){"ez", "hx", "hy", NULL},
    .vectors = (const char *const[]){"hx", NULL},
    .arg = KEYS,
    .bcm = (const dg2d_boundary_type[]){{.name = "conductor"},
                                        {.name = "farfield", .bcs = STATE},
                                        {0}},
    .finvv = finvv,
    .speed = speed,
    .finv = finv,
    .outside = outside,
    .to_variables = to_variables,
    .to_conserved = to_conserved,
};
