// How rough each cell's solution is, and the viscosity that it asks for. Roughness is the size of
// the top modes (Persson and Peraire 2006) and of the jumps to the neighbours. The modes alone
// vanish for some places of a shock in its cell, and a viscosity that flickers as the shock moves
// keeps Newton's method from converging.
#include "base/reduction.h"
#include "dg/shock/private.h"

// By order: the roughness above which a cell asks for viscosity.
static const double THRESHOLD[MAX_ORDER + 1] = {0,    1e-2,   6e-3,   1.7e-3, 8e-4,
                                                5e-4, 3.5e-4, 2.5e-4, 2e-4};

// In smooth flow the top modes are larger than the jumps, by one power of the cell's size.
static const double MODE_WEIGHT = 0.2;

// The viscosity tends to STRENGTH length speed / order, and is near half of that RAMP thresholds
// up.
static const double STRENGTH = 1, RAMP = 6;

static bool is_top_mode(const Element *e, int i, int j) {
    return (e->shape == DG2D_TRIANGLE ? i + j : i > j ? i : j) == e->order;
}

// matrix[mode][node], scaled so that the modes' squares add up to their mean square.
static int top_mode_matrix(const Element *e, const double (*node)[2], double *matrix) {
    const int n = e->nodes;
    int modes = 0;
    for (int j = 0; j <= e->order; j++)
        for (int i = 0; i <= e->order; i++) {
            if (!is_top_mode(e, i, j)) continue;
            for (int a = 0; a < n; a++) {
                double value[MAX_NODES];
                orthonormal_basis(e->shape, e->order, node[a], value, NULL);
                const double mode = value[lattice_node(e->shape, e->order, i, j)];
                for (int b = 0; b < n; b++)
                    matrix[modes * n + b] +=
                        mode * e->reference_mass[a * n + b] / sqrt(shape_area(e->shape));
            }
            modes++;
        }
    return modes;
}

static int group_maps(Pool *pool, const Element *e, ShockGroup *group) {
    SCRATCH(scratch);
    const int n = e->nodes;
    double node[MAX_NODES][2], *matrix;
    reference_nodes(e->shape, DG2D_LOBATTO, e->order, node);
    NEW(&scratch, matrix, 2 * n * n);
    const int *index = index_lattice(&scratch, 0, 1, 0, 2 * n, 1);
    group->top_modes = top_mode_matrix(e, (const double(*)[2])node, matrix);
    Product product = {group->top_modes, n, 1, matrix, index, index, MAP_IN, MAP_OUT, 0, false};
    TRY(map_append(pool, &group->to_top_modes, 1, &product));
    for (int a = 0; a < n; a++) {
        double gradient[MAX_NODES][2];
        reference_basis(e->shape, DG2D_LOBATTO, e->order, node[a], NULL, gradient);
        for (int b = 0; b < n; b++)
            matrix[a * n + b] = gradient[b][0], matrix[(n + a) * n + b] = gradient[b][1];
    }
    product.rows = 2 * n;
    return map_append(pool, &group->gradient, 1, &product);
}

int sensor_create(Operator *op) {
    for (int k = 0; k < GROUPS; k++)
        if (op->group[k].batches)
            TRY(group_maps(&op->pool, op->group[k].element, &op->shocks->group[k]));
    return watched_create(op);
}

static Lanes dot(const Lanes *a, const Lanes *b, int count) {
    Lanes sum = {0};
    for (int k = 0; k < count; k++) sum += a[k] * b[k];
    return sum;
}

// From work.own to work.edge_u and work.edge_out. A boundary sees its own side twice.
static void both_sides(const Operator *op, const Batch *batch, const double *u) {
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    own_at_edges(batch->group);
    e->kernels->gather_traces(e, u, batch->outer, work->edge_out);
    if (batch->rotations) rotate_vectors(op, batch, 1, work->edge_out, 1, e->edge_points);
}

static Lanes mean_square_jump(const Operator *op, Batch *batch, const double *u, double t) {
    const Work *work = &batch->group->work;
    const int n = batch->group->element->edge_points;
    fields_update(op, batch, t);
    both_sides(op, batch, u);
    dg2d_points at = trace_arguments(op, batch, t, work->edge_u);
    const Lanes *own = watched_at(op, at, 0);
    at.u = (double *)work->edge_out, at.coef = (double *)batch->out_coef;
    const Lanes *outer = watched_at(op, at, 1);
    Lanes sum = {0};
    for (int q = 0; q < n; q++) sum += (own[q] - outer[q]) * (own[q] - outer[q]);
    return sum * (1.0 / n);
}

static Lanes mean_square_of_top_modes(const Operator *op, const Batch *batch, const Lanes *value) {
    const ShockGroup *group = shock_group(op, batch);
    Lanes mode[2 * MAX_EDGE_NODES];
    map_apply(&group->to_top_modes, value, mode, NULL);
    return dot(mode, mode, group->top_modes);
}

