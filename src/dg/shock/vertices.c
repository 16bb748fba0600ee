#include "dg/shock/vertices.h"

#include <float.h>
#include <string.h>

#include "base/collective.h"
#include "base/reduction.h"

int vertices_create(Pool *pool, const Part *part, Vertices *v) {
    *v = (Vertices){.part = part};
    TRY(entities_create(pool, part, MESH_VERTICES, &v->entities));
    const int count = v->entities.count;
    v->cells = pool_allocate(pool, count, sizeof *v->cells);
    v->sum = pool_allocate(pool, count, sizeof *v->sum);
    TRY_ALL(part->comm, v->cells && v->sum ? DG2D_OK : DG2D_FAILED);
    for (int cell = 0; cell < part->cells; cell++)
        for (int k = 0; k < shape_edges(part->cell[cell].shape); k++)
            v->cells[v->entities.of[cell][k]]++;
    entities_sum(&v->entities, v->cells);
    for (int k = 0; k < count; k++) v->most_cells = fmax(v->most_cells, v->cells[k]);
    MPI_Allreduce(MPI_IN_PLACE, &v->most_cells, 1, MPI_DOUBLE, MPI_MAX, part->comm);
    return DG2D_OK;
}

bool vertices_average(Vertices *v, const double *value, double (*mean)[MAX_EDGES]) {
    const Part *part = v->part;
    double most = 0;
    for (int cell = 0; cell < part->cells; cell++) most = value[cell] > most ? value[cell] : most;
    reduce_now(part->comm, MPI_MAX, &most, 1);
    if (most < DBL_MIN / DBL_EPSILON) return false;

    // Whole multiples of this unit add up without rounding, so in any order.
    const double unit = ldexp(DBL_EPSILON, ilogb(most * v->most_cells) + 1);
    memset(v->sum, 0, v->entities.count * sizeof *v->sum);
    for (int cell = 0; cell < part->cells; cell++)
        for (int k = 0; value[cell] > 0 && k < shape_edges(part->cell[cell].shape); k++)
            v->sum[v->entities.of[cell][k]] += rint(value[cell] / unit);
    entities_sum(&v->entities, v->sum);
    for (int k = 0; k < v->entities.count; k++) v->sum[k] *= unit / v->cells[k];
    for (int cell = 0; cell < part->cells; cell++)
        for (int k = 0; k < shape_edges(part->cell[cell].shape); k++)
            mean[cell][k] = v->sum[v->entities.of[cell][k]];
    return true;
}
