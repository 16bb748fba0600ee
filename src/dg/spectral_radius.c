// How fast each cell's solution can change: an estimate of the spectral radius of dR/du,
//
//     WAVE_RADIUS sum(speed / height) + DIFFUSION_RADIUS diffusivity sum(1 / height^2) + |dS/du|,
//
// over the least mass. The sums run over the cell's edges; docs/method.md has an example.
// Where a neighbour's diffusivity is higher, its part of the edge's flux adds to the second term.
#include "dg/kernel/kernel.h"

// By order: the spectral radius over the cell's combined speed / height, or diffusivity / height^2.
// tools/stability_tables.py finds them, to 10%, from the scheme's eigenvalues on regular meshes.
// Diffusion at order 0 is refused in a config, and its entries do not bound a step.
static const double WAVE_RADIUS[SHAPES][MAX_ORDER + 1] = {
    {2.17, 4.83, 8.4, 12.4, 17.4, 23.3, 30.9, 38.8, 48.4},
    {0.99, 3.24, 6.31, 10.1, 14.6, 20.2, 26.9, 34.6, 43.2}};
static const double DIFFUSION_RADIUS[2][SHAPES][MAX_ORDER + 1] = {
    [VISCOUS_COMPACT] = {{8, 70.6, 253, 656, 1430, 2740, 4810, 7900, 12300},
                         {4.44, 42.4, 182, 538, 1260, 2560, 4680, 7900, 12600}},
    [VISCOUS_LDG] = {{7.14, 59, 209, 541, 1180, 2260, 3970, 6480, 10100},
                     {2.67, 24, 101, 296, 696, 1420, 2590, 4390, 6990}}};

// Over a component's scale: the step of differences, and the width of the ramp that a switch in a
// source counts as. A stable step then overshoots the switch by about 1%.
static const double DIFFERENCE = 1e-6, SWITCH_WIDTH = 2e-3;

// The penalty of one edge alone is up to this much stiffer than the edge's share of the table's
// entry, for each unit of flux weight. Differences within the tables' own margin do not count.
static const double LONE_EDGE = 1.25, TABLES_MARGIN = 1.1;

static Lanes largest(const Lanes *values, int count) {
    Lanes most = values[0];
    for (int k = 1; k < count; k++) most = lanes_max(most, values[k]);
    return most;
}

// The fastest wave through each edge, inside the cell or beyond a boundary.
static void edge_speeds(const Operator *op, const Batch *batch, double t, Lanes *fastest) {
    const dg2d_app *app = &op->problem->app;
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    own_at_edges(batch->group);
    const dg2d_points at = edge_arguments(op, batch, t);
    app->speed(&at, (double *)work->speed);
    for (int edge = 0; edge < e->edges; edge++)
        fastest[edge] = largest(&work->speed[(size_t)edge * e->per_edge], e->per_edge);
    for (int k = 0; k < batch->boundary_edges; k++) {
        BoundaryEdge *edge = &batch->boundary[k];
        dg2d_points beyond = boundary_arguments(op, batch, edge, t);
        physics_outside(&op->physics, &beyond, edge->state);
        beyond.u = edge->state;
        app->speed(&beyond, edge->inviscid);
        for (int q = 0; q < e->per_edge; q++)
            fastest[edge->edge][edge->lane] =
                fmax(fastest[edge->edge][edge->lane], edge->inviscid[q]);
    }
}

typedef void Term(const Operator *op, const Batch *batch, const dg2d_points *at, Lanes *out);

static void viscous_flux(const Operator *op, const Batch *batch, const dg2d_points *at,
                         Lanes *out) {
    (void)batch;
    op->problem->app.fvisv(at, (double *)out);
}

