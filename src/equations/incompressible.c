// Flow of density 1: u_t + div(u u) + grad p - div(nu grad u) = f, div u = 0.
// Stokes flow lacks the term div(u u).
#include "dg2d/app.h"

enum { VISCOSITY };
enum { INERTIA }; // 1, or 0 for Stokes flow; set by configure
enum { WALL, VELOCITY, OUTFLOW, PRESSURE, SYMMETRY };

// The edge flux is the upwind one of a slightly compressible fluid, which makes equal orders
// stable (Bassi, Crivellini, Di Pietro and Rebay 2006). Its speed of sound is this many times
// nu over the edge's length: free of units, and the mass balance stays linear.
static const double SOUND = 40;

static void finvv(const dg2d_points *at, double *f) {
    const double inertia = at->arg[INERTIA];
    DG2D_EACH_POINT (at) {
        const double u = at->u[i], v = at->u[n + i], p = at->u[2 * n + i];
        f[i] = inertia * u * u + p, f[n + i] = inertia * u * v, f[2 * n + i] = u;
        f[3 * n + i] = inertia * u * v, f[4 * n + i] = inertia * v * v + p, f[5 * n + i] = v;
    }
}

DG2D_INLINE double along_normal(const dg2d_points *at, const double *pair, size_t i, size_t n) {
    return pair[i] * at->normal[i] + pair[n + i] * at->normal[n + i];
}

static void speed(const dg2d_points *at, double *fastest) {
    DG2D_EACH_POINT (at) fastest[i] = at->arg[INERTIA] * fabs(along_normal(at, at->u, i, n));
}

// With {a} the mean of the two sides, [a] = a - a_out, and c that speed of sound, the fluxes are
//     of momentum:  {un} u_upwind + ({p} + (c + |{u}|) [un] / 2) n,
//     of mass:      {un} + [p] / (2 c).
static void finv(const dg2d_points *at, double *f) {
    const double inertia = at->arg[INERTIA], *a = at->u, *b = at->u_out;
    DG2D_EACH_POINT (at) {
        const double an = along_normal(at, a, i, n), bn = along_normal(at, b, i, n);
        const double nu = 0.5 * (at->coef[VISCOSITY * n + i] + at->coef_out[VISCOSITY * n + i]);
        const double sound = SOUND * nu / at->length[i], mean = 0.5 * (an + bn);
        const double u = 0.5 * (a[i] + b[i]), v = 0.5 * (a[n + i] + b[n + i]);
        const double impedance = sound + inertia * sqrt(u * u + v * v);
        const double p = 0.5 * (a[2 * n + i] + b[2 * n + i] + impedance * (an - bn));
        const double leaving = inertia * dg2d_max(mean, 0), entering = inertia * dg2d_min(mean, 0);
        f[i] = leaving * a[i] + entering * b[i] + p * at->normal[i];
        f[n + i] = leaving * a[n + i] + entering * b[n + i] + p * at->normal[n + i];
        f[2 * n + i] = mean + 0.5 * (a[2 * n + i] - b[2 * n + i]) / sound;
    }
}

static bool gives_velocity(const dg2d_points *at) {
    return at->bcm == WALL || at->bcm == VELOCITY;
}

// The velocity u_b on the boundary: the given one, (u.n) n under a given pressure, u - (u.n) n on a
// symmetry plane, or else u.
static void outside(const dg2d_points *at, double *out) {
    const double *u = gives_velocity(at) ? at->bcs : at->u;
    const double whole = at->bcm != PRESSURE,
                 normal = (at->bcm == PRESSURE) - (at->bcm == SYMMETRY);
    DG2D_EACH_POINT (at) {
        const double across = normal * along_normal(at, u, i, n);
        out[i] = whole * u[i] + across * at->normal[i];
        out[n + i] = whole * u[n + i] + across * at->normal[n + i];
        out[2 * n + i] = at->u[2 * n + i];
    }
}

