#include "solve/implicit/diagnosis.h"

#include <inttypes.h>

#include "base/collective.h"
#include "base/reduction.h"
#include "base/runtime.h"
#include "dg/cell_sources.h"
#include "dg/sampler.h"
#include "dg/shock/shocks.h"

// Over its mean in the domain: a positive variable below this is vanishing.
static const double VANISHING = 1e-3;

// A cell with this much of the worst one's residual is named with it.
static const double COMPARABLE = 0.1;

// The unknowns start at a size of about 1. With a mean of this much, something piles up.
static const double PILED_UP = 10;

// Over a component's scale: a state this near to one without a source is held back by that.
static const double CLOSE = 1e-3;

// The cell in which a measure is largest.
typedef struct {
    double measure, x[2], viscosity;
    int64_t number;
    int item, boundary; // a component or variable; and a boundary that the cell is on, or -1
} Place;

static void consider(const System *s, int cell, int item, double measure, Place *place) {
    if (measure <= place->measure) return;
    const Part *part = s->space->part;
    const Cell *c = &part->cell[cell];
    double centre[1][2];
    *place = (Place){.measure = isnan(measure) ? INFINITY : measure,
                     .number = c->number,
                     .item = item,
                     .boundary = -1};
    reference_nodes(c->shape, DG2D_LOBATTO, 0, centre);
    cell_map(c->shape, part->geometry_order, cell_nodes(part, c), centre[0], place->x, NULL);
    for (int e = 0; e < shape_edges(c->shape); e++) {
        if (c->link[e].cell < 0) place->boundary = c->link[e].boundary;
        if (s->solution->viscosity) place->viscosity += s->solution->viscosity[cell][e];
    }
}

static void share_largest(MPI_Comm comm, Place *place) {
    struct {
        double measure;
        int rank;
    } most = {place->measure, comm_rank(comm)};
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm);
    MPI_Bcast(place, sizeof *place, MPI_BYTE, most.rank, comm);
}

// A cell's part of the norm, from du/dt in s->r; and the component that has most of it.
static double cell_residual(const System *s, int cell, int *component) {
    double sum = 0, most = -1;
    for (size_t k = 0; k < cell_values(s->space, cell); k++) {
        const double rate = s->r[cell_offset(s->space, cell) + k] * s->per_unit[k];
        sum += rate * rate;
        if (fabs(rate) > most) most = fabs(rate), *component = (int)(k % s->space->nc);
    }
    return sqrt(sum * s->node_area[cell]);
}

static int64_t find_residual(const System *s, Place *worst) {
    int64_t cells = 0;
    int component = 0;
    for (int cell = 0; cell < system_cells(s); cell++) {
        const double residual = cell_residual(s, cell, &component);
        consider(s, cell, component, residual, worst);
    }
    share_largest(s->comm, worst);
    for (int cell = 0; cell < system_cells(s); cell++)
        cells += !(cell_residual(s, cell, &component) < COMPARABLE * worst->measure);
    MPI_Allreduce(MPI_IN_PLACE, &cells, 1, MPI_INT64_T, MPI_SUM, s->comm);
    return cells;
}

// On this rank, for s->u: the largest inverse of a variable, and its integral.
static int scan_variable(const System *s, int variable, Place *least, double *integral) {
    SCRATCH(scratch);
    Sampler *nodes[SHAPES];
    for (int shape = 0; shape < SHAPES; shape++)
        TRY(sampler_for_nodes(&scratch, s->space, shape, &nodes[shape]));
    for (int cell = 0; cell < system_cells(s); cell++) {
        Sampler *at = nodes[s->space->part->cell[cell].shape];
        sampler_evaluate(at, cell, s->u);
        const dg2d_points points = sampler_points(at, s->problem, s->solution->time);
        app_to_variables(&s->problem->app, &points, at->fields);
        for (int k = variable * at->n; k < (variable + 1) * at->n; k++) {
            consider(s, cell, variable, at->fields[k] > 0 ? 1 / at->fields[k] : INFINITY, least);
            *integral += s->node_area[cell] * at->fields[k];
        }
    }
    return DG2D_OK;
}

// The measure is a positive variable's mean over its least value.
static int find_vanishing(const System *s, Place *worst) {
    const dg2d_app *app = &s->problem->app;
    for (int p = 0; p < names_count(app->positive); p++) {
        Place least = {0};
        double integral = 0;
        TRY_ALL(s->comm, scan_variable(s, names_find(app_variables(app), app->positive[p]), &least,
                                       &integral));
        share_largest(s->comm, &least);
        MPI_Allreduce(MPI_IN_PLACE, &integral, 1, MPI_DOUBLE, MPI_SUM, s->comm);
        least.measure *= integral / s->space->part->area;
        if (least.measure > worst->measure) *worst = least;
    }
    return DG2D_OK;
}

