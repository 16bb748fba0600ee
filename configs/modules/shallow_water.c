// Shallow water over a flat bed: the depth h, and the discharges hu and hv.
#include "dg2d/app.h"

enum { WALL, FARFIELD };

static void finvv(const dg2d_points *at, double *f) {
    const double g = at->arg[0];
    DG2D_EACH_POINT (at) {
        const double h = at->u[i], hu = at->u[n + i], hv = at->u[2 * n + i];
        const double u = hu / h, v = hv / h, p = g * h * h / 2;
        f[i] = hu, f[n + i] = hu * u + p, f[2 * n + i] = hv * u;
        f[3 * n + i] = hv, f[4 * n + i] = hu * v, f[5 * n + i] = hv * v + p;
    }
}

static void speed(const dg2d_points *at, double *fastest) {
    const double g = at->arg[0], *u = at->u, *normal = at->normal;
    DG2D_EACH_POINT (at) {
        const double across = u[n + i] * normal[i] + u[2 * n + i] * normal[n + i];
        fastest[i] = fabs(across / u[i]) + sqrt(g * u[i]);
    }
}

static void to_variables(const dg2d_points *at, double *w) {
    const double *u = at->u;
    DG2D_EACH_POINT (at)
        w[i] = u[i], w[n + i] = u[n + i] / u[i], w[2 * n + i] = u[2 * n + i] / u[i];
}

static void to_conserved(const dg2d_points *at, double *u) {
    const double *w = at->u;
    DG2D_EACH_POINT (at)
        u[i] = w[i], u[n + i] = w[i] * w[n + i], u[2 * n + i] = w[i] * w[2 * n + i];
}

// A far field gives its state; a wall mirrors the flow.
static void outside(const dg2d_points *at, double *out) {
    if (at->bcm == FARFIELD) {
        to_conserved(&(dg2d_points){.n = at->n, .u = at->bcs}, out);
        return;
    }
    DG2D_EACH_POINT (at) {
        const double hu = at->u[n + i], hv = at->u[2 * n + i];
        const double nx = at->normal[i], ny = at->normal[n + i], across = hu * nx + hv * ny;
        out[i] = at->u[i], out[n + i] = hu - 2 * across * nx, out[2 * n + i] = hv - 2 * across * ny;
    }
}

static const dg2d_key KEYS[] = {{.name = "gravity", .fallback = "9.81", .flags = DG2D_POSITIVE},
                                {0}};
static const dg2d_key STATE[] = {
    {.name = "h", .flags = DG2D_REQUIRED | DG2D_POSITIVE}, {.name = "u"}, {.name = "v"}, {0}};

const dg2d_app dg2d_module = {
    .version = DG2D_APP_VERSION,
    .name = "shallow-water",
    .nc = 3,
    .conserved = (const char *const[]){"h", "hu", "hv", NULL},
    .variables = (const char *const[]){"h", "u", "v", NULL},
    .positive = (const char *const[]){"h", NULL},
    .vectors = (const char *const[]){"hu", NULL},
    .watch = "h",
    .arg = KEYS,
    .bcm = (const dg2d_boundary_type[]){{.name = "wall"}, {.name = "farfield", .bcs = STATE}, {0}},
    .finvv = finvv,
    .speed = speed,
    .outside = outside,
    .to_variables = to_variables,
    .to_conserved = to_conserved,
};
