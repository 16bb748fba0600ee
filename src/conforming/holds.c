#include "conforming/holds.h"

#include <string.h>

#include "base/collective.h"
#include "conforming/demands.h"
#include "master/dense.h"

// Two edges that meet at less than this angle, in radians, fix one direction between them rather
// than two. Lagrange elements may follow a curve; the Argyris element's sides are straight.
static const double SMOOTH_ANGLE = 0.2, STRAIGHT_ANGLE = 1e-3;

enum { SWEEPS = 30 };

#define EACH_SITE(family, cell, site)                                                              \
    for (int cell = 0; cell < (family)->space->part->cells; cell++)                                \
        for (int site = 0; site < family_basis(family, cell)->sites; site++)

static int hold_site(Pool *pool, const Family *f, int cell, int site) {
    const size_t m = site_values(f, cell, site);
    Hold *hold = *site_hold(f, cell, site);
    if (hold) return DG2D_OK;
    NEW(pool, hold, 1);
    NEW(pool, hold->matrix, m * (m + 2));
    hold->compliance = hold->matrix + m * m, hold->load = hold->compliance + m;
    *site_hold(f, cell, site) = hold;
    return DG2D_OK;
}

static void in_common_frame(const Family *f, const Demand *d, int m, double *row) {
    double frame[m][m];
    site_frame(f, d->cell, d->site, *frame);
    dense_multiply(1, m, m, d->row, *frame, row);
}

static int add_to_matrix(const Family *f, const Demand *d, void *pool) {
    const int m = site_values(f, d->cell, d->site);
    double row[m];
    TRY(hold_site(pool, f, d->cell, d->site));
    in_common_frame(f, d, m, row);
    for (int k = 0; k < m * m; k++)
        (*site_hold(f, d->cell, d->site))->matrix[k] += row[k / m] * row[k % m];
    return DG2D_OK;
}

static int add_to_load(const Family *f, const Demand *d, void *unused) {
    (void)unused;
    const int m = site_values(f, d->cell, d->site);
    const Hold *hold = *site_hold(f, d->cell, d->site);
    double row[m];
    in_common_frame(f, d, m, row);
    for (int k = 0; k < m && hold; k++) hold->load[k] += row[k] * d->value;
    return DG2D_OK;
}

static Hold *corner_hold(const Family *f, int cell, int place) {
    return place < family_basis(f, cell)->corners ? *site_hold(f, cell, place) : NULL;
}

static int corner_values(const Family *f) {
    return PetscMax(f->basis[0].per_corner, f->basis[1].per_corner) * f->components;
}

// Sums a run of the numbers that follow hold->matrix over the cells around each corner.
static int sum_at_corners(const Family *f, int first, int count) {
    const Sharing *s = f->sharing;
    for (int k = first; k < first + count; k++) {
        EACH_PLACE (s, cell, place) {
            const Hold *hold = corner_hold(f, cell, place);
            s->value[cell][place] = hold ? hold->matrix[k] : 0;
        }
        TRY(sharing_sum(s));
        EACH_PLACE (s, cell, place)
            if (corner_hold(f, cell, place))
                corner_hold(f, cell, place)->matrix[k] = s->value[cell][place];
    }
    return DG2D_OK;
}

static int hold_marked_corners(Pool *pool, const Family *f) {
    EACH_PLACE (f->sharing, cell, place)
        if (f->sharing->value[cell][place] > 0) TRY(hold_site(pool, f, cell, place));
    return DG2D_OK;
}

static void rotate(int m, double *a, double *b, size_t stride, double cosine, double sine) {
    for (int k = 0; k < m; k++, a += stride, b += stride) {
        const double old = *a;
        *a = cosine * old - sine * *b, *b = sine * old + cosine * *b;
    }
}

