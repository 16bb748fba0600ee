#include "results/terms.h"

bool is_flow(const dg2d_app *app) {
    return names_find(app_variables(app), "u") >= 0 && names_find(app_variables(app), "v") >= 0;
}

int terms_list(Pool *pool, const Problem *problem, int extras, Terms *t) {
    *t = (Terms){.speed = -1, .mean = -1, .normal = -1};
    const int nc = problem->app.nc;
    t->count = t->fields = field_names(problem, t->name);
    if (is_flow(&problem->app) && names_find(t->name, "speed") < 0)
        t->speed = t->count, t->name[t->count++] = "speed";
    if (extras & WITH_AVERAGES) t->mean = t->count;
    for (int k = 0; t->mean >= 0 && k < 2 * nc; k++)
        FORMAT(pool, t->name[t->count++], "%s_%s", k < nc ? "mean" : "variance", t->name[k % nc]);
    t->plain = t->count;
    for (int k = 0; k < 2 * t->plain; k++)
        FORMAT(pool, t->name[t->count++], "d%c(%s)", "xy"[k / t->plain], t -> name[k % t->plain]);
    if (extras & WITH_NORMAL)
        t->normal = t->count, t->name[t->count++] = "nx", t->name[t->count++] = "ny";
    return DG2D_OK;
}
