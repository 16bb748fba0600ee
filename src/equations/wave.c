// The wave equation as a first-order system: u_t + div(c q) = 0, q_t + c grad u = 0.
//
// Where c varies that is no conservation law, so the components are then u and w = q / c:
// u_t + div(c^2 w) = 0, w_t + grad u = 0.
#include "dg2d/app.h"

enum { SPEED }; // in coef; configure copies a constant one to arg
enum { FARFIELD, WALL };

static void finvv(const dg2d_points *at, double *f) {
    const double c = at->arg[SPEED], *u = at->u;
    DG2D_EACH_POINT (at) {
        f[i] = c * u[n + i], f[n + i] = c * u[i], f[2 * n + i] = 0;
        f[3 * n + i] = c * u[2 * n + i], f[4 * n + i] = 0, f[5 * n + i] = c * u[i];
    }
}

static void speed(const dg2d_points *at, double *fastest) {
    DG2D_EACH_POINT (at) fastest[i] = at->arg[SPEED];
}

// Upwind: each of the waves u + q.n and u - q.n comes from its own side (LeVeque 2002, chapter 18).
// With a = (u + q.n) inside and b = (u - q.n) outside, F.n = c (a - b, (a + b) n) / 2.
static void finv(const dg2d_points *at, double *f) {
    const double half = at->arg[SPEED] / 2, *l = at->u, *r = at->u_out;
    DG2D_EACH_POINT (at) {
        const double nx = at->normal[i], ny = at->normal[n + i];
        const double leaving = half * (l[i] + l[n + i] * nx + l[2 * n + i] * ny);
        const double entering = half * (r[i] - r[n + i] * nx - r[2 * n + i] * ny);
        f[i] = leaving - entering;
        f[n + i] = (leaving + entering) * nx, f[2 * n + i] = (leaving + entering) * ny;
    }
}

// A wall mirrors q: q_out = q - 2 (q.n) n. A far field gives the whole state.
static void outside(const dg2d_points *at, double *out) {
    const double *u = at->bcm == WALL ? at->u : at->bcs, mirrored = at->bcm == WALL ? 2 : 0;
    DG2D_EACH_POINT (at) {
        const double nx = at->normal[i], ny = at->normal[n + i];
        const double change = mirrored * (u[n + i] * nx + u[2 * n + i] * ny);
        out[i] = u[i];
        out[n + i] = u[n + i] - change * nx, out[2 * n + i] = u[2 * n + i] - change * ny;
    }
}

static void scale(const dg2d_points *at, double *size) {
    DG2D_EACH_POINT (at) {
        size[i] = size[n + i] = size[2 * n + i] =
            fabs(at->u[i]) + fabs(at->u[n + i]) + fabs(at->u[2 * n + i]);
    }
}

static void varying_finvv(const dg2d_points *at, double *f) {
    const double *u = at->u;
    DG2D_EACH_POINT (at) {
        const double c2 = at->coef[i] * at->coef[i];
        f[i] = c2 * u[n + i], f[n + i] = u[i], f[2 * n + i] = 0;
        f[3 * n + i] = c2 * u[2 * n + i], f[4 * n + i] = 0, f[5 * n + i] = u[i];
    }
}

static void varying_speed(const dg2d_points *at, double *fastest) {
    DG2D_EACH_POINT (at) fastest[i] = at->coef[i];
}

// The same waves a and b arrive at a jump from c to c', across which u and c q.n are continuous:
//     u* = (c a + c' b) / (c + c'),    (c q.n)* = c c' (a - b) / (c + c').
static void varying_finv(const dg2d_points *at, double *f) {
    const double *l = at->u, *r = at->u_out;
    DG2D_EACH_POINT (at) {
        const double nx = at->normal[i], ny = at->normal[n + i];
        const double cl = at->coef[i], cr = at->coef_out[i], inverse = 1 / (cl + cr);
        const double a = l[i] + cl * (l[n + i] * nx + l[2 * n + i] * ny);
        const double b = r[i] - cr * (r[n + i] * nx + r[2 * n + i] * ny);
        const double u = (cl * a + cr * b) * inverse;
        f[i] = cl * cr * (a - b) * inverse, f[n + i] = u * nx, f[2 * n + i] = u * ny;
    }
}

static void to_variables(const dg2d_points *at, double *out) {
    const double *u = at->u, *c = at->coef;
    DG2D_EACH_POINT (at)
        out[i] = u[i], out[n + i] = u[n + i] * c[i], out[2 * n + i] = u[2 * n + i] * c[i];
}

static void to_conserved(const dg2d_points *at, double *out) {
    const double *u = at->u, *c = at->coef;
    DG2D_EACH_POINT (at)
        out[i] = u[i], out[n + i] = u[n + i] / c[i], out[2 * n + i] = u[2 * n + i] / c[i];
}

static void varying_outside(const dg2d_points *at, double *out) {
    if (at->bcm == WALL)
        outside(at, out);
    else
        to_conserved(&(dg2d_points){.n = at->n, .coef = at->coef, .u = at->bcs}, out);
}

static void varying_scale(const dg2d_points *at, double *size) {
    const double *u = at->u, *c = at->coef;
    DG2D_EACH_POINT (at) {
        size[i] = fabs(u[i]) + c[i] * (fabs(u[n + i]) + fabs(u[2 * n + i]));
        size[n + i] = size[2 * n + i] = size[i] / c[i];
    }
}

static const char *configure(dg2d_app *app, double *arg, const double *coef) {
    static const char *const CONSERVED[] = {"u", "wx", "wy", NULL}, *const VECTORS[] = {"wx", NULL};
    arg[SPEED] = coef[SPEED];
    if (!isnan(coef[SPEED])) return NULL;
    app->variables = app->conserved, app->conserved = CONSERVED, app->vectors = VECTORS;
    app->to_variables = to_variables, app->to_conserved = to_conserved;
    app->finvv = varying_finvv, app->speed = varying_speed, app->finv = varying_finv;
    app->outside = varying_outside, app->scale = varying_scale;
    return NULL;
}

static const dg2d_key STATE[] = {{.name = "u"}, {.name = "qx"}, {.name = "qy"}, {0}};

const dg2d_app wave_app = {
    .version = DG2D_APP_VERSION,
    .name = "wave",
    .help = "u_t + div(c q) = 0, q_t + c grad u = 0",
    .nc = 3,
    .flags = DG2D_LINEAR,
    .conserved = (const char *const[]){"u", "qx", "qy", NULL},
    .vectors = (const char *const[]){"qx", NULL},
    .watch = "u",
    .arg = (const dg2d_key[]){{.name = "speed",
                               .fallback = "1",
                               .flags = DG2D_FIELD | DG2D_POSITIVE,
                               .help = "c; it may jump, but not depend on t"},
                              {0}},
    .bcm =
        (const dg2d_boundary_type[]){
            {.name = "farfield", .bcs = STATE, .help = "the outer state, and so an incoming wave"},
            {.name = "wall", .help = "q.n = 0"},
            {0}},
    .configure = configure,
    .finvv = finvv,
    .speed = speed,
    .finv = finv,
    .outside = outside,
    .scale = scale,
};
