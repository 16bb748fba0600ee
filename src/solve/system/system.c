// The unknowns, the function and its products.
#include "solve/system/system.h"

#include <float.h>

#include "base/collective.h"
#include "base/runtime.h"
#include "base/scramble.h"
#include "dg/norm.h"
#include "dg/sampler.h"
#include "dg/shock/shocks.h"
#include "solve/system/profile.h"
#include "solve/system/restriction.h"

// Over the size of the unknowns. A linear system's step drowns the rounding of its constant terms.
static const double SMALL_STEP = 0x1p-26, LINEAR_STEP = 0x1p40;

static int find_weights(System *s) {
    SCRATCH(scratch);
    const Part *part = s->space->part;
    Sampler *sampler[SHAPES];
    for (int shape = 0; shape < SHAPES; shape++)
        TRY(sampler_for_rule(&scratch, s->space, shape, 2, &sampler[shape]));
    for (int cell = 0; cell < part->cells; cell++) {
        Sampler *at = sampler[part->cell[cell].shape];
        double area = 0, stretch = 0;
        sampler_place(at, cell);
        for (int q = 0; q < at->n; q++) area += at->weight[q] * at->det[q];
        for (int k = 0; k < 4 * at->n; k++)
            stretch += at->weight[k % at->n] * at->jacobian[k] * at->jacobian[k];
        s->node_area[cell] = area / at->npl, s->aspect[cell] = stretch / area;
        // In the L2 norm, the rounding of a plate's smallest cells would hide all else. Its weights
        // go with the cell's size instead, as in the energy norm.
        const double size = sqrt(s->node_area[cell]);
        for (size_t k = cell_offset(s->space, cell); k < cell_offset(s->space, cell + 1); k++)
            s->weight[k] = s->traits.fourth_order ? size / part->area : 1 / size;
    }
    return DG2D_OK;
}

static int allocate(System *s) {
    const int nc = s->space->nc, most = shape_nodes(DG2D_QUAD, s->space->order) * nc;
    double **const states[] = {&s->u, &s->r, &s->v, &s->point, &s->point_residual};
    for (int k = 0; k < COUNT(states); k++) NEW(&s->pool, *states[k], operator_state_size(s->op));
    NEW(&s->pool, s->null_space, 1);
    NEW(&s->pool, s->weight, space_values(s->space));
    NEW(&s->pool, s->node_area, system_cells(s));
    NEW(&s->pool, s->aspect, system_cells(s));
    NEW(&s->pool, s->shift, system_cells(s));
    NEW(&s->pool, s->unit, most);
    NEW(&s->pool, s->per_unit, most);
    NEW(&s->pool, s->mass, most);
    for (int k = 0; k < most; k++) {
        // A power of two, so that scaling loses no bits.
        s->unit[k] = exp2(round(log2(s->scale[k % nc])));
        s->per_unit[k] = 1 / s->unit[k];
        s->mass[k] = s->problem->app.mass ? s->problem->app.mass[k % nc] : 1;
    }
    if ((double)s->space->global_nodes * nc > PETSC_MAX_INT)
        return BAD_INPUT("an implicit solve of this size needs a PETSc built with 64-bit indices");
    return find_weights(s);
}

static int build(System *s, int order) {
    TRY(profile_register());
    if (order != s->space->order) {
        Space *lower;
        s->op = NULL;
        TRY_ALL(s->comm, space_create(&s->pool, s->space->part, order, s->space->nc, &lower));
        s->space = lower;

        TRY(operator_create(s->problem, lower, &s->op));
        operator_set_scales(s->op, s->scale);
    }
    TRY_ALL(s->comm, allocate(s));
    return restriction_create(s);
}

int system_create(Discretization *d, int order, bool steady, Effort *effort, System **created) {
    SCRATCH(pool);
    Solution *solution = &d->solution;
    const Problem *problem = solution->problem;
    System *s = pool_allocate(&pool, 1, sizeof *s);
    TRY_ALL(solution->space->part->comm, s ? DG2D_OK : DG2D_FAILED);
    *s = (System){.pool = pool_take(&pool),
                  .discretization = d,
                  .solution = solution,
                  .scale = d->scale,
                  .effort = effort,
                  .steady = steady,
                  .problem = problem,
                  .traits = app_traits(&problem->app),
                  .space = solution->space,
                  .comm = solution->space->part->comm,
                  .op = d->op,
                  .linear = problem_is_linear(problem) && !problem->shocks};
    const int status = build(s, order);
    if (status)
        system_destroy(s);
    else
        *created = s;
    return status;
}

