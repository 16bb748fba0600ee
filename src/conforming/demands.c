#include "conforming/demands.h"

#include <string.h>

#include "master/dense.h"

enum { N = MAX_EDGE_NODES };

// Large enough to drown any boundary value.
static const double PROBE = 0x1p200;

typedef struct {
    const Family *family;
    DemandVisitor *visit;
    void *context;
    int cell, edge, n;
    const Condition *condition;
    double x[2 * N], normal[2 * N], bcs[DG2D_MAX_VALUES * N];
    double given[MAX_COMPONENTS * N];               // [nc][n]
    double held[N][MAX_COMPONENTS][MAX_COMPONENTS]; // among the family's: held u = given
} Edge;

static void place_edge(Edge *e) {
    Sampler *s = e->family->edges[e->family->space->part->cell[e->cell].shape];
    double along[2];
    sampler_place(s, e->cell);
    edge_tangent(s->shape, e->edge, along);
    for (size_t i = 0, n = e->n, all = s->n; i < n; i++) {
        const double *x = s->x + e->edge * n + i, *j = s->jacobian + e->edge * n + i;
        const double tx = j[0] * along[0] + j[all] * along[1];
        const double ty = j[2 * all] * along[0] + j[3 * all] * along[1], length = hypot(tx, ty);
        e->x[i] = x[0], e->x[n + i] = x[all];
        e->normal[i] = ty / length, e->normal[n + i] = -tx / length;
    }
}

static void probe_state(Edge *e, double t) {
    const Family *f = e->family;
    const Problem *problem = f->problem;
    dg2d_callback *state = problem->app.fvisub ? problem->app.fvisub : problem->app.outside;
    const size_t n = e->n;
    double region[N], coef[DG2D_MAX_VALUES * N], u[MAX_COMPONENTS * N] = {0};
    double out[MAX_COMPONENTS * N];
    for (size_t i = 0; i < n; i++) region[i] = f->space->part->cell[e->cell].region;
    const Samples samples = {e->n, e->x, e->x + n, t, region, NULL};
    problem_coefficients(problem, &samples, coef);
    for (int k = 0; k < e->condition->values; k++)
        expression_evaluate(e->condition->value[k], &samples, e->bcs + k * n);
    const dg2d_points at = {.n = e->n,
                            .bcm = e->condition->type,
                            .t = t,
                            .arg = problem->arg,
                            .coef = coef,
                            .x = e->x,
                            .u = u,
                            .normal = e->normal,
                            .bcs = e->bcs};
    state(&at, e->given);
    for (int b = 0; b < f->components; b++) {
        for (size_t i = 0; i < n; i++) u[f->component[b] * n + i] = PROBE;
        state(&at, out);
        for (size_t i = 0; i < n; i++) {
            u[f->component[b] * n + i] = 0;
            for (int a = 0; a < f->components; a++) {
                const size_t k = f->component[a] * n + i;
                e->held[i][a][b] = (a == b) - (out[k] - e->given[k]) / PROBE;
            }
        }
    }
}

// Asks that a combination of the site's data, with point i's row of `held`, has that value.
static int demand(const Edge *e, int site, const double *datum, const double *held, double value) {
    const Family *f = e->family;
    const int k = f->components, m = site_values(f, e->cell, site);
    double row[DERIVATIVES * MAX_COMPONENTS], length = 0;
    for (int j = 0; j < m; j++) row[j] = datum[j / k] * held[j % k];
    for (int a = 0; a < k; a++) length += fabs(held[a]);
    if (length < 1e-12) return DG2D_OK;
    const Part *part = f->space->part;
    if (!isfinite(value) || !isfinite(length))
        return BAD_INPUT("the values of boundary '%s' are not finite on the edge from (%g, %g) to "
                         "(%g, %g): a continuous space needs them at the edge's ends too",
                         part->boundary[part->cell[e->cell].link[e->edge].boundary].name, e->x[0],
                         e->x[e->n], e->x[e->n - 1], e->x[2 * e->n - 1]);
    return e->visit(f, &(Demand){e->cell, site, row, value}, e->context);
}

static int corner_at(const Edge *e, int end) {
    return edge_corner(e->family->space->part->cell[e->cell].shape, e->edge, end);
}

static int lagrange_demands(const Edge *e) {
    const Family *f = e->family;
    const Basis *basis = family_basis(f, e->cell);
    for (int i = 0; i < e->n; i++) {
        const bool is_end = i == 0 || i == e->n - 1;
        const int site =
            is_end ? corner_at(e, i > 0) : basis->corners + e->edge * basis->per_edge + i - 1;
        for (int a = 0; a < f->components; a++)
            TRY(demand(e, site, (double[]){1}, e->held[i][a],
                       e->given[f->component[a] * e->n + i]));
    }
    return DG2D_OK;
}

// The polynomial through the samples, and its first two derivatives, at s along the edge.
static void interpolate(int n, const double *sample, double s, double result[3]) {
    double node[N], value[N], slope[N], derivative[N];
    line_nodes(DG2D_LOBATTO, n - 1, node);
    for (int i = 0; i < n; i++) {
        line_basis(n, node, node[i], value, slope);
        dense_multiply(1, n, 1, slope, sample, &derivative[i]);
    }
    line_basis(n, node, s, value, slope);
    dense_multiply(1, n, 1, value, sample, &result[0]);
    dense_multiply(1, n, 1, value, derivative, &result[1]);
    dense_multiply(1, n, 1, slope, derivative, &result[2]);
}