// finv between a state and its mirror image, less the sound, whose work the viscous penalty does.
static void symmetry_flux(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) {
        const double nx = at->normal[i], ny = at->normal[n + i];
        const double impedance = at->arg[INERTIA] * fabs(at->u[n + i] * nx - at->u[i] * ny);
        const double p = at->u[2 * n + i] + impedance * along_normal(at, at->u, i, n);
        f[i] = p * nx, f[n + i] = p * ny, f[2 * n + i] = 0;
    }
}

// (u_b.n) u_upwind + p_b n, and u_b.n of mass. p_b is the inner pressure where the velocity is
// given, and else the given one. At an outflow it is 0 and so is the viscous flux, which together
// make the "do-nothing" condition nu du/dn = p n (Heywood, Rannacher and Turek 1996).
static void finvb(const dg2d_points *at, double *f) {
    if (at->bcm == SYMMETRY) {
        symmetry_flux(at, f);
        return;
    }
    const double inertia = at->arg[INERTIA], *a = at->u;
    const bool has_pressure = gives_velocity(at) || at->bcm == PRESSURE;
    const double *pressure = at->bcm == PRESSURE ? at->bcs : a + 2 * (size_t)at->n;
    outside(at, f);
    DG2D_EACH_POINT (at) {
        const double across = along_normal(at, f, i, n), p = has_pressure ? pressure[i] : 0;
        const double leaving = inertia * dg2d_max(across, 0);
        const double entering = inertia * dg2d_min(across, 0);
        f[i] = leaving * a[i] + entering * f[i] + p * at->normal[i];
        f[n + i] = leaving * a[n + i] + entering * f[n + i] + p * at->normal[n + i];
        f[2 * n + i] = across;
    }
}

// Fvis = -nu grad u
static void fvisv(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) {
        const double nu = at->coef[VISCOSITY * n + i], *qx = at->q, *qy = at->q + 3 * n;
        f[i] = -nu * qx[i], f[n + i] = -nu * qx[n + i], f[2 * n + i] = 0;
        f[3 * n + i] = -nu * qy[i], f[4 * n + i] = -nu * qy[n + i], f[5 * n + i] = 0;
    }
}

static void fvisi(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) {
        const double nu = at->coef[VISCOSITY * n + i], *qx = at->q, *qy = at->q + 3 * n;
        const double nx = at->normal[i], ny = at->normal[n + i];
        f[i] = -nu * (qx[i] * nx + qy[i] * ny), f[n + i] = -nu * (qx[n + i] * nx + qy[n + i] * ny);
        f[2 * n + i] = 0;
    }
}

// -nu du/dn where the velocity is given, its tangential part under a given pressure, or else 0.
// A symmetry plane has the normal part. It has no shear stress, t.du/dn + n.du/dt = 0, which sets
// the tangential part: that vanishes unless the boundary is curved.
static void fvisb(const dg2d_points *at, double *f) {
    fvisi(at, f);
    if (gives_velocity(at)) return;
    DG2D_EACH_POINT (at) {
        const double nu = at->coef[VISCOSITY * n + i], *qx = at->q, *qy = at->q + 3 * n;
        const double nx = at->normal[i], ny = at->normal[n + i], tx = -ny, ty = nx;
        const double turning = along_normal(at, qx, i, n) * tx + along_normal(at, qy, i, n) * ty;
        const double shear = at->bcm == PRESSURE   ? f[i] * tx + f[n + i] * ty
                             : at->bcm == SYMMETRY ? nu * turning
                                                   : 0;
        const double push = at->bcm == SYMMETRY ? along_normal(at, f, i, n) : 0;
        f[i] = shear * tx + push * nx, f[n + i] = shear * ty + push * ny;
    }
}

