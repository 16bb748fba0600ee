#include "equations/builtin.h"

extern const dg2d_app convection_diffusion_app, poisson_app, wave_app, euler_app, navier_stokes_app;

const dg2d_app *const BUILTIN_APPS[] = {
    &convection_diffusion_app, &poisson_app, &wave_app, &euler_app, &navier_stokes_app, NULL};
