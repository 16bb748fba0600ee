#include "plot/raster.h"

#include "base/collective.h"

int raster_clear(Pool *pool, const int size[2], Raster *raster) {
    raster->size[0] = size[0], raster->size[1] = size[1];
    if (!raster->value) NEW(pool, raster->value, raster_pixels(raster));
    for (size_t k = 0; k < raster_pixels(raster); k++) raster->value[k] = OUTSIDE_MESH;
    return DG2D_OK;
}

// So that rounding loses no centre on an edge: in pixels, and in barycentric coordinates.
static const double SLACK = 1e-7;

void raster_triangle(Raster *raster, const double a[3], const double b[3], const double c[3]) {
    int first[2], last[2];
    for (int d = 0; d < 2; d++) {
        const double low = dg2d_min(a[d], dg2d_min(b[d], c[d])) - 0.5 - SLACK;
        const double high = dg2d_max(a[d], dg2d_max(b[d], c[d])) - 0.5 + SLACK;
        if (!(high >= 0 && low <= raster->size[d] - 1)) return;
        first[d] = (int)ceil(dg2d_max(low, 0)), last[d] = (int)dg2d_min(high, raster->size[d] - 1);
        if (first[d] > last[d]) return;
    }
    const double ab[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    const double ac[3] = {c[0] - a[0], c[1] - a[1], c[2] - a[2]};
    const double inverse = 1 / (ab[0] * ac[1] - ab[1] * ac[0]);
    if (!isfinite(inverse)) return;
    for (int j = first[1]; j <= last[1]; j++) {
        double *row = raster->value + (size_t)j * raster->size[0];
        for (int i = first[0]; i <= last[0]; i++) {
            const double x = i + 0.5 - a[0], y = j + 0.5 - a[1];
            const double s = (x * ac[1] - y * ac[0]) * inverse;
            const double t = (y * ab[0] - x * ab[1]) * inverse;
            if (s < -SLACK || t < -SLACK || s + t > 1 + SLACK) continue;
            const double value = a[2] + s * ab[2] + t * ac[2];
            // The bound keeps differences of values finite too.
            row[i] = fabs(value) < 1e300 ? dg2d_max(row[i], value) : NOT_FINITE;
        }
    }
}

// Two cells may cut their curved edge into different chords, which leaves slivers between them.
// A gap of one pixel takes its neighbour's value.
static void close_cracks(Raster *raster) {
    const int width = raster->size[0], height = raster->size[1];
    for (int j = 0; j < height; j++)
        for (int i = 0; i < width; i++) {
            double *at = raster->value + (size_t)j * width + i;
            if (*at != OUTSIDE_MESH) continue;
            if (i > 0 && i + 1 < width && at[-1] != OUTSIDE_MESH && at[1] != OUTSIDE_MESH)
                *at = at[1];
            else if (j > 0 && j + 1 < height && at[-width] != OUTSIDE_MESH)
                *at = at[width];
        }
}

void raster_merge(MPI_Comm comm, Raster *raster) {
    enum { BAND = 1 << 17 }; // keeps MPI's own buffers small
    const bool is_root = comm_rank(comm) == 0;
    const size_t pixels = raster_pixels(raster);
    for (size_t at = 0; at < pixels; at += BAND)
        MPI_Reduce(is_root ? MPI_IN_PLACE : raster->value + at, is_root ? raster->value + at : NULL,
                   pixels - at < BAND ? (int)(pixels - at) : BAND, MPI_DOUBLE, MPI_MAX, 0, comm);
    if (is_root) close_cracks(raster);
}