// Jacobi's method. Unlike LAPACK's, it gives the same bits on every rank, and does not mix
// directions that the conditions keep apart.
static void diagonalize(int m, Hold *hold, double least) {
    double a[m][m], (*vector)[m] = (double(*)[m])hold->matrix;
    memcpy(a, vector, sizeof a);
    for (int k = 0; k < m * m; k++) hold->matrix[k] = k / m == k % m;
    for (int sweep = 0, turns = 1; sweep < SWEEPS && turns; sweep++) {
        turns = 0;
        for (int i = 0; i < m; i++)
            for (int j = 0; j < i; j++) {
                if (fabs(a[i][j]) < 1e-16) continue;
                const double angle = 0.5 * atan(2 * a[i][j] / (a[j][j] - a[i][i]));
                const double cosine = cos(angle), sine = sin(angle);
                rotate(m, a[i], a[j], 1, cosine, sine);
                rotate(m, *a + i, *a + j, m, cosine, sine);
                rotate(m, *vector + i, *vector + j, m, cosine, sine);
                a[i][j] = a[j][i] = 0, turns++;
            }
    }
    for (int k = 0; k < m; k++) hold->compliance[k] = a[k][k] > least ? 1 / a[k][k] : 0;
}

int holds_create(Pool *pool, const Family *f) {
    MPI_Comm comm = f->space->part->comm;
    const double angle = f->problem->space == SPACE_ARGYRIS ? STRAIGHT_ANGLE : SMOOTH_ANGLE;
    TRY_ALL(comm, demands_visit(f, 0, add_to_matrix, pool));
    EACH_PLACE (f->sharing, cell, place)
        f->sharing->value[cell][place] = corner_hold(f, cell, place) != NULL;
    TRY(sharing_sum(f->sharing));
    TRY_ALL(comm, hold_marked_corners(pool, f));
    TRY(sum_at_corners(f, 0, corner_values(f) * corner_values(f)));
    EACH_SITE (f, cell, site) {
        Hold *hold = *site_hold(f, cell, site);
        if (hold) diagonalize(site_values(f, cell, site), hold, angle * angle / 2);
    }
    return DG2D_OK;
}

static void lift_site(const Family *f, int cell, int site, const Hold *hold, double *u) {
    const Basis *basis = family_basis(f, cell);
    const int m = site_values(f, cell, site), k = f->components, nc = f->space->nc;
    const double *function = basis->function + site_first_datum(basis, site);
    double frame[m][m], along[m], common[m], own[m];
    dense_multiply(1, m, m, hold->load, hold->matrix, along);
    for (int j = 0; j < m; j++) along[j] *= hold->compliance[j];
    dense_multiply(m, m, 1, hold->matrix, along, common);
    site_frame(f, cell, site, *frame);
    dense_multiply(m, m, 1, *frame, common, own);
    for (int node = 0; node < basis->nodes; node++)
        for (int j = 0; j < m; j++)
            u[node * nc + f->component[j % k]] += function[node * basis->data + j / k] * own[j];
}

static int lift_sites(const Family *f, double *u) {
    int placed = -1;
    EACH_SITE (f, cell, site) {
        const Hold *hold = *site_hold(f, cell, site);
        if (!hold) continue;
        if (placed != cell) TRY(basis_place(family_basis(f, cell), f->space->part, cell));
        placed = cell;
        lift_site(f, cell, site, hold, u + cell_offset(f->space, cell));
    }
    return DG2D_OK;
}

int holds_lift(const Family *f, double t, double *u) {
    MPI_Comm comm = f->space->part->comm;
    const int m = corner_values(f);
    EACH_SITE (f, cell, site) {
        const Hold *hold = *site_hold(f, cell, site);
        if (hold) memset(hold->load, 0, site_values(f, cell, site) * sizeof *hold->load);
    }
    TRY_ALL(comm, demands_visit(f, t, add_to_load, NULL));
    TRY(sum_at_corners(f, m * (m + 1), m));
    return agree(comm, lift_sites(f, u));
}
