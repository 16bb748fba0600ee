// Coefficients and sources at a batch's points. They are kept, and sampled again when they use t.
#include "dg/feedback.h"
#include "dg/kernel/kernel.h"
#include "dg/side.h"

typedef bool Test(const Expression *expression);

static bool varies(const Expression *expression) {
    return !expression_is_constant(expression);
}

static bool is_not_zero(const Expression *expression) {
    return varies(expression) || expression_value(expression) != 0;
}

static bool any(Test *test, const Expression *const *expression, int count) {
    for (int k = 0; k < count; k++)
        if (test(expression[k])) return true;
    return false;
}

static void sample(const Expression *const *expression, int count, const Samples *at, bool all,
                   Lanes *values) {
    for (int k = 0; k < count; k++)
        if (all || expression_uses_time(expression[k]))
            expression_evaluate(expression[k], at, (double *)values + (size_t)k * at->n);
}

// side = -1 is just inside the cells, and 1 just inside their neighbours.
static void sample_edges(const Operator *op, const Batch *batch, int side, bool all,
                         Lanes *values) {
    const Part *part = op->space->part;
    const Group *group = batch->group;
    const int n = group->element->edge_points, per_edge = group->element->per_edge;
    Lanes x[n], y[n], region[n], length[n], margin[n];
    const Lanes *normal = batch_normals(batch);
    for (int q = 0; q < n; q++) length[q] = edge_length(batch, q / per_edge, q);
    if (batch->edge_x)
        side_margins(part, (size_t)n * LANES, (double *)batch->edge_x, (const double *)normal,
                     (double *)length, op->thickness, (double *)margin);
    for (int q = 0; q < n && batch->edge_x; q++) {
        const int edge = q / per_edge;
        for (int lane = 0; lane < LANES; lane++) {
            const Cell *cell = &part->cell[batch->cell[lane]];
            const Link *link = &cell->link[edge];
            const bool beyond = side > 0 && link->cell >= 0;
            const double step = beyond ? margin[q][lane] : -margin[q][lane];
            x[q][lane] = batch->edge_x[q][lane] + step * normal[q][lane];
            y[q][lane] = batch->edge_x[n + q][lane] + step * normal[n + q][lane];
            region[q][lane] = beyond ? link->region : cell->region;
            // Past a rotated edge the fields go on as they are: they might be vectors.
            if (beyond && link->transform >= 0 && link_angle(part, link) == 0) {
                x[q][lane] += part->transform[link->transform].shift[0];
                y[q][lane] += part->transform[link->transform].shift[1];
            }
        }
    }
    const Samples at = {n * LANES, (double *)x, (double *)y, batch->time, (double *)region, NULL};
    sample(op->problem->coefficient, op->problem->coefficients, &at, all, values);
}

static void sample_sources(const Operator *op, const Batch *batch, const Samples *at, bool all) {
    for (int c = 0; all && c < op->nc; c++)
        if (!expression_uses_time(op->problem->source[c]))
            expression_evaluate(op->problem->source[c], at,
                                (double *)batch->source + (size_t)c * at->n);
    const KeptParts kept = {batch->group->parts, (double *)batch->parts, all};
    if (op->sources_of_time)
        expression_evaluate_kept(op->sources_of_time, at, &kept, (double *)batch->source);
}

Samples batch_samples(const Operator *op, const Batch *batch, double t, Lanes *region) {
    const int n = batch->group->element->points;
    if (op->fields_use_region) {
        Lanes of_cells = {0};
        for (int lane = 0; lane < LANES; lane++)
            of_cells[lane] = op->space->part->cell[batch->cell[lane]].region;
        for (int q = 0; q < n; q++) region[q] = of_cells;
    }
    const double *x = (double *)batch->x, *y = x ? (double *)(batch->x + n) : NULL;
    return (Samples){n * LANES, x, y, t, (double *)region, NULL};
}

static void sample_batch(const Operator *op, const Batch *batch, bool all) {
    const Problem *problem = op->problem;
    Lanes region[batch->group->element->points];
    const Samples at = batch_samples(op, batch, batch->time, region);
    if (batch->source) sample_sources(op, batch, &at, all);
    if (!all && !op->coefficients_use_time) return;
    sample(problem->coefficient, problem->coefficients, &at, all, batch->coef);
    sample_edges(op, batch, -1, all, batch->edge_coef);
    sample_edges(op, batch, 1, all, batch->out_coef);
}

void fields_sample(const Operator *op, Batch *batch, double t) {
    batch->time = t;
    sample_batch(op, batch, false);
    if (batch->sponge && op->sponge_uses_time) sponge_sample(op, batch, batch->sponge);
}

void fields_fetch(const Operator *op, const Batch *batch) {
    const size_t row = sizeof(Lanes) * batch->group->element->points;
    if (!batch->x) return;
    if (op->fields_use_time) fetch_later(op->fetcher, batch->x, (2 + batch->group->parts) * row);
    for (int k = 0; k < op->sources; k++)
        fetch_later(op->fetcher, (const char *)batch->source + op->source_component[k] * row, row);
}

