// Splits each site's values into those that boundary conditions fix, and the free ones.
#pragma once

#include "conforming/family.h"

// Collective. Fills family->hold.
int holds_create(Pool *pool, const Family *family);

// Collective. Adds the function that has the fixed values of time t, and no free ones.
int holds_lift(const Family *family, double t, double *u);

static inline bool direction_is_free(const Hold *hold, int direction) {
    return !hold || hold->compliance[direction] == 0;
}