// The spectral radius of d(output)/d(input), both [nc][points], at the worst point. Pairing each
// entry with its mirror image makes the bound independent of the components' units.
static Lanes sensitivity(const Operator *op, const Batch *batch, Term *term, const dg2d_points *at,
                         Lanes *input, size_t output, Lanes unit) {
    const size_t nc = op->nc, n = at->n / LANES;
    Lanes *base = op->difference_room, *moved = base + 2 * nc * n, *slope = moved + 2 * nc * n;
    term(op, batch, at, base);
    for (size_t c = 0; c < nc; c++) {
        Lanes was[n], inverse_step[n], *value = input + c * n;
        for (size_t q = 0; q < n; q++) was[q] = value[q];
        const Lanes step = DIFFERENCE * (unit * op->reference_scale[c] + lanes_abs(was[0]));
        for (size_t q = 0; q < n; q++) value[q] += step, inverse_step[q] = 1 / step;
        term(op, batch, at, moved);
        for (size_t row = 0; row < nc; row++)
            for (size_t q = 0, k = output + row * n; q < n; q++, k++)
                slope[(row * nc + c) * n + q] = lanes_abs(moved[k] - base[k]) * inverse_step[q];
        // A source may have a switch, which is steep on one side only.
        if (term == sources_of_state) {
            for (size_t q = 0; q < n; q++) value[q] = was[q] - step;
            term(op, batch, at, moved);
            for (size_t k = 0; k < nc * n; k++) {
                Lanes *forward = &slope[(k / n * nc + c) * n + k % n];
                const Lanes backward = lanes_abs(moved[k] - base[k]) * inverse_step[k % n];
                const Lanes least = lanes_min(backward, *forward),
                            most = lanes_max(backward, *forward);
                *forward = lanes_select(2 * least < most,
                                        least + most * (DIFFERENCE / SWITCH_WIDTH), *forward);
            }
        }
        for (size_t q = 0; q < n; q++) value[q] = was[q];
    }
    Lanes radius = {0};
    for (size_t row = 0; row < nc; row++) {
        Lanes sum = largest(slope + (row * nc + row) * n, (int)n);
        for (size_t c = 0; c < nc; c++) {
            Lanes product = {0};
            for (size_t q = 0; q < n && c != row; q++)
                product = lanes_max(product,
                                    slope[(row * nc + c) * n + q] * slope[(c * nc + row) * n + q]);
            sum += lanes_sqrt(product);
        }
        radius = lanes_max(radius, sum);
    }
    return radius;
}

// A boundary's flux has the diffusivity of the state on it, which may be far from the cell's. Those
// states stand in for some of the cell's points meanwhile.
static Lanes boundary_diffusivity(const Operator *op, const Batch *batch, const dg2d_points *at,
                                  Lanes unit) {
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    for (int k = 0; k < batch->boundary_edges; k++) {
        BoundaryEdge *edge = &batch->boundary[k];
        const dg2d_points on_edge = boundary_arguments(op, batch, edge, at->t);
        physics_fvisub(&op->physics, &on_edge, edge->state);
        for (int c = 0; c < op->nc; c++)
            for (int q = 0; q < e->per_edge; q++)
                work->point_u[c * e->points + (edge->edge * e->per_edge + q) % e->points]
                             [edge->lane] = edge->state[c * on_edge.n + q];
    }
    Lanes most = {0};
    for (size_t d = 0, size = (size_t)op->nc * e->points; d < 2; d++)
        most = lanes_max(most, sensitivity(op, batch, viscous_flux, at, work->point_q + d * size,
                                           d * size, unit));
    return most;
}

// The diffusivity and the rate of the source, from differences. A source that uses the gradient
// convects the state, at the speed `drift`.
static void stiffness(const Operator *op, const Batch *batch, double t, Lanes *diffusivity,
                      Lanes *reaction, Lanes *drift) {
    const dg2d_app *app = &op->problem->app;
    const Element *e = batch->group->element;
    const Work *work = &batch->group->work;
    dg2d_points at = cell_arguments(op, batch, t);
    own_at_points(batch->group);
    if (app->fvisv) {
        own_at_edges(batch->group);
        for (int k = 0; k < op->nc * e->edge_points; k++) work->edge_out[k] = work->edge_u[k];
        lifted_gradients(batch, (const Lanes[MAX_EDGES]){0});
        at.q = (double *)work->point_q;
        const Lanes unit = batch->geometry[batch->group->at.inverse_height];
        for (size_t d = 0, size = (size_t)op->nc * e->points; d < 2; d++) {
            Lanes *q = work->point_q + d * size;
            *diffusivity = lanes_max(*diffusivity,
                                     sensitivity(op, batch, viscous_flux, &at, q, d * size, unit));
            if (op->problem->feedback.uses_derived)
                *drift += sensitivity(op, batch, sources_of_state, &at, q, 0, unit);
        }
        if (batch->boundary_edges && !problem_is_linear(op->problem)) {
            // Nothing within the tables' margin, and from there without a jump to a lone edge's
            // share.
            const Lanes own = boundary_diffusivity(op, batch, &at, unit);
            const Lanes stiffest =
                lanes_min(LONE_EDGE * own, *diffusivity + 2 * (own - TABLES_MARGIN * *diffusivity));
            *diffusivity = lanes_select(*diffusivity < stiffest, stiffest, *diffusivity);
            own_at_points(batch->group);
        }
    }
    if (source_uses_state(op, batch))
        *reaction = sensitivity(op, batch, sources_of_state, &at, work->point_u, 0, (Lanes){0} + 1);
}

