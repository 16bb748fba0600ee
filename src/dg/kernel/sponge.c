// A sponge's strength and target at a batch's points.
#include <string.h>

#include "dg/kernel/kernel.h"

// Leaves the target's variables in op->source_room. Where the strength is 0 they may be anything.
void sponge_sample(const Operator *op, const Batch *batch, Lanes *sponge) {
    const Sponge *given = &op->problem->sponge;
    const size_t n = batch->group->element->points;
    Lanes region[n], *target = sponge + n;
    const Samples samples = batch_samples(op, batch, batch->time, region);
    expression_evaluate(given->strength, &samples, (double *)sponge);
    for (int c = 0; c < op->nc; c++)
        expression_evaluate(given->target[c], &samples, (double *)(op->source_room + c * n));
    dg2d_points at = cell_arguments(op, batch, batch->time);
    at.u = (double *)op->source_room;
    app_to_conserved(&op->problem->app, &at, (double *)target);
    for (size_t c = 0; c < (size_t)op->nc; c++)
        for (size_t q = 0, k = c * n; q < n; q++, k++)
            target[k] = lanes_select(sponge[q] != 0, target[k], (Lanes){0});
}

static int check_point(const Operator *op, const Batch *batch, const Lanes *strength, size_t q,
                       int lane) {
    const dg2d_app *app = &op->problem->app;
    const size_t n = batch->group->element->points;
    const char *name = "strength", *rule = "must not be negative";
    double value = strength[q][lane];
    bool valid = value >= 0 && isfinite(value);
    for (int c = 0; c < op->nc && valid && strength[q][lane] > 0; c++) {
        name = app_variables(app)[c], value = op->source_room[c * n + q][lane],
        rule = "must be above 0";
        valid = isfinite(value) && (value > 0 || names_find(app->positive, name) < 0);
    }
    if (valid) return DG2D_OK;
    return BAD_INPUT("%s: [sponge] %s %s, but is %g at (%g, %g)", op->problem->sponge.place, name,
                     isfinite(value) ? rule : "must be finite", value, batch->x[q][lane],
                     batch->x[n + q][lane]);
}

int sponge_create(Operator *op, Batch *batch) {
    const size_t n = batch->group->element->points, size = (1 + op->nc) * n;
    Lanes sponge[size];
    bool acts = expression_uses_time(op->problem->sponge.strength);
    sponge_sample(op, batch, sponge);
    for (size_t q = 0; q < n; q++)
        for (int lane = 0; lane < batch->cells; lane++) {
            TRY(check_point(op, batch, sponge, q, lane));
            acts |= sponge[q][lane] != 0;
        }
    if (!acts) return DG2D_OK;
    NEW(&op->pool, batch->sponge, size);
    memcpy(batch->sponge, sponge, sizeof sponge);
    return DG2D_OK;
}
