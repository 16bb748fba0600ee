// A solution as users see it: named fields at any points of a cell.
#pragma once

#include "dg/problem.h"
#include "dg/space.h"

typedef struct Solution {
    const Problem *problem;
    const Space *space;
    double *u;
    double time;
    // With shocks = on, else NULL:
    double *sensor;                 // [cell]
    double (*viscosity)[MAX_EDGES]; // [cell][corner]
} Solution;

enum { MAX_FIELDS = 3 * MAX_COMPONENTS + 2 };

// The variables, the derived fields, `sensor` and `viscosity` with shocks = on, and last the
// conserved components that are not variables. Ends the list with NULL; returns the count.
int field_names(const Problem *problem, const char *names[MAX_FIELDS + 1]);
