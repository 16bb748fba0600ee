// Natural convection in Boussinesq's approximation, with gravity along -y:
//
//     u_t + div(u u) + grad p - nu lap u = (0, buoyancy T),    div u = 0,
//     T_t + div(u T) - kappa lap T = 0.
#include "dg2d/app.h"

enum { U, V, P, T, NC };
enum { VISCOSITY, DIFFUSIVITY, BUOYANCY };

// The edge flux is that of a slightly compressible fluid, as in src/equations/incompressible.c.
// Its speed of sound is this many times nu over the edge's length.
static const double SOUND = 40;

static void finvv(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) {
        const double u = at->u[U * n + i], v = at->u[V * n + i], p = at->u[P * n + i];
        const double temperature = at->u[T * n + i];
        double *fx = f + i, *fy = fx + NC * n;
        fx[U * n] = u * u + p, fx[V * n] = u * v, fx[P * n] = u, fx[T * n] = u * temperature;
        fy[U * n] = u * v, fy[V * n] = v * v + p, fy[P * n] = v, fy[T * n] = v * temperature;
    }
}

DG2D_INLINE double normal_velocity(const dg2d_points *at, const double *u, size_t i, size_t n) {
    return u[U * n + i] * at->normal[i] + u[V * n + i] * at->normal[n + i];
}

static void speed(const dg2d_points *at, double *fastest) {
    DG2D_EACH_POINT (at) fastest[i] = fabs(normal_velocity(at, at->u, i, n));
}

// Momentum and heat come from upwind. The heat goes with the mass flux itself, so that the level
// of T does not matter.
static void finv(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) {
        const double *a = at->u + i, *b = at->u_out + i;
        const double an = normal_velocity(at, at->u, i, n),
                     bn = normal_velocity(at, at->u_out, i, n);
        const double sound = SOUND * at->arg[VISCOSITY] / at->length[i], mean = (an + bn) / 2;
        const double p = (a[P * n] + b[P * n] + (sound + fabs(mean)) * (an - bn)) / 2;
        const double mass = mean + (a[P * n] - b[P * n]) / (2 * sound);
        const double leaving = dg2d_max(mean, 0), entering = dg2d_min(mean, 0);
        f[U * n + i] = leaving * a[U * n] + entering * b[U * n] + p * at->normal[i];
        f[V * n + i] = leaving * a[V * n] + entering * b[V * n] + p * at->normal[n + i];
        f[P * n + i] = mass;
        f[T * n + i] = dg2d_max(mass, 0) * a[T * n] + dg2d_min(mass, 0) * b[T * n];
    }
}

// Nothing crosses a wall, and the pressure pushes on it.
static void finvb(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) {
        const double p = at->u[P * n + i];
        f[U * n + i] = p * at->normal[i], f[V * n + i] = p * at->normal[n + i];
        f[P * n + i] = f[T * n + i] = 0;
    }
}

DG2D_INLINE double diffusivity(const dg2d_points *at, size_t c) {
    return c == P ? 0 : at->arg[c == T ? DIFFUSIVITY : VISCOSITY];
}

static void fvisv(const dg2d_points *at, double *f) {
    for (size_t row = 0; row < 2 * (size_t)NC; row++) {
        const double k = diffusivity(at, row % NC);
        DG2D_EACH_POINT (at) f[row * n + i] = -k * at->q[row * n + i];
    }
}

// A wall without a temperature is insulated. That takes two things: the state on the wall keeps
// the fluid's own T, so that the gradient sees no jump,
static void outside(const dg2d_points *at, double *out) {
    DG2D_EACH_POINT (at) {
        const double own = at->u[T * n + i], given = at->bcs[i];
        out[U * n + i] = out[V * n + i] = 0, out[P * n + i] = at->u[P * n + i];
        out[T * n + i] = isnan(given) ? own : given;
    }
}

// and the flux of heat is set to 0.
static void fvisb(const dg2d_points *at, double *f) {
    for (size_t c = 0; c < NC; c++) {
        const double k = diffusivity(at, c);
        DG2D_EACH_POINT (at) {
            const double *q = at->q + c * n + i;
            const double flux = -k * (q[0] * at->normal[i] + q[NC * n] * at->normal[n + i]);
            f[c * n + i] = c == T && isnan(at->bcs[i]) ? 0 : flux;
        }
    }
}

static void src(const dg2d_points *at, double *s) {
    DG2D_EACH_POINT (at) {
        s[U * n + i] = s[P * n + i] = s[T * n + i] = 0;
        s[V * n + i] = at->arg[BUOYANCY] * at->u[T * n + i];
    }
}

static const dg2d_key KEYS[] = {
    {.name = "viscosity", .flags = DG2D_REQUIRED | DG2D_POSITIVE, .help = "nu"},
    {.name = "diffusivity", .flags = DG2D_REQUIRED | DG2D_POSITIVE, .help = "kappa"},
    {.name = "buoyancy", .fallback = "1", .help = "gravity times the thermal expansion"},
    {0}};
static const dg2d_key WALL[] = {
    {.name = "temperature", .flags = DG2D_OPTIONAL, .help = "without it, the wall is insulated"},
    {0}};

const dg2d_app dg2d_module = {
    .version = DG2D_APP_VERSION,
    .name = "boussinesq",
    .nc = NC,
    .flags = DG2D_CONTINUOUS | DG2D_DIRECT,
    .pg = true,
    .conserved = (const char *const[]){"u", "v", "p", "temperature", NULL},
    .vectors = (const char *const[]){"u", NULL},
    .mass = (const double[]){1, 1, 0, 1},
    .arg = KEYS,
    .bcm = (const dg2d_boundary_type[]){{.name = "wall", .bcs = WALL}, {0}},
    .finvv = finvv,
    .speed = speed,
    .finv = finv,
    .finvb = finvb,
    .fvisv = fvisv,
    .outside = outside,
    .fvisb = fvisb,
    .src = src,
};
