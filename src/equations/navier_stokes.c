// The Navier-Stokes equations of a perfect gas, with Stokes's hypothesis and Fourier's law
// (White 2006, chapter 2). With e = c_v T and V = (u, v), they add to Euler's flux
//
//     Fvis = -(0, tau, tau V + (gamma mu / Pr) grad e),
//     tau = mu (grad V + grad V^T - (2/3) (div V) I).

// In a boundary layer p jumps a little between cells. The whole correction for low Mach numbers
// would turn that into a flow across the layer that outweighs the true one.
#define LOW_MACH_MASS_SHARE 0.15

#include "gas/boundary.h"
#include "gas/riemann.h"

enum { VISCOSITY = GAS_ARGS, PRANDTL, SUTHERLAND_T0, SUTHERLAND_S };
enum { WALL_U, WALL_V, WALL_TEMPERATURE, WALL_HEAT_FLUX };

typedef struct {
    double viscosity, conduction; // conduction is gamma / prandtl
    bool sutherland;
    double e0, es; // Sutherland's two temperatures as internal energies
} Transport;

// The viscous fluxes with their signs: minus the stress, and the flow of heat.
typedef struct {
    double xx, xy, yy, heat_x, heat_y, u, v;
} ViscousFlux;

DG2D_INLINE double heat_capacity(const double *arg) {
    return arg[GAS_CONSTANT] / (arg[GAMMA] - 1);
}

DG2D_INLINE Transport transport(const double *arg, bool sutherland) {
    return (Transport){arg[VISCOSITY], arg[GAMMA] / arg[PRANDTL], sutherland,
                       heat_capacity(arg) * arg[SUTHERLAND_T0],
                       heat_capacity(arg) * arg[SUTHERLAND_S]};
}

DG2D_INLINE ViscousFlux viscous_flux(const Transport *law, const double *state, const double *q,
                                     size_t n) {
    const double inverse_rho = 1 / state[0], u = state[n] * inverse_rho,
                 v = state[2 * n] * inverse_rho;
    const double total = state[3 * n] * inverse_rho, *qx = q, *qy = q + 4 * n;
    double mu = law->viscosity;
    if (law->sutherland) { // mu = mu0 (T / T0)^(3/2) (T0 + S) / (T + S) (Sutherland 1893)
        const double e = total - 0.5 * (u * u + v * v), ratio = e * (1 / law->e0);
        mu *= ratio * sqrt(ratio) * (law->e0 + law->es) / (e + law->es);
    }
    // Gradients of velocity and internal energy, times the density.
    const double ux = qx[n] - u * qx[0], vx = qx[2 * n] - v * qx[0];
    const double uy = qy[n] - u * qy[0], vy = qy[2 * n] - v * qy[0];
    const double ex = qx[3 * n] - total * qx[0] - u * ux - v * vx;
    const double ey = qy[3 * n] - total * qy[0] - u * uy - v * vy;
    const double nu = -mu * inverse_rho, third = (ux + vy) * (1. / 3), k = nu * law->conduction;
    return (ViscousFlux){
        2 * nu * (ux - third), nu * (uy + vx), 2 * nu * (vy - third), k * ex, k * ey, u, v};
}

DG2D_INLINE void volume_flux(const dg2d_points *at, bool sutherland, double *f) {
    const Transport law = transport(at->arg, sutherland);
    DG2D_EACH_POINT (at) {
        const ViscousFlux s = viscous_flux(&law, at->u + i, at->q + i, n);
        f[i] = 0, f[n + i] = s.xx, f[2 * n + i] = s.xy;
        f[3 * n + i] = s.u * s.xx + s.v * s.xy + s.heat_x;
        f[4 * n + i] = 0, f[5 * n + i] = s.xy, f[6 * n + i] = s.yy;
        f[7 * n + i] = s.u * s.xy + s.v * s.yy + s.heat_y;
    }
}

