// Linear maps between the points of a batch, as a few small matrix products. A triangle's is one
// dense product; a quad's is factorised, the same small matrix along each line of points.
#pragma once

#include "base/pool.h"
#include "dg/kernel/lanes.h"

typedef enum { MAP_IN, MAP_OUT, MAP_SPARE } MapBuffer;

// target[to[line][i]] = the sum over k of matrix[i][k] source[from[line][k]], for each component.
// Sources are [point][component], and so are targets unless `points` is set.
typedef struct {
    int rows, columns, lines;
    const double *matrix;
    const int *from, *to;
    MapBuffer source, target;
    int points; // if not 0, the target is [component][points], as callbacks want it
    bool add;
} Product;

enum { MAX_PRODUCTS = 3 };

typedef struct {
    int count;
    struct Tiling *product[MAX_PRODUCTS];
} LinearMap;

// Copies what the product points to.
int map_append(Pool *pool, LinearMap *map, int nc, const Product *product);

void map_apply(const LinearMap *map, const Lanes *in, Lanes *out, Lanes *spare);

// index[line][k] = first + line * across + k * along, from the pool.
int *index_lattice(Pool *pool, int first, int lines, int across, int count, int along);
