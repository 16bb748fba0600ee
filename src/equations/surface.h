// What a fluid has on a wall besides its traction. It comes from the app's own callbacks and names,
// so modules have it too.
#pragma once

#include "dg2d/app.h"

typedef enum {
    SURFACE_TEMPERATURE,
    SURFACE_HEAT_FLUX,
    SURFACE_Y_PLUS,
    SURFACE_FIELDS
} SurfaceField;
extern const char *const SURFACE_NAMES[SURFACE_FIELDS];

// Of an app that has a vector.
bool app_has_surface_field(const dg2d_app *app, SurfaceField field);

// `at` has the state on the boundary, its normals and gradients. viscous[nc][n] is the flux that
// leaves the domain there, and spacing[n] that of the solution's nodes across the wall.
// values[n] means nothing if the app lacks the field.
void app_surface_field(const dg2d_app *app, SurfaceField field, const dg2d_points *at,
                       const double *viscous, const double *spacing, double *values);
