// Boundary conditions as linear equations on the values of sites.
//
// The state that an app gives a boundary is affine in the state inside. What it does not pass on
// unchanged is prescribed: so the conditions need no description beside their callbacks.
#pragma once

#include "conforming/family.h"

// row . (the site's values in the cell's frame) = value
typedef struct {
    int cell, site;
    const double *row;
    double value;
} Demand;

typedef int DemandVisitor(const Family *family, const Demand *demand, void *context);

// Not collective. The rows are about 1 long in the common frame, and do not depend on the time.
int demands_visit(const Family *family, double t, DemandVisitor *visit, void *context);
