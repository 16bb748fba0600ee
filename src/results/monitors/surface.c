// NAME-surface.csv. Rank 0 gathers the wall, which is small beside the mesh.

#include "equations/surface.h"
#include "base/collective.h"
#include "base/gather.h"
#include "base/staged.h"
#include "dg/sampler.h"
#include "results/csv.h"
#include "results/monitors/chain.h"
#include "results/monitors/forces.h"

enum { X, Y, S, NX, NY, WEIGHT, CP, CF, CFX, CFY, COLUMNS };
static const char HEADER[] = "x,y,s,nx,ny,weight,cp,cf,cfx,cfy,chain"; // and then the app's fields

typedef struct {
    WallEdge edge;
    int points; // on its edge
    double value[COLUMNS], field[SURFACE_FIELDS];
} WallPoint;

typedef struct {
    Pool *pool;
    const Forces *forces;
    const ForcesSettings *body;
    const Solution *solution;
    Sampler *sampler[SHAPES][MAX_EDGES]; // at the points of the fluxes
    int status, count;
    size_t room;
    WallPoint *point;
} Wall;

// The normal points into the fluid, and cf is along the tangent that points downstream. (cfx, cfy)
// is all of the traction that cp does not give.
static void describe_point(const Wall *wall, const EdgeFlux *flux, int i, double *v) {
    const Traction t = traction_at(wall->forces, wall->body, flux, i);
    const double q = dynamic_pressure(wall->body), angle = wall->body->alpha * M_PI / 180;
    v[X] = flux->x[i], v[Y] = flux->x[flux->n + i], v[WEIGHT] = flux->weight[i];
    v[NX] = -flux->normal[i], v[NY] = -flux->normal[flux->n + i];
    v[CP] = -(t.pressure[0] * v[NX] + t.pressure[1] * v[NY]) / q;
    const double shear = (t.pressure[0] * v[NY] - t.pressure[1] * v[NX]) / q;
    v[CFX] = t.viscous[0] / q + shear * v[NY], v[CFY] = t.viscous[1] / q - shear * v[NX];
    const double downstream = v[NY] * cos(angle) - v[NX] * sin(angle) < -1e-12 ? -1 : 1;
    v[CF] = downstream * (t.viscous[0] * v[NY] - t.viscous[1] * v[NX]) / q;
}

static int edge_sampler(Wall *wall, dg2d_shape shape, const EdgeFlux *flux, Sampler **sampler) {
    const int n = flux->n;
    double s[n], weight[n], xi[n][2];
    TRY(gauss_rule(n, s, weight));
    for (int i = 0; i < n; i++) edge_point(shape, flux->edge, s[i], xi[i]);
    return sampler_create(wall->pool, wall->solution->space, shape, n, xi, sampler);
}

// The distance between lines that run along the edge, summed from its point `from` to the opposite
// edge or corner. The Jacobian at the wall alone would miss a stretching within the cell.
static int cell_height(const Part *part, const Cell *cell, int edge, const double from[2],
                       double *height) {
    const int n = part->geometry_order + 1;
    const int *corner = REFERENCE_CORNERS[DG2D_TRIANGLE][edge % 3];
    double s[n], weight[n], t[2];
    TRY(gauss_rule(n, s, weight));
    edge_tangent(cell->shape, edge, t);
    const bool is_quad = cell->shape == DG2D_QUAD;
    const double across[2] = {is_quad ? -t[1] : corner[0] - from[0],
                              is_quad ? t[0] : corner[1] - from[1]};
    *height = 0;
    for (int k = 0; k < n; k++) {
        const double xi[2] = {from[0] + s[k] * across[0], from[1] + s[k] * across[1]};
        double j[2][2];
        cell_map(cell->shape, part->geometry_order, cell_nodes(part, cell), xi, NULL, j);
        *height += weight[k] * (j[0][0] * j[1][1] - j[0][1] * j[1][0]) /
                   hypot(j[0][0] * t[0] + j[0][1] * t[1], j[1][0] * t[0] + j[1][1] * t[1]);
    }
    return DG2D_OK;
}

static int sample_fields(const Solution *solution, Sampler *s, const EdgeFlux *flux,
                         double *fields) {
    const dg2d_app *app = &solution->problem->app;
    const Part *part = solution->space->part;
    const size_t n = flux->n;
    double spacing[n];
    sampler_evaluate(s, flux->cell, solution->u);
    for (size_t i = 0; i < n; i++) {
        TRY(cell_height(part, &part->cell[flux->cell], flux->edge, s->xi[i], &spacing[i]));
        spacing[i] /= fmax(solution->problem->order, 1);
    }
    dg2d_points at = sampler_points(s, solution->problem, solution->time);
    at.normal = flux->normal;
    if (app->fvisv) at.u = flux->state;
    for (int k = 0; k < SURFACE_FIELDS; k++)
        app_surface_field(app, k, &at, flux->viscous, spacing, fields + k * n);
    return DG2D_OK;
}

