#include "equations/traits.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool is_plate(const dg2d_app *app) {
    return app->flags & DG2D_BENDING;
}

static bool is_pressure(const dg2d_app *app, int component) {
    return app->mass && app->mass[component] == 0;
}

static bool starts_vector(const dg2d_app *app, int component) {
    for (const char *const *name = app->vectors; name && *name; name++)
        if (!strcmp(*name, app->conserved[component])) return true;
    return false;
}

// A plate may rise and tilt without strain, and a solid may shift and rotate.
static bool moves_rigidly(const dg2d_app *app, int component) {
    return is_plate(app) || starts_vector(app, component);
}

AppTraits app_traits(const dg2d_app *app) {
    const bool linear = app->flags & DG2D_LINEAR;
    AppTraits traits = {.least_space = is_plate(app) ? SPACE_ARGYRIS : SPACE_DG,
                        .elliptic = app->fvisv || is_plate(app),
                        .coarse_space = app->fvisv && app->flags & DG2D_CONTINUOUS,
                        .fourth_order = is_plate(app)};
    for (int c = 0; c < app->nc; c++) {
        traits.multiplier[c] = is_pressure(app, c);
        traits.linear_in[c] = linear || is_pressure(app, c);
        traits.constrained |= is_pressure(app, c);
    }
    for (int c = 0; c < app->nc; c += traits.unknown[traits.unknowns++].width)
        traits.unknown[traits.unknowns] =
            (Unknown){.first = c,
                      .width = starts_vector(app, c) ? 2 : 1,
                      .null_candidates = moves_rigidly(app, c) ? 3 : 1};
    // A constraint makes a saddle point. Its factorisation dwarfs the cost of integrating the
    // convection, a product of three functions, exactly.
    traits.needs_direct = traits.constrained || app->flags & DG2D_DIRECT;
    traits.flows = app->finvv || traits.constrained;
    traits.degree_factor = traits.constrained && !linear ? 3 : 2;
    return traits;
}

bool app_is_closed(const dg2d_app *app, int type) {
    return strstr(app->bcm[type].name, "wall") || !strcmp(app->bcm[type].name, "symmetry");
}

const char *builtin_divisor(const dg2d_app *app, int component) {
    return !strcmp(app->name, "wave") && app->variables && component > 0 ? app->arg->name : NULL;
}

int app_slope_value(const dg2d_app *app, int type) {
    int value = 0;
    for (const dg2d_key *key = app->bcm[type].bcs; is_plate(app) && key && key->name; key++) {
        if (!strcmp(key->name, "slope")) return value;
        value += key->count ? key->count : 1;
    }
    return -1;
}

// The force balances rate U + U^2 / L, and so does p / L.
void app_flow_scales(const dg2d_app *app, FlowSizes sizes, double *scale) {
    const double inertia = !(app->flags & DG2D_LINEAR);
    const double speed =
        sizes.speed ? sizes.speed
                    : sizes.force / (sizes.rate + inertia * sqrt(sizes.force / sizes.length));
    const double pressure = speed * (sizes.rate * sizes.length + inertia * speed);
    for (int c = 0; c < app->nc && isfinite(pressure) && pressure > 0; c++)
        scale[c] = is_pressure(app, c) ? pressure : speed;
}

__attribute__((format(printf, 1, 2))) static Remark remark(const char *format, ...) {
    Remark result;
    va_list values;
    va_start(values, format);
    vsnprintf(result.text, sizeof result.text, format, values);
    va_end(values);
    return result;
}

Remark app_space_refusal(const dg2d_app *app, SpaceKind space) {
    const AppTraits traits = app_traits(app);
    const char *name = space == SPACE_C0 ? "c0" : "argyris";
    if (space < traits.least_space)
        return remark("a plate needs space = argyris: its slope must be continuous");
    if (space != SPACE_DG && !(app->flags & DG2D_CONTINUOUS) && !is_plate(app))
        return remark("space = %s does not suit %s: continuous spaces are for elliptic problems, "
                      "and have no upwind flux to keep waves stable; use space = dg",
                      name, app->name);
    if (space != SPACE_DG && !traits.elliptic)
        return remark("space = %s needs diffusion: it has no upwind flux to keep pure convection "
                      "stable; use space = dg",
                      name);
    if (space == SPACE_ARGYRIS && traits.constrained)
        return remark("space = argyris has no stable pressure for %s; use c0 or dg, or solve for a "
                      "stream function with name = plate",
                      app->name);
    return (Remark){""};
}

Remark app_element_warning(const dg2d_app *app, SpaceKind space, int order, bool has_quads) {
    if (app->flags & DG2D_LOCKS && order == 1 && (space != SPACE_DG || has_quads))
        return remark(
            "at order 1, quads and continuous elements lock in a nearly incompressible solid, "
            "which comes out far too stiff: raise the order, or use space = dg on triangles");
    return (Remark){""};
}

Remark app_imbalance_refusal(const dg2d_app *app, int component, double t, double imbalance) {
    const char *name = app->conserved[component];
    if (is_pressure(app, component))
        return remark("the boundary velocities do not balance at t = %g: the net flow through "
                      "the boundary is %.3g%% of the gross, and no boundary is open. Balance "
                      "them, or give one the type outflow or pressure",
                      t, 100 * imbalance);
    if (moves_rigidly(app, component))
        return remark("the problem is singular, and its loads do not balance: no boundary holds "
                      "it against a rigid motion, and the net force or moment is %.3g%% of the "
                      "gross. Balance the loads, or hold it on a boundary",
                      100 * imbalance);
    return remark("the problem is singular, and its data do not balance: no boundary fixes the "
                  "level of %s, and the source and the boundary fluxes add up to %.3g%% of "
                  "their gross, not to zero. Balance them, or prescribe %s on a boundary",
                  name, 100 * imbalance, name);
}