static const char *cause(const System *s, const Place *place, bool rough, double drift) {
    const Problem *problem = s->problem;
    if (drift > STEADY_DRIFT)
        return "The state keeps drifting one way, so there may be no steady state: check that the "
               "boundaries let out what the sources and the other boundaries put in";
    if (rough)
        return "The solution has a shock, or a layer that the mesh does not resolve: set shocks = "
               "on, or refine the mesh there";
    if (place->viscosity > 0)
        return "The shock viscosity acts there, and does not settle: refine the mesh there, or try "
               "a lower order";
    if (place->boundary >= 0 && s->traits.flows &&
        !app_is_closed(&problem->app,
                       problem->condition[problem->condition_of[place->boundary]].type))
        return "The flow does not settle at that boundary: check that its condition suits the "
               "direction and speed of the flow, or move it further away";
    if (s->traits.flows)
        return "The flow keeps changing there, as a wandering wake does, so there may be no steady "
               "state: try a scheme in time, "
               "such as esdirk3, or refine the mesh there";
    return "The state keeps changing there, so there may be no steady state: try a scheme in time, "
           "such as "
           "esdirk3, or start from a nearby solution with [initial] file";
}

int diagnose(System *s, Vec x, double drift, Diagnosis *diagnosis) {
    const dg2d_app *app = &s->problem->app;
    const double t = s->solution->time;
    Place worst = {.measure = -1}, vanishing = {0};
    char boundary[100] = "", others[64] = "", fault[400];
    double norm, total;
    TRY_PETSC(VecNorm(x, NORM_1, &total));
    const bool piles_up =
        s->traits.flows && total > PILED_UP * (double)s->space->global_nodes * s->space->nc;
    TRY(system_norm(s, t, x, &norm));
    const int64_t cells = find_residual(s, &worst);
    TRY(find_vanishing(s, &vanishing));
    ShockSigns signs = s->problem->shocks ? (ShockSigns){0} : shocks_signs(s->op, s->u, t);
    reduce_now(s->space->part->comm, MPI_MAX, DOUBLES(signs));
    const bool rough = shocks_suspected(s->op, &signs);
    if (worst.boundary >= 0)
        snprintf(boundary, sizeof boundary, ", on boundary '%.60s'",
                 s->space->part->boundary[worst.boundary].name);
    if (cells > 1)
        snprintf(others, sizeof others, "; %" PRId64 " cells have over a tenth of that", cells);
    if (vanishing.measure * VANISHING > 1 && !piles_up)
        snprintf(fault, sizeof fault,
                 "At (%.4g, %.4g), %s is vanishing: it is %.0e of its mean. %s", vanishing.x[0],
                 vanishing.x[1], app_variables(app)[vanishing.item], 1 / vanishing.measure,
                 app->watch && !s->problem->shocks
                     ? "Set shocks = on, which keeps it positive"
                     : "Try a lower order, a finer mesh there, or a scheme in time");
    else
        snprintf(fault, sizeof fault, "%s", cause(s, &worst, rough, piles_up ? 1 : drift));
    snprintf(diagnosis->text, sizeof diagnosis->text,
             "The residual is largest for %.40s in cell %" PRId64 " at (%.4g, %.4g)%s%s. %s",
             app->conserved[worst.item], worst.number, worst.x[0], worst.x[1], boundary, others,
             fault);
    return DG2D_OK;
}

typedef struct {
    const System *system;
    Place place;
} Undefined;

// The cell with the lowest number is named, whatever the partition.
static void note_undefined(const CellSources *at, void *context) {
    Undefined *found = context;
    const System *s = found->system;
    const double earliness = 1 / (1 + (double)s->space->part->cell[at->cell].number);
    for (int k = 0; k < s->space->nc * at->n; k++)
        if (!isfinite(at->source[k])) consider(s, at->cell, k / at->n, earliness, &found->place);
}

int diagnose_sources(System *s, double t, Vec x, Diagnosis *diagnosis) {
    const char *const *name = s->problem->app.conserved;
    const int nc = s->space->nc;
    // First x itself; then each component a little lower, and a little higher.
    for (int trial = -1; trial < 2 * nc; trial++) {
        Undefined found = {.system = s};
        char state[100] = "";
        TRY(system_expand(s, x, s->u));
        for (size_t k = trial / 2; trial >= 0 && k < space_values(s->space); k += nc)
            s->u[k] += (trial % 2 ? CLOSE : -CLOSE) * s->scale[trial / 2];
        operator_sources(s->op, s->u, t, note_undefined, &found);
        share_largest(s->comm, &found.place);
        if (found.place.measure == 0) continue;
        if (trial >= 0)
            snprintf(state, sizeof state, " once %.40s %s a little", name[trial / 2],
                     trial % 2 ? "rises" : "falls");
        snprintf(diagnosis->text, sizeof diagnosis->text,
                 "The source of %.40s is not finite in cell %" PRId64
                 " at (%.4g, %.4g)%s. Write it so that it has a value there, as sqrt(max(u, 0)) "
                 "and abs(u)^1.5 have for any u, or start from a state further from that",
                 name[found.place.item], found.place.number, found.place.x[0], found.place.x[1],
                 state);
        break;
    }
    return DG2D_OK;
}

int refuse_initial_state(System *s, Vec x) {
    Diagnosis diagnosis = {"Check [initial], the sources and the boundary values"};
    TRY(diagnose_sources(s, s->solution->time, x, &diagnosis));
    return BAD_INPUT("the residual of the initial state is not finite. %s", diagnosis.text);
}
