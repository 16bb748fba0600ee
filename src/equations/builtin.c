#include "equations/builtin.h"

extern const dg2d_app convection_diffusion_app, poisson_app, wave_app, euler_app, navier_stokes_app;
extern const dg2d_app helmholtz_app, elasticity_app, stokes_app, incompressible_app, plate_app;

const dg2d_app *const BUILTIN_APPS[] = {&convection_diffusion_app,
                                        &poisson_app,
                                        &wave_app,
                                        &euler_app,
                                        &navier_stokes_app,
                                        &helmholtz_app,
                                        &elasticity_app,
                                        &stokes_app,
                                        &incompressible_app,
                                        &plate_app,
                                        NULL};