// The stress also holds the transposed gradient. With div u = 0 its traction needs only
// derivatives along the boundary, so it vanishes on a wall at rest, but not on one that turns.
static void traction(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) {
        const double nu = at->coef[VISCOSITY * n + i], *qx = at->q, *qy = at->q + 3 * n;
        const double tx = -at->normal[n + i], ty = at->normal[i];
        const bool at_rest = gives_velocity(at) && at->bcs[i] == 0 && at->bcs[n + i] == 0;
        f[i] += at_rest ? 0 : nu * (qx[n + i] * tx + qy[n + i] * ty);
        f[n + i] -= at_rest ? 0 : nu * (qx[i] * tx + qy[i] * ty);
    }
}

// (div u) u / 2, which is zero for the exact flow. It keeps what divergence is left from feeding
// the kinetic energy (Temam 1968).
static void src(const dg2d_points *at, double *s) {
    DG2D_EACH_POINT (at) {
        const double half = 0.5 * (at->q[i] + at->q[4 * n + i]);
        s[i] = half * at->u[i], s[n + i] = half * at->u[n + i], s[2 * n + i] = 0;
    }
}

static void derive(const dg2d_points *at, double *out) {
    DG2D_EACH_POINT (at) {
        out[i] = at->q[n + i] - at->q[3 * n + i];
        out[n + i] = sqrt(at->u[i] * at->u[i] + at->u[n + i] * at->u[n + i]);
    }
}

static void scale(const dg2d_points *at, double *size) {
    DG2D_EACH_POINT (at) {
        const double square = at->u[i] * at->u[i] + at->u[n + i] * at->u[n + i];
        size[i] = size[n + i] = sqrt(square);
        size[2 * n + i] = fabs(at->u[2 * n + i]) + at->arg[INERTIA] * square;
    }
}

static const char *configure(dg2d_app *app, double *arg, const double *coef) {
    (void)coef;
    arg[INERTIA] = !(app->flags & DG2D_LINEAR);
    return NULL;
}

static const dg2d_key VELOCITY_KEYS[] = {{.name = "u"}, {.name = "v"}, {0}};

static const dg2d_boundary_type TYPES[] = {
    {.name = "wall", .bcs = VELOCITY_KEYS, .help = "no slip, at the wall's own velocity"},
    {.name = "velocity", .bcs = VELOCITY_KEYS, .help = "the same, for an inlet"},
    {.name = "outflow", .help = "nu du/dn = p n"},
    {.name = "pressure",
     .bcs = (const dg2d_key[]){{.name = "p"}, {0}},
     .help = "the pressure, and no tangential velocity"},
    {.name = "symmetry", .help = "no flow through it, and no shear stress"},
    {0}};

static const dg2d_key KEYS[] = {{.name = "viscosity",
                                 .flags = DG2D_FIELD | DG2D_REQUIRED | DG2D_POSITIVE,
                                 .help = "nu, the kinematic one"},
                                {0}};

static const char *const NAMES[] = {"u", "v", "p", NULL}, *const VECTORS[] = {"u", NULL};
static const char *const DERIVED[] = {"vorticity", "speed", NULL};
static const double MASS[] = {1, 1, 0};

#define FLOW_APP                                                                                   \
    .version = DG2D_APP_VERSION, .nc = 3, .pg = true, .conserved = NAMES, .derived = DERIVED,      \
    .vectors = VECTORS, .mass = MASS, .arg = KEYS, .bcm = TYPES, .configure = configure,           \
    .finvv = finvv, .speed = speed, .finv = finv, .finvb = finvb, .fvisv = fvisv, .fvisi = fvisi,  \
    .outside = outside, .fvisb = fvisb, .derive = derive, .scale = scale, .traction = traction

const dg2d_app stokes_app = {
    FLOW_APP,
    .name = "stokes",
    .help = "u_t + grad p - div(nu grad u) = f, div u = 0",
    .flags = DG2D_LINEAR | DG2D_CONTINUOUS | DG2D_DIRECT,
};

const dg2d_app incompressible_app = {
    FLOW_APP,
    .name = "incompressible",
    .help = "u_t + (u . grad) u + grad p - div(nu grad u) = f, div u = 0",
    .flags = DG2D_CONTINUOUS | DG2D_DIRECT,
    .src = src,
};
