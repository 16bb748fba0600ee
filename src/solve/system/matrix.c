// The system's Jacobian, cell by cell and assembled.
#include <string.h>

#include "base/collective.h"
#include "base/runtime.h"
#include "dg/shock/shocks.h"
#include "solve/system/profile.h"
#include "solve/system/restriction.h"

typedef struct {
    System *system;
    JacobianVisitor *visit;
    void *context;
} Relay;

static size_t most_nodes(const Space *space) {
    return shape_nodes(space->part->global_cells[DG2D_QUAD] ? DG2D_QUAD : DG2D_TRIANGLE,
                       space->order);
}

// From the operator's own products, so that the two agree. Each component carries one column.
static int find_cell_masses(System *s) {
    const size_t most = most_nodes(s->space), nc = s->space->nc;
    NEW(&s->pool, s->cell_mass, system_cells(s) * most * most);
    for (size_t first = 0; first < most; first += nc) {
        for (int cell = 0; cell < system_cells(s); cell++)
            for (size_t k = 0; k < cell_values(s->space, cell); k++)
                s->v[cell_offset(s->space, cell) + k] = k / nc == first + k % nc;
        operator_apply_mass(s->op, s->v, s->r);
        for (int cell = 0; cell < system_cells(s); cell++)
            for (size_t k = 0; k < cell_values(s->space, cell); k++)
                if (first + k % nc < most)
                    s->cell_mass[(cell * most + first + k % nc) * most + k / nc] =
                        s->r[cell_offset(s->space, cell) + k];
    }
    return DG2D_OK;
}

static bool needs_masses(const System *s) {
    return s->shifted || s->null_space->totals;
}

static int prepare(System *s) {
    const size_t values = (most_nodes(s->space) + MAX_EDGES * (s->space->order + 1)) * s->space->nc;
    if (!s->element_matrix) NEW(&s->pool, s->element_matrix, values * values);
    return needs_masses(s) && !s->cell_mass ? find_cell_masses(s) : DG2D_OK;
}

static int scale_and_shift(const CellJacobian *raw, void *context) {
    const Relay *relay = context;
    System *s = relay->system;
    const size_t nc = s->space->nc, rows = raw->row_nodes * nc, most = most_nodes(s->space);
    double row_factor[rows];
    for (size_t i = 0; i < rows; i++) row_factor[i] = i < nc ? -s->per_unit[i] : row_factor[i - nc];
    for (size_t node = 0; node < (size_t)raw->nodes; node++)
        for (size_t c = 0; c < nc; c++) {
            const double *from = raw->matrix + (node * nc + c) * rows, unit = s->unit[c];
            double *to = s->element_matrix + (node * nc + c) * rows;
            // The matrix only preconditions, and no factorization survives what is not finite.
            for (size_t i = 0; i < rows; i++) {
                const double entry = unit * row_factor[i] * from[i];
                to[i] = fabs(entry) < INFINITY ? entry : 0;
            }
            if (!needs_masses(s) || node >= (size_t)raw->own) continue;
            const double *mass = s->cell_mass + (raw->cell * most + node) * most;
            const double shift =
                (s->shift[raw->cell] + null_space_shift(s->null_space, raw->cell, (int)c)) *
                s->mass[c];
            for (int i = 0; i < raw->own; i++) to[i * nc + c] += shift * mass[i];
        }
    CellJacobian scaled = *raw;
    scaled.matrix = s->element_matrix;
    if (s->restriction) restriction_amend(s, &scaled);
    return relay->visit(&scaled, relay->context);
}

static int compact_operator(System *s, Operator **op) {
    if (!problem_is_viscous(s->problem) || s->problem->viscous == VISCOUS_COMPACT) return DG2D_OK;
    if (!s->compact_op) {
        s->compact = *s->problem;
        s->compact.viscous = VISCOUS_COMPACT;
        TRY(operator_create(&s->compact, s->space, &s->compact_op));
        operator_set_scales(s->compact_op, s->scale);
    }
    *op = s->compact_op;
    return DG2D_OK;
}

int system_jacobian(System *s, bool compact, JacobianVisitor *visit, void *context) {
    Operator *op = s->op;
    if (compact) TRY(compact_operator(s, &op));
    TRY_ALL(s->comm, prepare(s));
    shocks_update(op, s->point, s->time);
    profile_begin(EVENT_JACOBIAN);
    const int status =
        operator_jacobian(op, s->point, s->time, scale_and_shift, &(Relay){s, visit, context});
    profile_end(EVENT_JACOBIAN);
    return agree(s->comm, status);
}

int system_matrix(System *s, Mat *matrix) {
    if (system_is_continuous(s)) return restriction_matrix(s, matrix);
    if (!s->assembly.matrix)
        TRY(assembly_create(&s->pool, s->problem, s->space, s->op, &s->assembly));
    *matrix = s->assembly.matrix;
    return DG2D_OK;
}

static int weigh_rows(const System *s, Mat matrix, Vec weights) {
    double *values;
    TRY_PETSC(VecGetArrayWrite(weights, &values));
    memcpy(values, s->weight, space_values(s->space) * sizeof *values);
    TRY_PETSC(VecRestoreArrayWrite(weights, &values));
    TRY_PETSC(MatDiagonalScale(matrix, weights, NULL));
    return DG2D_OK;
}

int system_assemble(System *s) {
    if (system_is_continuous(s)) return restriction_assemble(s);
    Mat matrix;
    Vec weights;
    TRY(system_matrix(s, &matrix));
    TRY_PETSC(MatZeroEntries(matrix));
    TRY(system_jacobian(s, false, assembly_add, &s->assembly));
    TRY_PETSC(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    TRY_PETSC(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    TRY(system_vector(s, &weights));
    const int status = weigh_rows(s, matrix, weights);
    VecDestroy(&weights);
    return status;
}
