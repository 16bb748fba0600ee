#include "results/readout.h"

#include <string.h>

int readout_create(Pool *pool, const Solution *solution, const Average *average, Readout *r) {
    const Problem *problem = solution->problem;
    const int nc = problem->app.nc;
    *r = (Readout){.solution = solution, .average = average};
    field_names(problem, r->name);
    r->count = r->instant = nc + names_count(problem->app.derived) + (problem->shocks ? 2 : 0);
    for (int k = 0; average && k < 2 * nc; k++)
        FORMAT(pool, r->name[r->count++], "%s_%s", k < nc ? "mean" : "variance", r->name[k % nc]);
    r->name[r->count] = NULL;
    return DG2D_OK;
}

void readout_evaluate(const Readout *r, Sampler *s, int cell, double *values) {
    const size_t n = s->n, variables = n * s->space->nc;
    sampler_fields(s, cell, r->solution);
    memcpy(values, s->fields, r->instant * n * sizeof *values);
    if (!r->average) return;
    double *mean = values + r->instant * n, *variance = mean + variables;
    sampler_evaluate(s, cell, r->average->mean);
    memcpy(mean, r->average->duration > 0 ? s->u : values, variables * sizeof *values);
    sampler_evaluate(s, cell, r->average->variance);
    for (size_t k = 0; k < variables; k++) variance[k] = fmax(s->u[k], 0);
}
