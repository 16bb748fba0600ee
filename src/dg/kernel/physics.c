#include "dg/kernel/physics.h"

#include <string.h>

int physics_create(Pool *pool, const dg2d_app *app, int points, Physics *physics) {
    physics->app = app;
    NEW(pool, physics->flux, 4 * app->nc * points);
    NEW(pool, physics->speed, 2 * points);
    NEW(pool, physics->state, app->nc * points);
    return DG2D_OK;
}

static size_t state_bytes(const Physics *physics, const dg2d_points *at) {
    return sizeof(double) * physics->app->nc * at->n;
}

void physics_rusanov(const Physics *physics, const dg2d_points *at, double *flux) {
    const dg2d_app *app = physics->app;
    const size_t size = (size_t)app->nc * at->n;
    double *own = physics->flux, *other = own + 2 * size, *speed = physics->speed;
    dg2d_points beyond = *at;
    beyond.u = at->u_out, beyond.coef = at->coef_out;
    app->finvv(at, own), app->finvv(&beyond, other);
    app->speed(at, speed), app->speed(&beyond, speed + at->n);
    const double *normal = at->normal, *u = at->u, *u_out = at->u_out;
    for (size_t first = 0; first < size; first += at->n)
        DG2D_EACH_POINT (at) {
            const size_t k = first + i;
            flux[k] = 0.5 * ((own[k] + other[k]) * normal[i] +
                             (own[size + k] + other[size + k]) * normal[n + i] +
                             dg2d_max(speed[i], speed[n + i]) * (u[k] - u_out[k]));
        }
}

void physics_finv(const Physics *physics, const dg2d_points *at, double *flux) {
    if (physics->app->finv)
        physics->app->finv(at, flux);
    else if (physics->app->finvv)
        physics_rusanov(physics, at, flux);
    else
        memset(flux, 0, state_bytes(physics, at));
}

void physics_outside(const Physics *physics, const dg2d_points *at, double *state) {
    if (physics->app->outside)
        physics->app->outside(at, state);
    else
        memcpy(state, at->u, state_bytes(physics, at));
}

void physics_finvb(const Physics *physics, const dg2d_points *at, double *flux) {
    if (physics->app->finvb) {
        physics->app->finvb(at, flux);
        return;
    }
    dg2d_points between = *at;
    physics_outside(physics, at, physics->state);
    between.u_out = physics->state, between.coef_out = at->coef;
    physics_finv(physics, &between, flux);
}

static void viscous_flux_along_normal(const Physics *physics, const dg2d_points *at, double *flux) {
    const size_t size = (size_t)physics->app->nc * at->n;
    const double *f = physics->flux, *normal = at->normal;
    if (!physics->app->fvisv) {
        memset(flux, 0, state_bytes(physics, at));
        return;
    }
    physics->app->fvisv(at, physics->flux);
    for (size_t first = 0; first < size; first += at->n)
        DG2D_EACH_POINT (at)
            flux[first + i] = f[first + i] * normal[i] + f[size + first + i] * normal[n + i];
}

void physics_fvisi(const Physics *physics, const dg2d_points *at, double *flux) {
    if (physics->app->fvisv && physics->app->fvisi)
        physics->app->fvisi(at, flux);
    else
        viscous_flux_along_normal(physics, at, flux);
}

void physics_fvisub(const Physics *physics, const dg2d_points *at, double *state) {
    if (!physics->app->fvisv)
        memcpy(state, at->u, state_bytes(physics, at));
    else if (physics->app->fvisub)
        physics->app->fvisub(at, state);
    else
        physics_outside(physics, at, state);
}

void physics_fvisb(const Physics *physics, const dg2d_points *at, double *flux) {
    dg2d_points on_boundary = *at;
    on_boundary.u = at->u_out;
    if (physics->app->fvisv && physics->app->fvisb)
        physics->app->fvisb(at, flux);
    else
        viscous_flux_along_normal(physics, &on_boundary, flux);
}
