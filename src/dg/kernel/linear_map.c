#include "dg/kernel/linear_map.h"

// A tile of sums stays in registers: 32 of them with AVX-512, else 16.
enum { TILE_ROWS = LANES == 8 ? 6 : 3, TILE_COMPONENTS = 4 };

typedef struct Tile Tile;
typedef void TileKernel(const Tile *tile, const Lanes *source, Lanes *target);

// Some rows and components of a product. Offsets are in bytes.
struct Tile {
    TileKernel *kernel;
    int columns, lines;
    bool add;
    size_t stride;        // between the target's components
    const double *matrix; // [column][row]
    const int *from, *to; // [line][column] and [line][row]
};

typedef struct Tiling {
    MapBuffer source, target;
    int tiles;
    Tile *tile;
} Tiling;

#define UNROLLED _Pragma("GCC unroll 8") for

DG2D_INLINE void multiply_tile(int rows, int components, const Tile *tile, const Lanes *source,
                               Lanes *target) {
    const int columns = tile->columns;
    const size_t stride = tile->stride;
    const int *from = tile->from, *to = tile->to;
    for (int line = tile->lines; line > 0; line--, from += columns, to += rows) {
        Lanes sum[TILE_ROWS][TILE_COMPONENTS];
        const double *a = tile->matrix;
        const Lanes *x = (const Lanes *)((const char *)source + from[0]);
        UNROLLED(int i = 0; i < rows; i++)
        UNROLLED(int c = 0; c < components; c++) sum[i][c] = a[i] * x[c];
        for (int k = 1; k < columns; k++) {
            a += rows, x = (const Lanes *)((const char *)source + from[k]);
            UNROLLED(int i = 0; i < rows; i++)
            UNROLLED(int c = 0; c < components; c++) sum[i][c] += a[i] * x[c];
        }
        if (tile->add) UNROLLED(int i = 0; i < rows; i++)
        UNROLLED(int c = 0; c < components; c++)
        sum[i][c] += *(Lanes *)((char *)target + to[i] + c * stride);
        UNROLLED(int i = 0; i < rows; i++) {
            char *y = (char *)target + to[i];
            UNROLLED(int c = 0; c < components; c++) * (Lanes *)(y + c * stride) = sum[i][c];
        }
    }
}

#define KERNEL(rows, components)                                                                   \
    static void tile_##rows##_##components(const Tile *tile, const Lanes *source, Lanes *target) { \
        multiply_tile(rows, components, tile, source, target);                                     \
    }
#define KERNELS(rows) KERNEL(rows, 1) KERNEL(rows, 2) KERNEL(rows, 3) KERNEL(rows, 4)
#define NAMES(rows) {tile_##rows##_1, tile_##rows##_2, tile_##rows##_3, tile_##rows##_4},
#if LANES == 8
#define EACH_HEIGHT(DO) DO(1) DO(2) DO(3) DO(4) DO(5) DO(6)
#else
#define EACH_HEIGHT(DO) DO(1) DO(2) DO(3)
#endif

EACH_HEIGHT(KERNELS)
static TileKernel *const TILE_KERNELS[TILE_ROWS][TILE_COMPONENTS] = {EACH_HEIGHT(NAMES)};

static int make_tile(Pool *pool, const Product *p, int nc, int row, int rows, int component,
                     Tile *tile) {
    const int components = nc - component < TILE_COMPONENTS ? nc - component : TILE_COMPONENTS;
    const int point_stride = p->points ? 1 : nc, component_stride = p->points ? p->points : 1;
    const int bytes = sizeof(Lanes);
    double *matrix;
    int *from, *to;
    NEW(pool, matrix, rows * p->columns);
    NEW(pool, from, p->lines * p->columns);
    NEW(pool, to, p->lines * rows);
    for (int i = 0; i < rows; i++) {
        for (int k = 0; k < p->columns; k++)
            matrix[k * rows + i] = p->matrix[(row + i) * p->columns + k];
        for (int line = 0; line < p->lines; line++)
            to[line * rows + i] = bytes * (p->to[line * p->rows + row + i] * point_stride +
                                           component * component_stride);
    }
    for (int k = 0; k < p->lines * p->columns; k++) from[k] = bytes * (p->from[k] * nc + component);
    *tile = (Tile){.kernel = TILE_KERNELS[rows - 1][components - 1],
                   .columns = p->columns,
                   .lines = p->lines,
                   .add = p->add,
                   .stride = (size_t)bytes * component_stride,
                   .matrix = matrix,
                   .from = from,
                   .to = to};
    return DG2D_OK;
}

int map_append(Pool *pool, LinearMap *map, int nc, const Product *product) {
    if (!product->from || !product->to) return DG2D_FAILED; // index_lattice has said why
    const int bands = (product->rows + TILE_ROWS - 1) / TILE_ROWS;
    Tiling *tiling;
    NEW(pool, tiling, 1);
    NEW(pool, tiling->tile, bands * ((nc + TILE_COMPONENTS - 1) / TILE_COMPONENTS));
    tiling->source = product->source, tiling->target = product->target;
    for (int component = 0; component < nc; component += TILE_COMPONENTS)
        for (int band = 0; band < bands; band++) {
            const int row = band * product->rows / bands, end = (band + 1) * product->rows / bands;
            TRY(make_tile(pool, product, nc, row, end - row, component,
                          &tiling->tile[tiling->tiles++]));
        }
    map->product[map->count++] = tiling;
    return DG2D_OK;
}

void map_apply(const LinearMap *map, const Lanes *in, Lanes *out, Lanes *spare) {
    Lanes *const buffer[] = {[MAP_IN] = (Lanes *)in, [MAP_OUT] = out, [MAP_SPARE] = spare};
    for (int k = 0; k < map->count; k++) {
        const Tiling *tiling = map->product[k];
        for (const Tile *tile = tiling->tile; tile < tiling->tile + tiling->tiles; tile++)
            tile->kernel(tile, buffer[tiling->source], buffer[tiling->target]);
    }
}

int *index_lattice(Pool *pool, int first, int lines, int across, int count, int along) {
    int *index = pool_allocate(pool, (size_t)lines * count, sizeof *index);
    for (int line = 0; index && line < lines; line++)
        for (int k = 0; k < count; k++) index[line * count + k] = first + line * across + k * along;
    return index;
}
