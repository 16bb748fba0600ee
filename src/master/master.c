#include "dg2d/master.h"

#include <petscsys.h>

#include "master/rule.h"

enum { MAX_DEGREE = 60 };

typedef struct {
    dg2d_master tables;
    Pool pool;
} Master;

static int fill_nodes(Pool *pool, dg2d_spacing spacing, dg2d_master *m) {
    double xi[MAX_NODES][2], s[MAX_EDGE_NODES], (*plocal)[3], (*ploc1d)[2];
    int *corner, *perm;
    NEW(pool, plocal, m->npl);
    NEW(pool, ploc1d, m->npl1d);
    NEW(pool, corner, m->nv);
    NEW(pool, perm, 2 * m->nv * m->npl1d);
    reference_nodes(m->shape, spacing, m->porder, xi);
    line_nodes(spacing, m->porder, s);
    for (int i = 0; i < m->npl; i++)
        plocal[i][0] = 1 - xi[i][0] - xi[i][1], plocal[i][1] = xi[i][0], plocal[i][2] = xi[i][1];
    for (int k = 0; k < m->npl1d; k++) ploc1d[k][0] = 1 - s[k], ploc1d[k][1] = s[k];
    for (int e = 0; e < m->nv; e++) {
        corner[e] = corner_node(m->shape, m->porder, e);
        for (int k = 0; k < m->npl1d; k++) {
            perm[e * m->npl1d + k] = edge_node(m->shape, m->porder, e, k);
            perm[(m->nv + e) * m->npl1d + k] = edge_node(m->shape, m->porder, e, m->porder - k);
        }
    }
    m->plocal = *plocal, m->ploc1d = *ploc1d, m->corner = corner, m->perm = perm;
    return DG2D_OK;
}

static int fill_sub_triangles(Pool *pool, dg2d_master *m) {
    const int p = m->porder;
    int(*tlocal)[3];
    NEW(pool, tlocal, 2 * p * p);
    for (int j = 0; j < p; j++)
        for (int upper = 0; upper < 2; upper++)
            for (int i = 0; i < (m->shape == DG2D_TRIANGLE ? p - j - upper : p); i++) {
                int *t = tlocal[m->ntl++];
                t[0] = lattice_node(m->shape, p, i + upper, j);
                t[1] = lattice_node(m->shape, p, i + 1, j + upper);
                t[2] = lattice_node(m->shape, p, i, j + 1);
            }
    m->tlocal = *tlocal;
    return DG2D_OK;
}

static int fill_edge_rule(Pool *pool, dg2d_spacing spacing, int degree, dg2d_master *m) {
    double s[MAX_EDGE_NODES], *point, *weight, *sh1d;
    const size_t n = m->npl1d;
    m->ng1d = gauss_points_for(degree);
    NEW(pool, point, m->ng1d);
    NEW(pool, weight, m->ng1d);
    NEW(pool, sh1d, 2 * n * m->ng1d);
    TRY(gauss_rule(m->ng1d, point, weight));
    line_nodes(spacing, m->porder, s);
    for (int q = 0; q < m->ng1d; q++)
        line_basis(m->npl1d, s, point[q], sh1d + q * n, sh1d + (m->ng1d + q) * n);
    m->gp1d = point, m->gw1d = weight, m->sh1d = sh1d;
    return DG2D_OK;
}

static int fill_cell_rule(Pool *pool, dg2d_spacing spacing, int degree, dg2d_master *m) {
    Rule rule;
    TRY(cell_rule(pool, m->shape, degree, &rule));
    const size_t n = m->npl, ng = rule.count;
    double *shap, *mass, *conv, gradient[MAX_NODES][2];
    NEW(pool, shap, 3 * ng * n);
    NEW(pool, mass, n * n);
    NEW(pool, conv, 2 * n * n);
    for (size_t q = 0; q < ng; q++) {
        double *value = shap + q * n;
        reference_basis(m->shape, spacing, m->porder, rule.point[q], value, gradient);
        for (size_t j = 0; j < n; j++) {
            for (int d = 0; d < 2; d++) shap[((1 + d) * ng + q) * n + j] = gradient[j][d];
            for (size_t i = 0; i < n; i++) {
                double test = rule.weight[q] * value[i];
                mass[i * n + j] += test * value[j];
                for (int d = 0; d < 2; d++) conv[(d * n + i) * n + j] += test * gradient[j][d];
            }
        }
    }
    m->ng = rule.count, m->gpts = *rule.point, m->gwgh = rule.weight;
    m->shap = shap, m->mass = mass, m->conv = conv;
    return DG2D_OK;
}

static int fill(Pool *pool, dg2d_spacing spacing, int degree, dg2d_master *m) {
    TRY(fill_nodes(pool, spacing, m));
    TRY(fill_sub_triangles(pool, m));
    TRY(fill_edge_rule(pool, spacing, degree, m));
    return fill_cell_rule(pool, spacing, degree, m);
}

int dg2d_master_create(dg2d_shape shape, int porder, dg2d_spacing spacing, int degree,
                       dg2d_master **master) {
    *master = NULL;
    PetscBool started = PETSC_FALSE;
    PetscInitialized(&started);
    if (!started) return BAD_INPUT("call dg2d_initialize before dg2d_master_create");
    if (shape != DG2D_TRIANGLE && shape != DG2D_QUAD) return BAD_INPUT("no such cell shape");
    if (porder < 0 || porder > MAX_ORDER)
        return BAD_INPUT("the order is %d, and must be from 0 to %d", porder, MAX_ORDER);
    if (degree < 2 * porder || degree > MAX_DEGREE)
        return BAD_INPUT("the quadrature degree is %d, and must be from %d to %d", degree,
                         2 * porder, MAX_DEGREE);
    SCRATCH(pool);
    Master *made;
    NEW(&pool, made, 1);
    made->tables = (dg2d_master){.shape = shape,
                                 .porder = porder,
                                 .nv = shape_edges(shape),
                                 .npl = shape_nodes(shape, porder),
                                 .npl1d = porder + 1};
    TRY(fill(&pool, spacing, degree, &made->tables));
    made->pool = pool_take(&pool);
    *master = &made->tables;
    return DG2D_OK;
}

void dg2d_master_destroy(dg2d_master *master) {
    if (master) pool_free(&((Master *)master)->pool);
}
