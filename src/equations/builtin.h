// The equations that `[equations] name` can choose.
#pragma once

#include "dg2d/app.h"

extern const dg2d_app *const BUILTIN_APPS[]; // ends with NULL