void system_destroy(System *s) {
    if (!s) return;
    restriction_destroy(s->restriction);
    if (s->null_space) operator_destroy(s->null_space->finer);
    assembly_destroy(&s->assembly);
    operator_destroy(s->compact_op);
    if (s->op != s->discretization->op) operator_destroy(s->op);
    pool_free(&s->pool);
}

int system_vector(const System *s, Vec *x) {
    TRY_PETSC(VecCreate(s->comm, x));
    TRY_PETSC(VecSetSizes(*x, (PetscInt)space_values(s->space), PETSC_DETERMINE));
    TRY_PETSC(VecSetBlockSize(*x, s->space->nc));
    TRY_PETSC(VecSetType(*x, VECSTANDARD));
    return DG2D_OK;
}

static void scale_components(const System *s, const double *factor, const double *from,
                             double *to) {
    for (int cell = 0; cell < system_cells(s); cell++) {
        const size_t at = cell_offset(s->space, cell), n = cell_values(s->space, cell);
        for (size_t k = 0; k < n; k++) to[at + k] = factor[k] * from[at + k];
    }
}

int system_expand(const System *s, Vec x, double *u) {
    const double *values;
    TRY_PETSC(VecGetArrayRead(x, &values));
    scale_components(s, s->unit, values, u);
    null_space_remove(s->null_space, u);
    TRY_PETSC(VecRestoreArrayRead(x, &values));
    return DG2D_OK;
}

int system_restrict(const System *s, const double *u, Vec x) {
    double *values;
    TRY_PETSC(VecGetArrayWrite(x, &values));
    scale_components(s, s->per_unit, u, values);
    TRY_PETSC(VecRestoreArrayWrite(x, &values));
    return DG2D_OK;
}

void system_evaluate(System *s, double *u, double t, bool weak, double *r) {
    profile_begin(EVENT_RESIDUAL);
    shocks_update(s->op, u, t);
    if (s->restriction)
        restriction_evaluate(s, u, t, weak, r);
    else
        (weak ? operator_apply_weak : operator_apply)(s->op, u, t, r);
    profile_end(EVENT_RESIDUAL);
}

// The weak residual that F is made of.
static void constrained_residual(System *s, double *u, double t, double *r) {
    system_evaluate(s, u, t, true, r);
    null_space_pull(s, u, r);
    s->effort->rhs_evaluations++;
}

// f = factor W (r - base) / unit; `base` may be NULL.
static int weigh(const System *s, double factor, const double *r, const double *base, Vec f) {
    double *out;
    TRY_PETSC(VecGetArrayWrite(f, &out));
    for (int cell = 0; cell < system_cells(s); cell++) {
        const size_t at = cell_offset(s->space, cell), n = cell_values(s->space, cell);
        for (size_t k = 0; k < n; k++)
            out[at + k] = factor * s->weight[at + k] * s->per_unit[k] *
                          (r[at + k] - (base ? base[at + k] : 0));
    }
    TRY_PETSC(VecRestoreArrayWrite(f, &out));
    return DG2D_OK;
}

// f += factor W shift M v; `shift` may be NULL, for 1.
static int add_mass(System *s, double factor, const double *shift, Vec v, Vec f) {
    double *out;
    TRY(system_expand(s, v, s->v));
    operator_apply_mass(s->op, s->v, s->r);
    if (system_is_continuous(s)) restriction_inertia(s, shift, s->r), shift = NULL;
    TRY_PETSC(VecGetArray(f, &out));
    for (int cell = 0; cell < system_cells(s); cell++) {
        const size_t at = cell_offset(s->space, cell), n = cell_values(s->space, cell);
        const double rate = factor * (shift ? shift[cell] : 1);
        for (size_t k = 0; k < n; k++)
            out[at + k] += rate * s->weight[at + k] * s->mass[k] * s->per_unit[k] * s->r[at + k];
    }
    TRY_PETSC(VecRestoreArray(f, &out));
    return DG2D_OK;
}

int system_add_inertia(System *s, double factor, Vec v, Vec y) {
    return s->shifted ? add_mass(s, factor, s->shift, v, y) : DG2D_OK;
}

int system_function(System *s, double t, Vec x, Vec xdot, Vec f) {
    TRY(system_expand(s, x, s->u));
    constrained_residual(s, s->u, t, s->r);
    TRY(weigh(s, -1, s->r, NULL, f));
    return xdot ? add_mass(s, 1, NULL, xdot, f) : DG2D_OK;
}

int system_norm(System *s, double t, Vec x, double *norm) {
    TRY(system_expand(s, x, s->u));
    system_evaluate(s, s->u, t, false, s->r);
    *norm = scaled_norm(s->op, s->r, s->scale);
    return DG2D_OK;
}

