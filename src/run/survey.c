// Shows a built-in flow the range of its initial and boundary values. They come from the config
// as far as it has them, so that a restart or a warm start solves the same equations.
#include "base/collective.h"
#include "base/log.h"
#include "dg/data_probes.h"
#include "dg/sampler.h"
#include "equations/low_mach.h"
#include "run/private.h"

enum { TIMES = 7 }; // between the start and the end

static void add_initial(const Case *c, const Part *part, const Samples *at, bool driven,
                        GasData *data) {
    enum { VARIABLES = 4 };   // of a gas
    const double STEP = 1e-7; // over the domain's size
    const size_t n = at->n;
    double values[VARIABLES * n], slopes[2][VARIABLES * n], moved[n];
    for (size_t v = 0; v < (size_t)c->problem.app.nc; v++) {
        expression_evaluate(c->initial[v], at, values + v * n);
        gas_data_add(data, app_variables(&c->problem.app)[v], values + v * n, at->n);
    }
    if (c->time.scheme == SCHEME_STEADY || driven) return;
    for (int d = 0; d < 2; d++) {
        Samples beside = *at;
        for (size_t i = 0; i < n; i++) moved[i] = (d ? at->y : at->x)[i] + STEP * sqrt(part->area);
        *(d ? &beside.y : &beside.x) = moved;
        for (size_t v = 0; v < VARIABLES; v++)
            expression_evaluate(c->initial[v], &beside, slopes[d] + v * n);
        for (size_t k = 0; k < VARIABLES * n; k++) slopes[d][k] = (slopes[d][k] - values[k]) / STEP;
    }
    gas_data_add_slopes(data, (const double *)slopes, at->n);
}

static int add_initial_nodes(const Case *c, const Space *space, bool driven, GasData *data) {
    SCRATCH(scratch);
    Sampler *nodes[SHAPES];
    for (int shape = 0; shape < SHAPES; shape++)
        TRY(sampler_for_nodes(&scratch, space, shape, &nodes[shape]));
    for (int cell = 0; cell < space->part->cells; cell++) {
        Sampler *s = nodes[space->part->cell[cell].shape];
        sampler_place(s, cell);
        const Samples at = sampler_samples(s, 0);
        add_initial(c, space->part, &at, driven, data);
    }
    return DG2D_OK;
}

// Each key of a flow's boundaries has one value.
static void add_boundary(const Case *c, const Condition *condition, const DataProbes *probes,
                         GasData *data) {
    const dg2d_key *key = c->problem.app.bcm[condition->type].bcs;
    for (int look = 0; look <= (isfinite(c->time.end) ? TIMES : 0); look++) {
        const Samples at = data_probes_samples(probes, look ? c->time.end * look / TIMES : 0);
        for (int k = 0; k < condition->values; k++) {
            double values[DATA_PROBES];
            expression_evaluate(condition->value[k], &at, values);
            gas_data_add(data, key[k].name, values, at.n);
        }
    }
}

// What stands for the initial values if a file gives them: the free stream, or the state's level.
static void add_level(const Case *c, const DataProbes *probes, GasData *data) {
    const FreestreamValues stream = freestream_values(case_freestream(c));
    const char *const *name = app_variables(&c->problem.app);
    double mean[MAX_COMPONENTS] = {0}, variable[MAX_COMPONENTS];
    if (case_freestream(c)->mach > 0) {
        for (int v = 0; v < c->problem.app.nc; v++)
            gas_data_add(data, stream.item[v].name, &stream.item[v].value, 1);
        return;
    }
    for (int k = 0; k < c->problem.app.nc * DATA_PROBES; k++)
        mean[k / DATA_PROBES] += probes->u[k] / DATA_PROBES;
    app_to_variables(&c->problem.app, &(dg2d_points){.n = 1, .arg = c->problem.arg, .u = mean},
                     variable);
    if (data->rho == 0) gas_data_add(data, name[0], &variable[0], 1);
    if (data->p == 0) gas_data_add(data, name[3], &variable[3], 1);
}