// The cell's length across the shock: the slope of the variable on a regular cell with sides of 1,
// over its true slope. `blur` is the square of a slope in all directions, for a cell that has none.
static Lanes length_across(const Operator *op, const Batch *batch, const Lanes *value, Lanes blur) {
    const Group *group = batch->group;
    const int n = group->element->nodes;
    const double cosine = group->element->shape == DG2D_TRIANGLE ? 0.5 : 0;
    Lanes slope[2 * MAX_NODES];
    map_apply(&shock_group(op, batch)->gradient, value, slope, NULL);
    const Lanes aa = dot(slope, slope, n) + n * blur, bb = dot(slope + n, slope + n, n) + n * blur;
    const Lanes ab = dot(slope, slope + n, n) + n * cosine * blur;

    const size_t count = is_affine(group) ? 1 : group->element->points;
    Lanes actual = {0}, area = {0};
    for (size_t q = 0; q < count; q++) {
        const Lanes *m = batch->geometry + group->at.metric + 4 * q;
        const Lanes ax = m[0], ay = m[1], bx = m[2], by = m[3];
        const Lanes det = is_affine(group) ? (Lanes){0} + 1 : batch->geometry[group->at.det + q];
        const double weight = group->element->weight[q];
        actual += weight * (aa * (ax * ax + ay * ay) + 2 * ab * (ax * bx + ay * by) +
                            bb * (bx * bx + by * by));
        area += weight * det * det;
    }
    const Lanes regular = (aa - 2 * cosine * ab + bb) * (1 / (1 - cosine * cosine));
    return lanes_sqrt(regular * area / actual);
}

// The root mean square around the cell, from work.own: unlike the largest, it is smooth.
static Lanes wave_speed(const Operator *op, Batch *batch, double t) {
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    fields_update(op, batch, t);
    own_at_edges(batch->group);
    const dg2d_points at = edge_arguments(op, batch, t);
    op->problem->app.speed(&at, (double *)work->speed);
    return lanes_sqrt(dot(work->speed, work->speed, e->edge_points) / e->edge_points);
}

// From 0 where the sensor is 1 towards 1, with no kink for Newton's method to meet.
static Lanes ramp(Lanes sensor) {
    const Lanes excess = lanes_max(sensor - 1, (Lanes){0});
    return excess * excess / ((excess + 1) * (excess + RAMP));
}

double sensor_measure_against(Operator *op, double *u, double t, double range) {
    const Shocks *shocks = op->shocks;
    const int order = op->space->order;
    Lanes most = {0};
    operator_exchange(op, u);
    for (Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        const int n = batch->group->element->nodes;
        const Lanes *value = watched_at_nodes(op, batch, u, t);
        const Lanes square_scale =
            shocks->relative ? dot(value, value, n) * (1.0 / n) : (Lanes){0} + range * range;
        Lanes rough = mean_square_jump(op, batch, u, t);
        // At order 1 the top modes are the slope, which smooth flow has too.
        if (order > 1)
            rough += MODE_WEIGHT * MODE_WEIGHT * mean_square_of_top_modes(op, batch, value);
        Lanes sensor =
            lanes_select(square_scale > 0,
                         lanes_sqrt(rough / square_scale) * (1 / THRESHOLD[order]), (Lanes){0});
        Lanes cell_viscosity = {0};
        if (shocks->cell_viscosity && op->problem->app.speed && lanes_any(sensor > 1)) {
            const Lanes length = length_across(op, batch, value, rough),
                        speed = wave_speed(op, batch, t);
            // A layer's sensor stops at 1.
            const Lanes weight = shock_weight(op, batch, t, value, speed);
            sensor = lanes_min(sensor, lanes_max(weight * sensor, (Lanes){0} + 1));
            cell_viscosity = STRENGTH / order * ramp(sensor) * length * speed;
            cell_viscosity = lanes_select((sensor > 1) & (cell_viscosity < INFINITY),
                                          cell_viscosity, (Lanes){0});
        }
        most = lanes_max(sensor, most);
        for (int lane = 0; lane < batch->cells; lane++) {
            shocks->sensor[batch->cell[lane]] = sensor[lane];
            if (shocks->cell_viscosity)
                shocks->cell_viscosity[batch->cell[lane]] = cell_viscosity[lane];
        }
    }
    return largest_lane(most);
}

void sensor_measure(Operator *op, double *u, double t) {
    WatchedExtremes most = {0};
    if (!op->shocks->relative) {
        most = watched_extremes(op, u, t);
        reduce_now(op->comm, MPI_MAX, DOUBLES(most));
    }
    sensor_measure_against(op, u, t, watched_range(most));
}

double largest_jump(Operator *op, double *u) {
    Lanes most = {0};
    operator_exchange(op, u);
    for (const Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        const Work *work = &batch->group->work;
        const int n = batch->group->element->edge_points;
        gather_own(op, batch, u);
        both_sides(op, batch, u);
        for (int k = 0; k < op->nc * n; k++)
            most = lanes_max(
                lanes_abs(work->edge_u[k] - work->edge_out[k]) / op->reference_scale[k / n], most);
    }
    return largest_lane(most);
}
