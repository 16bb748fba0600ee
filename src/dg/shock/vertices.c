#include "dg/shock/vertices.h"

#include <float.h>
#include <petscsf.h>

#include "base/collective.h"
#include "base/runtime.h"

static int ascending(const void *a, const void *b) {
    const PetscInt x = *(const PetscInt *)a, y = *(const PetscInt *)b;
    return (x > y) - (x < y);
}

static int position(const Vertices *v, const PetscInt *number, PetscInt wanted) {
    return (int)((const PetscInt *)bsearch(&wanted, number, v->count, sizeof wanted, ascending) -
                 number);
}

// Lists this rank's vertices by their global numbers, and counts its own cells around each.
static int list_vertices(Pool *pool, Pool *scratch, Vertices *v, PetscInt **listed) {
    const Part *part = v->part;
    if (part->global_vertices > PETSC_MAX_INT)
        return BAD_INPUT("shocks = on with this many vertices needs a PETSc with 64-bit indices");
    PetscInt *number, count = 0;
    NEW(scratch, number, (size_t)part->cells * MAX_EDGES);
    *listed = number;
    for (const Cell *cell = part->cell; cell < part->cell + part->cells; cell++)
        for (int k = 0; k < shape_edges(cell->shape); k++)
            number[count++] = (PetscInt)cell->vertex[k];
    TRY_PETSC(PetscSortRemoveDupsInt(&count, number));
    v->count = (int)count;
    v->roots = (int)(part->global_vertices / comm_size(part->comm)) + 1;
    NEW(pool, v->of, part->cells);
    NEW(pool, v->cells, v->count);
    NEW(pool, v->sum, v->count);
    NEW(pool, v->root, v->roots);
    for (int cell = 0; cell < part->cells; cell++)
        for (int k = 0; k < shape_edges(part->cell[cell].shape); k++) {
            v->of[cell][k] = position(v, number, (PetscInt)part->cell[cell].vertex[k]);
            v->sum[v->of[cell][k]]++;
        }
    return DG2D_OK;
}

// Each vertex is summed on the rank that its number points to.
static int connect(Vertices *v, const PetscInt *number, int leaves) {
    PetscSFNode *remote;
    TRY_PETSC(PetscSFDestroy(&v->star));
    TRY_PETSC(PetscSFCreate(v->part->comm, &v->star));
    TRY_PETSC(PetscMalloc1(leaves, &remote));
    for (int k = 0; k < leaves; k++)
        remote[k] = (PetscSFNode){.rank = number[k] / v->roots, .index = number[k] % v->roots};
    TRY_PETSC(PetscSFSetGraph(v->star, v->roots, leaves, NULL, PETSC_OWN_POINTER, remote,
                              PETSC_OWN_POINTER));
    TRY_PETSC(PetscSFSetUp(v->star));
    return DG2D_OK;
}

static int sum_over_ranks(const Vertices *v, double *sum) {
    memset(v->root, 0, v->roots * sizeof *v->root);
    TRY_PETSC(PetscSFReduceBegin(v->star, MPI_DOUBLE, sum, v->root, MPI_SUM));
    TRY_PETSC(PetscSFReduceEnd(v->star, MPI_DOUBLE, sum, v->root, MPI_SUM));
    TRY_PETSC(PetscSFBcastBegin(v->star, MPI_DOUBLE, v->root, sum, MPI_REPLACE));
    TRY_PETSC(PetscSFBcastEnd(v->star, MPI_DOUBLE, v->root, sum, MPI_REPLACE));
    return DG2D_OK;
}

// A vertex is shared if it has more cells than this rank's.
static int put_shared_first(Vertices *v, PetscInt *number) {
    SCRATCH(scratch);
    int *place;
    NEW(&scratch, place, v->count);
    for (int k = 0; k < v->count; k++) v->shared += v->cells[k] > v->sum[k];
    for (int k = 0, shared = 0, own = v->shared; k < v->count; k++) {
        place[k] = v->cells[k] > v->sum[k] ? shared++ : own++;
        if (place[k] < v->shared) number[place[k]] = number[k];
    }
    memcpy(v->sum, v->cells, v->count * sizeof *v->sum);
    for (int k = 0; k < v->count; k++) v->cells[place[k]] = v->sum[k];
    for (int cell = 0; cell < v->part->cells; cell++)
        for (int k = 0; k < shape_edges(v->part->cell[cell].shape); k++)
            v->of[cell][k] = place[v->of[cell][k]];
    return DG2D_OK;
}

int vertices_create(Pool *pool, const Part *part, Vertices *v) {
    SCRATCH(scratch);
    PetscInt *number = NULL;
    *v = (Vertices){.part = part};
    TRY_ALL(part->comm, list_vertices(pool, &scratch, v, &number));
    memcpy(v->cells, v->sum, v->count * sizeof *v->sum);
    TRY_ALL(part->comm, connect(v, number, v->count));
    TRY_ALL(part->comm, sum_over_ranks(v, v->cells));
    for (int k = 0; k < v->count; k++) v->most_cells = fmax(v->most_cells, v->cells[k]);
    MPI_Allreduce(MPI_IN_PLACE, &v->most_cells, 1, MPI_DOUBLE, MPI_MAX, part->comm);
    TRY_ALL(part->comm, put_shared_first(v, number));
    TRY_ALL(part->comm, connect(v, number, v->shared));
    // The first exchange allocates the buffers, so that later ones cannot fail.
    return agree(part->comm, sum_over_ranks(v, v->sum));
}

void vertices_destroy(Vertices *v) {
    PetscSFDestroy(&v->star);
}

bool vertices_average(Vertices *v, const double *value, double (*mean)[MAX_EDGES]) {
    const Part *part = v->part;
    double most = 0;
    for (int cell = 0; cell < part->cells; cell++) most = value[cell] > most ? value[cell] : most;
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_DOUBLE, MPI_MAX, part->comm);
    if (most < DBL_MIN / DBL_EPSILON) return false;

    // Whole multiples of this unit add up without rounding, so in any order.
    const double unit = ldexp(DBL_EPSILON, ilogb(most * v->most_cells) + 1);
    memset(v->sum, 0, v->count * sizeof *v->sum);
    for (int cell = 0; cell < part->cells; cell++)
        for (int k = 0; value[cell] > 0 && k < shape_edges(part->cell[cell].shape); k++)
            v->sum[v->of[cell][k]] += rint(value[cell] / unit);
    sum_over_ranks(v, v->sum);
    for (int k = 0; k < v->count; k++) v->sum[k] *= unit / v->cells[k];
    for (int cell = 0; cell < part->cells; cell++)
        for (int k = 0; k < shape_edges(part->cell[cell].shape); k++)
            mean[cell][k] = v->sum[v->of[cell][k]];
    return true;
}
