#include "equations/surface.h"

#include <string.h>

#include "equations/traits.h"

const char *const SURFACE_NAMES[SURFACE_FIELDS] = {"temperature", "heat_flux", "y_plus"};

static int place_of(const char *const *names, const char *name) {
    for (int k = 0; names && names[k]; k++)
        if (!strcmp(names[k], name)) return k;
    return -1;
}

static const char *const *variables(const dg2d_app *app) {
    return app->variables ? app->variables : app->conserved;
}

static int momentum(const dg2d_app *app) {
    return place_of(app->conserved, app->vectors[0]);
}

// The component whose viscous flux holds the heat, or -1.
static int heat_component(const dg2d_app *app) {
    return place_of(app->conserved, app->flags & DG2D_GAS ? "rhoe" : "temperature");
}

bool app_has_surface_field(const dg2d_app *app, SurfaceField field) {
    if (field == SURFACE_TEMPERATURE)
        return place_of(variables(app), "temperature") >= 0 ||
               place_of(app->derived, "temperature") >= 0;
    return app->fvisv && app_traits(app).flows &&
           (field == SURFACE_Y_PLUS || heat_component(app) >= 0);
}

// A variable or derived field; `otherwise` if the app has none of that name.
static void named_field(const dg2d_app *app, const dg2d_points *at, const char *name,
                        double otherwise, double *values) {
    const int variable = place_of(variables(app), name), derived = place_of(app->derived, name);
    const size_t n = at->n;
    double all[DG2D_MAX_COMPONENTS * n];
    dg2d_callback *evaluate = variable >= 0 ? app->to_variables : derived >= 0 ? app->derive : NULL;
    if (evaluate) evaluate(at, all);
    const double *field = evaluate ? all : at->u;
    const int row = variable >= 0 ? variable : derived;
    for (size_t i = 0; i < n; i++) values[i] = row < 0 ? otherwise : field[row * n + i];
}

// A gas's flux of energy is the heat and the work of the stress.
static void heat_flux(const dg2d_app *app, const dg2d_points *at, const double *viscous,
                      double *heat) {
    const size_t n = at->n;
    const double *stress = viscous + momentum(app) * n, *energy = viscous + heat_component(app) * n;
    double u[n], v[n];
    named_field(app, at, "u", 0, u), named_field(app, at, "v", 0, v);
    for (size_t i = 0; i < n; i++)
        heat[i] = (app->flags & DG2D_GAS ? u[i] * stress[i] + v[i] * stress[n + i] : 0) - energy[i];
}

// y+ = y sqrt(tau / rho) / nu. The stress of a unit shear in the momentum is nu.
static void y_plus(const dg2d_app *app, const dg2d_points *at, const double *viscous,
                   const double *spacing, double *y) {
    const size_t n = at->n, size = app->nc * n, x = momentum(app) * n;
    double shear[2 * size], flux[2 * size], rho[n];
    memset(shear, 0, sizeof shear);
    for (size_t i = 0; i < n; i++) shear[size + x + i] = 1;
    dg2d_points sheared = *at;
    sheared.q = shear;
    named_field(app, at, "rho", 1, rho);
    app->fvisv(&sheared, flux);
    for (size_t i = 0; i < n; i++) {
        const double tau = viscous[x + i] * at->normal[n + i] - viscous[x + n + i] * at->normal[i];
        y[i] = spacing[i] * sqrt(fabs(tau) / rho[i]) / -flux[size + x + i];
    }
}

void app_surface_field(const dg2d_app *app, SurfaceField field, const dg2d_points *at,
                       const double *viscous, const double *spacing, double *values) {
    if (field == SURFACE_TEMPERATURE || !app_has_surface_field(app, field))
        named_field(app, at, SURFACE_NAMES[field], NAN, values);
    else if (field == SURFACE_HEAT_FLUX)
        heat_flux(app, at, viscous, values);
    else
        y_plus(app, at, viscous, spacing, values);
}