static void place_points(const Batch *batch) {
    const Element *e = batch->group->element;
    Sampler *s = batch->group->sampler;
    for (int lane = 0; lane < LANES; lane++) {
        sampler_place(s, batch->cell[lane]);
        for (int d = 0; d < 2; d++) {
            const double *x = s->x + (size_t)d * s->n;
            for (int q = 0; q < e->points; q++) batch->x[d * e->points + q][lane] = x[q];
            for (int q = 0; q < e->edge_points && batch->edge_x; q++)
                batch->edge_x[d * e->edge_points + q][lane] = x[e->points + q];
        }
    }
}

static int group_fields(Operator *op, Group *group) {
    const Problem *problem = op->problem;
    const size_t inside = group->element->points, around = group->element->edge_points;
    const size_t fields = problem->coefficients, batches = group->batches;
    const bool coef_varies = any(varies, problem->coefficient, problem->coefficients);
    const bool source_varies = any(varies, problem->source, op->nc);
    const bool has_source = any(is_not_zero, problem->source, op->nc);
    const bool has_edge_x = coef_varies || problem->app.pg;
    const bool has_x =
        has_edge_x || source_varies || problem->feedback.any || problem->sponge.strength;
    // Kept parts take no more than the room of the edge points, where those are not needed.
    const int room = has_edge_x ? 0 : (int)(2 * around / inside);
    while (group->parts < room && expression_part_cost(op->sources_of_time, group->parts) > 0)
        group->parts++;
    const size_t x_size = 2 * inside + (has_edge_x ? 2 * around : group->parts * inside),
                 coef_size = fields * (inside + 2 * around);
    Lanes *x, *coef, *source;
    NEW(&op->pool, x, has_x ? x_size * batches : 0);
    NEW(&op->pool, coef, coef_size * (coef_varies ? batches : 1));
    NEW(&op->pool, source, op->nc * inside * (source_varies ? batches : 1));
    size_t k = 0;
    for (Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        if (batch->group != group) continue;
        batch->coef = coef + (coef_varies ? k * coef_size : 0);
        batch->edge_coef = batch->coef + fields * inside;
        batch->out_coef = batch->edge_coef + fields * around;
        if (has_source) batch->source = source + (source_varies ? k * op->nc * inside : 0);
        if (has_x) {
            batch->x = x + k * x_size;
            *(has_edge_x ? &batch->edge_x : &batch->parts) = batch->x + 2 * inside;
            place_points(batch);
        }
        if (has_x || k == 0) sample_batch(op, batch, true);
        if (problem->sponge.strength) TRY(sponge_create(op, batch));
        k++;
    }
    return DG2D_OK;
}

static bool in_sponge(Test *test, const Problem *problem) {
    return test(problem->sponge.strength) || any(test, problem->sponge.target, problem->app.nc);
}

static int allocate_room(Operator *op) {
    if (!op->problem->feedback.any && !op->problem->sponge.strength) return DG2D_OK;
    const char *names[MAX_SOURCE_FIELDS + 1];
    size_t points = 0;
    for (const Group *group = op->group; group < op->group + GROUPS; group++)
        if (group->batches && (size_t)group->element->points > points)
            points = group->element->points;
    NEW(&op->pool, op->source_room, source_field_names(&op->problem->app, names) * points);
    return DG2D_OK;
}

static int join_sources(Operator *op) {
    const Expression *of_time[MAX_COMPONENTS] = {0};
    for (int c = 0; c < op->nc; c++)
        if (expression_uses_time(op->problem->source[c])) of_time[c] = op->problem->source[c];
    return expressions_join(&op->pool, of_time, op->nc, &op->sources_of_time);
}

int fields_create(Operator *op) {
    const Problem *problem = op->problem;
    op->coefficients_use_time = expressions_use_time(problem->coefficient, problem->coefficients);
    // The conserved form of a sponge's target may depend on the coefficients.
    op->sponge_uses_time = in_sponge(expression_uses_time, problem) || op->coefficients_use_time;
    op->fields_use_time = op->coefficients_use_time || op->sponge_uses_time ||
                          expressions_use_time(problem->source, op->nc);
    op->fields_use_region =
        any(expression_uses_region, problem->coefficient, problem->coefficients) ||
        any(expression_uses_region, problem->source, op->nc) ||
        any(expression_uses_region, problem->feedback.term, op->nc) ||
        in_sponge(expression_uses_region, problem);
    TRY(allocate_room(op));
    TRY(join_sources(op));
    op->sources = 0;
    for (int c = 0; c < op->nc; c++)
        if (problem->app.src || problem->feedback.term[c] || problem->sponge.strength ||
            is_not_zero(problem->source[c]))
            op->source_component[op->sources++] = c;
    for (Group *group = op->group; group < op->group + GROUPS; group++)
        if (group->batches) TRY(group_fields(op, group));
    return DG2D_OK;
}
