#include "dg/problem.h"

#include <string.h>

int names_count(const char *const *names) {
    int count = 0;
    while (names && names[count]) count++;
    return count;
}

int names_find(const char *const *names, const char *name) {
    for (int k = 0; names && names[k]; k++)
        if (!strcmp(names[k], name)) return k;
    return -1;
}

int problem_space_order(const Problem *problem) {
    const bool bubble =
        problem->space == SPACE_C0 && problem->order == 1 && app_traits(&problem->app).constrained;
    return bubble ? 3 : problem->order;
}

static void convert(dg2d_callback *callback, int nc, const dg2d_points *at, double *out) {
    if (callback)
        callback(at, out);
    else
        memcpy(out, at->u, sizeof *out * nc * at->n);
}

void app_to_variables(const dg2d_app *app, const dg2d_points *at, double *variables) {
    convert(app->to_variables, app->nc, at, variables);
}

void app_to_conserved(const dg2d_app *app, const dg2d_points *at, double *conserved) {
    convert(app->to_conserved, app->nc, at, conserved);
}

void problem_coefficients(const Problem *problem, const Samples *at, double *coef) {
    for (int k = 0; k < problem->coefficients; k++)
        expression_evaluate(problem->coefficient[k], at, coef + (size_t)k * at->n);
}

bool expressions_use_time(const Expression *const *expression, int count) {
    for (int k = 0; k < count; k++)
        if (expression_uses_time(expression[k])) return true;
    return false;
}

bool problem_uses_time(const Problem *problem) {
    for (int k = 0; k < problem->conditions; k++)
        if (expressions_use_time(problem->condition[k].value, problem->condition[k].values))
            return true;
    return expressions_use_time(problem->coefficient, problem->coefficients) ||
           expressions_use_time(problem->source, problem->app.nc) ||
           expressions_use_time(problem->feedback.term, problem->app.nc) ||
           expression_uses_time(problem->sponge.strength) ||
           expressions_use_time(problem->sponge.target, problem->app.nc);
}