// Fvis.n; `type` is that of the boundary, or -1 inside. A slip wall passes neither shear nor heat,
// and a wall without a temperature the heat that it is given.
DG2D_INLINE void edge_flux(const dg2d_points *at, bool sutherland, int type, double *f) {
    const Transport law = transport(at->arg, sutherland);
    const double *state = type < 0 ? at->u : at->u_out;
    DG2D_EACH_POINT (at) {
        const ViscousFlux s = viscous_flux(&law, state + i, at->q + i, n);
        const double nx = at->normal[i], ny = at->normal[n + i];
        double fx = s.xx * nx + s.xy * ny, fy = s.xy * nx + s.yy * ny;
        if (type == SLIP_WALL) {
            const double normal = fx * nx + fy * ny;
            fx = normal * nx, fy = normal * ny;
        }
        double heat = type == SLIP_WALL ? 0 : s.heat_x * nx + s.heat_y * ny;
        if (type == WALL) {
            const double given = -at->bcs[WALL_HEAT_FLUX * n + i];
            heat = isnan(at->bcs[WALL_TEMPERATURE * n + i]) ? given : heat;
        }
        f[i] = 0, f[n + i] = fx, f[2 * n + i] = fy, f[3 * n + i] = s.u * fx + s.v * fy + heat;
    }
}

static bool follows_sutherland(const dg2d_points *at) {
    return !isnan(at->arg[SUTHERLAND_T0]);
}

static void fvisv(const dg2d_points *at, double *f) {
    follows_sutherland(at) ? volume_flux(at, true, f) : volume_flux(at, false, f);
}

static void fvisi(const dg2d_points *at, double *f) {
    follows_sutherland(at) ? edge_flux(at, true, -1, f) : edge_flux(at, false, -1, f);
}

// With a constant type the loop has no switch, which clang would not vectorise.
static void fvisb(const dg2d_points *at, double *f) {
    const bool sutherland = follows_sutherland(at);
    if (at->bcm == WALL)
        edge_flux(at, sutherland, WALL, f);
    else if (slips(at->bcm))
        edge_flux(at, sutherland, SLIP_WALL, f);
    else
        edge_flux(at, sutherland, FARFIELD, f);
}

// The state on the boundary itself. A wall has its own velocity, the inner density, and its own
// temperature or else the inner one. A slip wall has the mean of the state and its mirror image.
static void fvisub(const dg2d_points *at, double *out) {
    const double gamma = at->arg[GAMMA], R = at->arg[GAS_CONSTANT];
    gas_outside(at, out);
    if (slips(at->bcm))
        for (int k = 0; k < 4 * at->n; k++) out[k] = 0.5 * (out[k] + at->u[k]);
    if (at->bcm != WALL) return;
    DG2D_EACH_POINT (at) {
        const Gas g = gas_load(at->u + i, n, gamma);
        const double temperature = at->bcs[WALL_TEMPERATURE * n + i];
        const double p = isnan(temperature) ? g.p : g.rho * R * temperature;
        gas_store(out + i, n, gamma, g.rho, at->bcs[WALL_U * n + i], at->bcs[WALL_V * n + i], p);
    }
}

static const dg2d_key KEYS[] = {
    GAS_KEYS,
    {.name = "viscosity", .flags = NEEDED, .help = "dynamic; with sutherland, its value at T0"},
    {.name = "prandtl", .fallback = "0.72", .flags = DG2D_POSITIVE, .help = "the Prandtl number"},
    {.name = "sutherland",
     .count = 2,
     .flags = DG2D_OPTIONAL | DG2D_POSITIVE,
     .help = "T0, S of Sutherland's law, in the units of `temperature`; without it the viscosity "
             "is constant"},
    {0}};

static const dg2d_key WALL_KEYS[] = {
    {.name = "u"},
    {.name = "v"},
    {.name = "temperature",
     .flags = DG2D_OPTIONAL | DG2D_POSITIVE,
     .help = "of an isothermal wall"},
    {.name = "heat-flux", .help = "or else the heat that enters the fluid, per area and time"},
    {0}};

const dg2d_app navier_stokes_app = {
    GAS_APP,
    .name = "navier-stokes",
    .help = "viscous flow of a perfect gas",
    .arg = KEYS,
    .bcm = (const dg2d_boundary_type[]){GAS_BOUNDARY_TYPES,
                                        {.name = "wall", .bcs = WALL_KEYS, .help = "no slip"},
                                        {0}},
    .configure = gas_configure,
    .fvisv = fvisv,
    .fvisi = fvisi,
    .fvisub = fvisub,
    .fvisb = fvisb,
};