double system_noise(const System *s, int cell, size_t value) {
    const uint64_t bits = scramble((uint64_t)s->space->part->cell[cell].number * 4099 + value + 1);
    return (double)(bits >> 11) * 0x1p-52 - 1;
}

static double weighted_norm(const System *s, const double *r) {
    double sum = 0;
    for (int cell = 0; cell < system_cells(s); cell++)
        for (size_t k = 0; k < cell_values(s->space, cell); k++) {
            const size_t at = cell_offset(s->space, cell) + k;
            const double f = s->weight[at] * s->per_unit[k] * r[at];
            sum += f * f;
        }
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, s->comm);
    return sqrt(sum);
}

// In a short time step most rounding is in dx/dt, a sum of a few states over the step. Adds that of
// s->u, which it overwrites, to the weak residual s->r.
static void add_rounding_of_rate(System *s) {
    enum { STATES = 4 };
    for (int cell = 0; cell < system_cells(s); cell++) {
        double *u = s->u + cell_offset(s->space, cell);
        const double size = STATES * DBL_EPSILON * s->shift[cell];
        for (size_t k = 0; k < cell_values(s->space, cell); k++)
            u[k] *= s->mass[k] * copysign(size, system_noise(s, cell, k));
    }
    operator_apply_mass(s->op, s->u, s->v);
    if (system_is_continuous(s)) restriction_inertia(s, NULL, s->v);
    for (size_t k = 0; k < space_values(s->space); k++) s->r[k] = hypot(s->r[k], s->v[k]);
}

int system_rounding(System *s, double t, Vec x, bool of_function, double *level) {
    TRY(system_expand(s, x, s->u));
    system_evaluate(s, s->u, t, of_function, s->r);
    for (int cell = 0; cell < system_cells(s); cell++) {
        double *u = s->u + cell_offset(s->space, cell);
        for (size_t k = 0; k < cell_values(s->space, cell); k++)
            u[k] += u[k] * copysign(DBL_EPSILON, system_noise(s, cell, k));
    }
    system_evaluate(s, s->u, t, of_function, s->v);
    for (size_t k = 0; k < space_values(s->space); k++) s->r[k] -= s->v[k];
    if (of_function && !s->steady && s->shifted) add_rounding_of_rate(s);
    *level = of_function ? weighted_norm(s, s->r) : scaled_norm(s->op, s->r, s->scale);
    if (!isfinite(*level)) *level = 0; // it would excuse any residual
    return DG2D_OK;
}

int system_spectral_radii(System *s, double t, Vec x, SpectralRadius *rate) {
    TRY(system_expand(s, x, s->u));
    shocks_update(s->op, s->u, t);
    operator_spectral_radii(s->op, s->u, t, rate);
    return DG2D_OK;
}

double system_difference_step(const System *s) {
    return s->linear ? LINEAR_STEP : SMALL_STEP;
}

int system_linearize(System *s, double t, Vec x) {
    s->time = t;
    TRY(system_expand(s, x, s->point));
    constrained_residual(s, s->point, t, s->point_residual);
    TRY_PETSC(VecNorm(x, NORM_2, &s->point_size));
    s->point_size += sqrt((double)s->space->global_nodes * s->space->nc);
    return DG2D_OK;
}

int system_multiply(System *s, Vec v, Vec y) {
    const double *direction;
    double length;
    TRY_PETSC(VecNorm(v, NORM_2, &length));
    const double step = length > 0 ? system_difference_step(s) * s->point_size / length : 1;
    TRY_PETSC(VecGetArrayRead(v, &direction));
    for (int cell = 0; cell < system_cells(s); cell++) {
        const size_t at = cell_offset(s->space, cell), n = cell_values(s->space, cell);
        for (size_t k = 0; k < n; k++)
            s->u[at + k] = s->point[at + k] + step * s->unit[k] * direction[at + k];
    }
    TRY_PETSC(VecRestoreArrayRead(v, &direction));
    constrained_residual(s, s->u, s->time, s->r);
    TRY(weigh(s, -1 / step, s->r, s->point_residual, y));
    return system_add_inertia(s, 1, v, y);
}

int system_unweight(const System *s, Vec f, double *weak) {
    const double *values;
    TRY_PETSC(VecGetArrayRead(f, &values));
    for (size_t k = 0; k < space_values(s->space); k++) weak[k] = values[k] / s->weight[k];
    TRY_PETSC(VecRestoreArrayRead(f, &values));
    return DG2D_OK;
}