static int add_points(Wall *wall, const EdgeFlux *flux) {
    const Part *part = wall->solution->space->part;
    const Cell *cell = &part->cell[flux->cell];
    const WallEdge edge = wall_edge(part, cell, flux->edge);
    Sampler **sampler = &wall->sampler[cell->shape][flux->edge];
    double fields[SURFACE_FIELDS][flux->n];
    if (!*sampler) TRY(edge_sampler(wall, cell->shape, flux, sampler));
    TRY(sample_fields(wall->solution, *sampler, flux, *fields));
    GROW(wall->pool, wall->point, wall->room, wall->count + flux->n);
    for (int i = 0; i < flux->n; i++) {
        WallPoint *point = &wall->point[wall->count++];
        *point = (WallPoint){.edge = edge, .points = flux->n};
        describe_point(wall, flux, i, point->value);
        for (int k = 0; k < SURFACE_FIELDS; k++) point->field[k] = fields[k][i];
    }
    return DG2D_OK;
}

static void visit_edge(const EdgeFlux *flux, void *context) {
    Wall *wall = context;
    if (!wall->status && wall->body->boundary[flux->boundary])
        wall->status = add_points(wall, flux);
}

// `along` is the length of the chain before this edge. Within the edge, lengths go by its chords.
static void print_edge(FILE *out, const bool *has_field, const WallEdge *edge, WallPoint *point,
                       double *along) {
    const int n = point->points;
    double length = 0, chords = 0;
    const double *before = edge->end[0];
    for (int i = 0; i < n; before = point[i++].value) {
        double *v = point[i].value;
        v[S] = chords += hypot(v[X] - before[0], v[Y] - before[1]);
        length += v[WEIGHT];
    }
    chords += hypot(edge->end[1][0] - before[0], edge->end[1][1] - before[1]);
    for (int i = 0; i < n; i++) {
        point[i].value[S] = *along + point[i].value[S] * length / chords;
        for (int column = 0; column < COLUMNS; column++)
            csv_number(out, point[i].value[column], column);
        fprintf(out, ",%d", edge->chain);
        for (int k = 0; k < SURFACE_FIELDS; k++)
            if (has_field[k]) csv_number(out, point[i].field[k], COLUMNS + 1 + k);
        fputc('\n', out);
    }
    *along += length;
}

static int write_wall(const char *path, const Wall *wall) {
    WallEdge *edge;
    int edges = 0;
    NEW(wall->pool, edge, wall->count);
    for (int k = 0; k < wall->count; k += wall->point[k].points) {
        edge[edges] = wall->point[k].edge;
        edge[edges++].item = k;
    }
    TRY(chain_edges(edges, edge));
    STAGED(file);
    TRY(staged_open(wall->pool, path, &file));
    fputs(HEADER, file.stream);
    bool has_field[SURFACE_FIELDS];
    for (int k = 0; k < SURFACE_FIELDS; k++) {
        has_field[k] = app_has_surface_field(&wall->solution->problem->app, k);
        if (has_field[k]) fprintf(file.stream, ",%s", SURFACE_NAMES[k]);
    }
    fputc('\n', file.stream);
    double along = 0;
    for (int k = 0; k < edges; k++) {
        if (k && edge[k].chain != edge[k - 1].chain) along = 0;
        print_edge(file.stream, has_field, &edge[k], wall->point + edge[k].item, &along);
    }
    return staged_commit(&file);
}

int surface_write(const char *path, const Forces *forces, const ForcesSettings *body,
                  const Solution *solution) {
    SCRATCH(scratch);
    Wall wall = {.pool = &scratch, .forces = forces, .body = body, .solution = solution};
    forces_visit(forces, solution, visit_edge, &wall);
    MPI_Comm comm = solution->space->part->comm;
    void *all;
    TRY_ALL(comm, wall.status);
    TRY(gather_items(comm, &scratch, wall.point, wall.count, sizeof *wall.point, &all,
                     &wall.count));
    wall.point = all;
    return agree(comm, comm_rank(comm) == 0 ? write_wall(path, &wall) : DG2D_OK);
}
