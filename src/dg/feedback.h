// The config's sources that use the solution, such as gravity, friction and reactions.
#pragma once

#include "dg/problem.h"

enum { MAX_SOURCE_FIELDS = 3 * MAX_COMPONENTS };

// The conserved components, the variables, the derived fields, and NULL. Returns their count.
int source_field_names(const dg2d_app *app, const char *names[MAX_SOURCE_FIELDS + 1]);

// Makes an expression of those fields a component's source, of whichever kind it is.
void problem_set_source(Problem *problem, int component, const Expression *source);

// Whether a source names that conserved component, or the variable in its place.
bool feedback_names(const Problem *problem, int component);

// The fields that the sources use, as Samples.variables. `room` is [field][at->n].
const double *feedback_fields(const Problem *problem, const dg2d_points *at, double *room);
