#include "dg/feedback.h"

#include <string.h>

int source_field_names(const dg2d_app *app, const char *names[MAX_SOURCE_FIELDS + 1]) {
    int count = 0;
    for (int c = 0; c < app->nc; c++) names[count++] = app->conserved[c];
    for (int c = 0; c < app->nc; c++) names[count++] = app_variables(app)[c];
    for (int k = 0; k < names_count(app->derived); k++) names[count++] = app->derived[k];
    names[count] = NULL;
    return count;
}

void problem_set_source(Problem *problem, int component, const Expression *source) {
    if (!expression_uses_variables(source, 0, MAX_SOURCE_FIELDS)) {
        problem->source[component] = source;
        return;
    }
    const int nc = problem->app.nc;
    const bool variables = expression_uses_variables(source, nc, nc);
    const bool derived = expression_uses_variables(source, 2 * nc, MAX_COMPONENTS);
    Feedback *feedback = &problem->feedback;
    feedback->term[component] = source, feedback->any = true;
    feedback->uses_variables |= variables, feedback->uses_derived |= derived;
    feedback->nonlinear |=
        !expression_is_linear(source) || derived || (variables && problem->app.to_variables);
}

bool feedback_names(const Problem *problem, int component) {
    for (int c = 0, nc = problem->app.nc; c < nc; c++)
        if (expression_uses_variables(problem->feedback.term[c], component, 1) ||
            expression_uses_variables(problem->feedback.term[c], nc + component, 1))
            return true;
    return false;
}

const double *feedback_fields(const Problem *problem, const dg2d_points *at, double *room) {
    const Feedback *feedback = &problem->feedback;
    const size_t state = (size_t)problem->app.nc * at->n;
    if (!feedback->uses_variables && !feedback->uses_derived) return at->u;
    memcpy(room, at->u, state * sizeof *room);
    if (feedback->uses_variables) app_to_variables(&problem->app, at, room + state);
    if (feedback->uses_derived) problem->app.derive(at, room + 2 * state);
    return room;
}