// From work.point_u, and work.point_q if there are viscous terms.
static void source_sizes(const Operator *op, const Batch *batch, double t, Lanes *source,
                         Lanes *size) {
    const dg2d_app *app = &op->problem->app;
    const Work *work = &batch->group->work;
    const size_t n = batch->group->element->points;
    Lanes *own = op->difference_room;
    dg2d_points at = cell_arguments(op, batch, t);
    if (app->fvisv) at.q = (double *)work->point_q;
    const bool uses_state = source_uses_state(op, batch);
    if (uses_state) sources_of_state(op, batch, &at, own);
    for (size_t c = 0; c < (size_t)op->nc; c++)
        for (size_t k = c * n; k < (c + 1) * n; k++) {
            Lanes sum = {0};
            if (uses_state) sum += own[k];
            if (batch->source) sum += batch->source[k];
            *source = lanes_max(*source, lanes_abs(sum) * (1 / op->reference_scale[c]));
            *size = lanes_max(*size, lanes_abs(work->point_u[k]) * (1 / op->reference_scale[c]));
        }
}

// A triangle whose edges take equal parts is milder than their sum says.
static Lanes combine_edges(const Element *e, const Lanes *part) {
    const Lanes three = part[0] + part[1] + part[2];
    if (e->shape == DG2D_QUAD) return three + part[3];
    return three - 0.3 * lanes_min(part[0], lanes_min(part[1], part[2]));
}

// LDG's one-sided differences along a quad's two directions add up where these are skew.
static Lanes skewness(const Batch *batch) {
    const Group *group = batch->group;
    const size_t count = is_affine(group) ? 1 : group->element->points;
    Lanes most = {0};
    for (size_t q = 0; q < count; q++) {
        const Lanes *metric = batch->geometry + group->at.gradient_metric + 4 * q;
        most = lanes_max(most, lanes_abs(metric[0] * metric[2] + metric[1] * metric[3]));
    }
    return 3 * most;
}

static double lightest_mass(const dg2d_app *app) {
    double lightest = app->mass ? INFINITY : 1;
    for (int c = 0; c < app->nc && app->mass; c++)
        if (app->mass[c] > 0) lightest = fmin(lightest, app->mass[c]);
    return lightest;
}

// From the speed through each edge.
static Lanes wave_radius(const Batch *batch, const Lanes *speed) {
    const Element *e = batch->group->element;
    const Lanes *inverse_height = batch->geometry + batch->group->at.inverse_height;
    Lanes crossing[MAX_EDGES] = {0};
    for (int edge = 0; edge < e->edges; edge++) crossing[edge] = speed[edge] * inverse_height[edge];
    return WAVE_RADIUS[e->shape][e->order] * combine_edges(e, crossing);
}

static Lanes diffusion_radius(const Operator *op, const Batch *batch, Lanes diffusivity) {
    const ViscousScheme scheme = op->problem->viscous;
    const Element *e = batch->group->element;
    const Lanes *inverse_height = batch->geometry + batch->group->at.inverse_height;
    Lanes squares[MAX_EDGES] = {0};
    for (int edge = 0; edge < e->edges; edge++)
        squares[edge] = inverse_height[edge] * inverse_height[edge];
    Lanes spread = combine_edges(e, squares);
    if (scheme == VISCOUS_LDG && e->shape == DG2D_QUAD && op->passes == 2)
        spread += skewness(batch);
    return DIFFUSION_RADIUS[scheme][e->shape][e->order] * diffusivity * spread;
}

// One side of an edge.
typedef struct {
    double diffusivity, flux_weight, inverse_height;
} EdgeSide;

static EdgeSide edge_side(const Operator *op, int cell, int edge) {
    const Batch *batch = &op->batch[op->place[cell] / LANES];
    const Lanes *geometry = batch->geometry + edge;
    const int lane = op->place[cell] % LANES;
    return (EdgeSide){op->diffusivity[cell], geometry[batch->group->at.flux_weight][lane],
                      geometry[batch->group->at.inverse_height][lane]};
}

// The ghost face beyond a shared edge, from where its nodes lie in a state.
static size_t ghost_face(const Operator *op, int cell, int edge) {
    const Batch *batch = &op->batch[op->place[cell] / LANES];
    const size_t nodes = batch->group->element->edge_nodes;
    return (batch->outer[edge * nodes][op->place[cell] % LANES] - op->halo[0].ghosts) /
           (nodes * op->nc);
}