static int add_boundaries(const Case *c, const Discretization *d, GasData *data) {
    for (int k = 0; k < c->problem.conditions; k++) {
        DataProbes probes;
        bool found;
        TRY(data_probes_place(d, k, &probes, &found));
        if (found) add_boundary(c, &c->problem.condition[k], &probes, data);
    }
    return DG2D_OK;
}

// An explicit run can only get a warning, for which a few points will do.
static int survey(const Case *c, const Discretization *d, bool is_explicit, GasData *data) {
    DataProbes probes;
    bool found;
    TRY(add_boundaries(c, d, data));
    // In a stream, the sound of an initial disturbance is not what the run is for.
    const bool driven = data->u > 0 || data->v > 0 || case_freestream(c)->mach > 0;
    TRY(data_probes_place(d, -1, &probes, &found));
    const Samples at = data_probes_samples(&probes, 0);
    if (c->initial_file)
        add_level(c, &probes, data);
    else if (is_explicit)
        add_initial(c, d->part, &at, driven, data);
    else
        TRY_ALL(c->comm, add_initial_nodes(c, d->space, driven, data));
    MPI_Allreduce(MPI_IN_PLACE, data, sizeof *data / (sizeof data->u), MPI_DOUBLE, MPI_MAX,
                  c->comm);
    return DG2D_OK;
}

// A profile's peak may be up to twice the speed that the user refers to, and probes may miss it.
static void check_references(const Case *c, const GasData *data) {
    const double speed = gas_data_speed(data);
    for (int k = 0; k < c->monitors.forces && speed > 0; k++) {
        const ForcesSettings *body = &c->monitors.force[k];
        if (body->assumes_speed && (speed > 2 * body->speed || speed < 0.8 * body->speed))
            log_warning("%s: the coefficients of [forces %s] refer to a speed of %g, but the "
                        "initial and boundary values suggest %.3g: give `speed`",
                        body->place, body->name, body->speed, speed);
        if (body->assumes_density && data->rho > 0 && fabs(data->rho / body->density - 1) > 0.05)
            log_warning("%s: the coefficients of [forces %s] refer to a density of %g, but the "
                        "initial and boundary values suggest %.3g: give `density`",
                        body->place, body->name, body->density, data->rho);
    }
}

// Only its forces need that.
static int survey_incompressible(const Case *c, const Discretization *d) {
    GasData data = {0};
    DataProbes probes;
    bool found;
    TRY(add_boundaries(c, d, &data));
    TRY(data_probes_place(d, -1, &probes, &found));
    const Samples at = data_probes_samples(&probes, 0);
    add_initial(c, d->part, &at, true, &data);
    check_references(c, &data);
    return DG2D_OK;
}

int run_survey_data(Run *run) {
    const Case *c = run->c;
    if (!c->problem.from_module && c->monitors.forces && app_traits(&c->problem.app).constrained)
        return survey_incompressible(c, run->discretization);
    if (!problem_is_builtin_gas(&c->problem)) return DG2D_OK;
    const bool is_explicit = scheme_is_explicit(c->time.scheme);
    double *arg = run->discretization->problem.arg;
    const Remark refusal = gas_explicit_refusal(arg);
    if (is_explicit && *refusal.text) return BAD_INPUT("%s", refusal.text);
    GasData data = {.quads = (double)run->part->global_cells[DG2D_QUAD]};
    TRY(survey(c, run->discretization, is_explicit, &data));
    check_references(c, &data);
    const Remark warning = gas_suit_data(&data, case_freestream(c)->mach,
                                         c->time.scheme == SCHEME_STEADY, is_explicit, arg);
    // Where viscosity leads, the flux matters little.
    if (*warning.text) (c->problem.app.fvisv ? log_note : log_warning)("%s", warning.text);
    return DG2D_OK;
}