// The samples of du/dn, if the boundary prescribes it.
static const double *given_slope(const Edge *e) {
    const dg2d_app *app = &e->family->problem->app;
    const double *samples = e->bcs;
    if (!(app->flags & DG2D_BENDING)) return NULL;
    for (const dg2d_key *key = app->bcm[e->condition->type].bcs; key && key->name; key++) {
        if (!strcmp(key->name, "slope")) return samples;
        samples += (size_t)e->n * (key->count ? key->count : 1);
    }
    return NULL;
}

// A value along the edge fixes two derivatives along it as well, and a slope fixes one.
static int argyris_corner_demands(const Edge *e, int end, const double *slope) {
    const Family *f = e->family;
    const Part *part = f->space->part;
    const int site = corner_at(e, end);
    const double h = f->sharing->joint[e->cell][site].size;
    const double ratio = h / distance(cell_corner(part, e->cell, corner_at(e, 0)),
                                      cell_corner(part, e->cell, corner_at(e, 1)));
    const double nx = h * e->normal[0], ny = h * e->normal[e->n], tx = -ny, ty = nx;
    const double along[3][DERIVATIVES] = {
        {1}, {0, tx, ty}, {0, 0, 0, tx * tx, ty * ty, 2 * tx * ty}};
    const double across[2][DERIVATIVES] = {{0, nx, ny},
                                           {0, 0, 0, nx * tx, ny * ty, nx * ty + ny * tx}};
    double given[3];
    for (int a = 0; a < f->components; a++) {
        interpolate(e->n, e->given + (size_t)f->component[a] * e->n, end, given);
        for (int k = 0; k < 3; k++)
            TRY(demand(e, site, along[k], e->held[0][a], given[k] * pow(ratio, k)));
    }
    if (slope) interpolate(e->n, slope, end, given);
    for (int k = 0; k < 2 && slope; k++)
        TRY(demand(e, site, across[k], (double[MAX_COMPONENTS]){1}, h * given[k] * pow(ratio, k)));
    return DG2D_OK;
}

static int argyris_demands(const Edge *e) {
    const double *slope = given_slope(e);
    for (int end = 0; end < 2; end++) TRY(argyris_corner_demands(e, end, slope));
    if (!slope) return DG2D_OK;
    const double h = e->family->sharing->joint[e->cell][FIRST_EDGE + e->edge].size;
    double given[3];
    interpolate(e->n, slope, 0.5, given);
    return demand(e, 3 + e->edge, &h, (double[MAX_COMPONENTS]){1}, h * given[0]);
}

// At the centre of a periodic rotation, a function must look the same once it is turned.
static int centre_demands(const Edge *e, int transform) {
    const Family *f = e->family;
    const Transform *t = &f->space->part->transform[transform];
    const double c = cos(t->angle), s = sin(t->angle);
    for (int end = 0; end < 2 && t->angle != 0; end++) {
        const int site = corner_at(e, end), m = site_values(f, e->cell, site);
        const double *x = cell_corner(f->space->part, e->cell, site);
        const double image[2] = {c * x[0] - s * x[1] + t->shift[0],
                                 s * x[0] + c * x[1] + t->shift[1]};
        if (distance(x, image) > 1e-6 * f->sharing->joint[e->cell][site].size) continue;
        double change[m][m], frame[m][m], row[m];
        family_turn(f, m / f->components, t->angle, *change);
        site_frame(f, e->cell, site, *frame);
        TRY(dense_invert(m, *frame));
        for (int i = 0; i < m; i++) {
            change[i][i] -= 1;
            dense_multiply(1, m, m, change[i], *frame, row);
            for (int j = 0; j < m; j++) row[j] /= hypot(c - 1, s);
            TRY(e->visit(f, &(Demand){e->cell, site, row, 0}, e->context));
        }
    }
    return DG2D_OK;
}

int demands_visit(const Family *f, double t, DemandVisitor *visit, void *context) {
    const Problem *problem = f->problem;
    Edge e = {.family = f, .visit = visit, .context = context};
    for (e.cell = 0; e.cell < f->space->part->cells; e.cell++) {
        const Basis *basis = family_basis(f, e.cell);
        e.n = basis->order + 1;
        for (e.edge = 0; e.edge < basis->corners; e.edge++) {
            const Link *link = &f->space->part->cell[e.cell].link[e.edge];
            if (link->transform >= 0) TRY(centre_demands(&e, link->transform));
            if (link->cell >= 0 || !(problem->app.fvisub || problem->app.outside)) continue;
            e.condition = &problem->condition[problem->condition_of[link->boundary]];
            place_edge(&e);
            probe_state(&e, t);
            TRY(basis->kind == BASIS_ARGYRIS ? argyris_demands(&e) : lagrange_demands(&e));
        }
    }
    return DG2D_OK;
}