// The penalty on a jump grows as the neighbour's diffusivity over the neighbour's height, and acts
// over this cell's height. A neighbour that is thinner has the higher rate itself.
static double excess_penalty(EdgeSide own, EdgeSide other) {
    const double theirs = other.diffusivity * fmin(other.inverse_height, own.inverse_height);
    const double ours = TABLES_MARGIN * own.diffusivity * own.inverse_height;
    return other.flux_weight * fmax(theirs - ours, 0) * own.inverse_height;
}

static void add_neighbours_diffusion(Operator *op, SpectralRadius *radius) {
    const Part *part = op->space->part;
    const PartitionInterface *interface = &op->interface;
    EdgeSide *side = (EdgeSide *)op->side;
    for (int k = 0; k < interface->faces; k++)
        side[k] = edge_side(op, interface->sent[k].cell, interface->sent[k].edge);
    halo_start(&op->side_halo, op->side);
    halo_finish(&op->side_halo);
    const double share = LONE_EDGE / lightest_mass(&op->problem->app);
    for (int k = 0; k < part->cells; k++) {
        const Cell *cell = &part->cell[k];
        double sum = 0;
        for (int edge = 0; edge < shape_edges(cell->shape); edge++) {
            const Link *link = &cell->link[edge];
            if (link->cell < 0) continue;
            sum +=
                excess_penalty(edge_side(op, k, edge),
                               link->local >= 0 ? edge_side(op, link->local, link->edge)
                                                : side[interface->faces + ghost_face(op, k, edge)]);
        }
        radius[k].diffusion +=
            share * DIFFUSION_RADIUS[op->problem->viscous][cell->shape][op->space->order] * sum;
    }
}

int sides_create(Operator *op) {
    if (!op->problem->app.fvisv) return DG2D_OK;
    const size_t width = sizeof(EdgeSide) / sizeof(double), faces = op->interface.faces;
    TRY(halo_create(&op->pool, &op->interface, op->comm, 1, (int)width, width * faces,
                    &op->side_halo));
    for (size_t k = 0; k < faces; k++) op->side_halo.source[k] = width * k;
    NEW(&op->pool, op->side, 2 * width * faces);
    NEW(&op->pool, op->diffusivity, op->space->part->cells);
    return DG2D_OK;
}

static void batch_spectral_radii(const Operator *op, Batch *batch, double t,
                                 SpectralRadius *radius) {
    const dg2d_app *app = &op->problem->app;
    const Element *e = batch->group->element;
    Lanes speed[MAX_EDGES] = {0}, diffusivity = {0}, reaction = {0};
    fields_update(op, batch, t);
    if (app->speed) edge_speeds(op, batch, t, speed);
    Lanes source = {0}, size = {0}, drift = {0};
    if (app->fvisv || op->sources) stiffness(op, batch, t, &diffusivity, &reaction, &drift);
    if (op->sources) source_sizes(op, batch, t, &source, &size);
    for (int edge = 0; edge < e->edges; edge++) speed[edge] += drift;
    // An artificial viscosity has no jumps.
    for (int lane = 0; lane < batch->cells && app->fvisv; lane++)
        op->diffusivity[batch->cell[lane]] = diffusivity[lane];
    if (batch->viscosity) diffusivity += largest(batch->viscosity, e->edges);
    const Lanes waves = wave_radius(batch, speed);
    const Lanes diffusion = diffusion_radius(op, batch, diffusivity) + reaction;
    const double inverse_mass = 1 / lightest_mass(app);
    for (int lane = 0; lane < batch->cells; lane++)
        radius[batch->cell[lane]] = (SpectralRadius){
            inverse_mass * waves[lane], inverse_mass * diffusion[lane],
            inverse_mass * reaction[lane], inverse_mass * source[lane], size[lane]};
}

void operator_spectral_radii(Operator *op, const double *u, double t, SpectralRadius *radius) {
    for (Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        gather_own(op, batch, u);
        batch_spectral_radii(op, batch, t, radius);
    }
    if (op->problem->app.fvisv) add_neighbours_diffusion(op, radius);
}

void operator_unit_radii(const Operator *op, double (*radius)[2]) {
    const Lanes one = (Lanes){0} + 1, speed[MAX_EDGES] = {one, one, one, one};
    for (const Batch *batch = op->batch; batch < op->batch + op->batches; batch++) {
        const Lanes waves = wave_radius(batch, speed), diffusion = diffusion_radius(op, batch, one);
        for (int lane = 0; lane < batch->cells; lane++)
            radius[batch->cell[lane]][0] = waves[lane],
            radius[batch->cell[lane]][1] = diffusion[lane];
    }
}
