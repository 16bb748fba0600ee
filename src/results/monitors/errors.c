#include "results/monitors/errors.h"

#include "base/total.h"
#include "dg/project.h"

enum { EXTRA_DEGREE = 6 };

int errors_create(Pool *pool, const Solution *solution, const MonitorSettings *settings,
                  Errors *e) {
    *e = (Errors){.count = settings->exacts, .exact = settings->exact};
    if (!e->count) return DG2D_OK;
    const dg2d_app *app = &solution->problem->app;
    bool derived = false;
    for (int k = 0; k < e->count; k++)
        derived |=
            e->exact[k].field >= app->nc && e->exact[k].field < app->nc + names_count(app->derived);
    for (int shape = 0; shape < SHAPES; shape++) {
        TRY(sampler_for_rule(pool, solution->space, shape,
                             projection_degree(solution->space) + EXTRA_DEGREE,
                             &e->sampler[shape]));
        e->sampler[shape]->skip_derived = !derived;
    }
    NEW(pool, e->values, e->sampler[0]->n + e->sampler[1]->n);
    return DG2D_OK;
}

static void add_cell(const Errors *e, const Solution *solution, int cell, Total *squares,
                     double *largest) {
    Sampler *s = e->sampler[solution->space->part->cell[cell].shape];
    sampler_fields(s, cell, solution);
    const Samples samples = sampler_samples(s, solution->time);
    for (int k = 0; k < e->count; k++) {
        const double *found = s->fields + (size_t)e->exact[k].field * s->n;
        expression_evaluate(e->exact[k].expression, &samples, e->values);
        double sum = 0, most = 0;
        for (int i = 0; i < s->n; i++) {
            const double error = found[i] - e->values[i];
            sum += s->weight[i] * s->det[i] * error * error;
            most = dg2d_max(most, fabs(error));
        }
        largest[k] = isnan(sum) ? INFINITY : dg2d_max(largest[k], most);
        total_add(&squares[k], sum);
    }
}

void errors_measure(const Errors *e, const Solution *solution, double *values) {
    if (!e->count) return;
    const Part *part = solution->space->part;
    Total squares[MAX_FIELDS] = {0};
    double largest[MAX_FIELDS] = {0};
    for (int cell = 0; cell < part->cells; cell++) add_cell(e, solution, cell, squares, largest);
    totals_reduce(part->comm, e->count, squares);
    MPI_Allreduce(MPI_IN_PLACE, largest, e->count, MPI_DOUBLE, MPI_MAX, part->comm);
    for (int k = 0; k < e->count; k++, values += ERROR_READINGS)
        values[ERROR_L2] = sqrt(total_value(squares[k])), values[ERROR_LINF] = largest[k];
}
