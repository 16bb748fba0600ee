#include "mesh/hilbert.h"

#include <math.h>
#include <stdbool.h>

enum { EXTENT_SAMPLES = 64 };

// The curve enters at one corner, and leaves at the next one along `axis`.
typedef struct {
    int axis;
    double sign[2];
} Heading;

// Ties go by the other coordinate, so that a row of a regular grid is cut once.
static bool before(const Site *a, const Site *b, int axis, double sign) {
    double gap = (a->x[axis] - b->x[axis]) * sign;
    return gap < 0 || (gap == 0 && a->x[!axis] < b->x[!axis]);
}

// Hoare's selection, with pivots from a fixed pseudo-random sequence.
static size_t split(Site *site, size_t count, int axis, double sign) {
    const ptrdiff_t middle = (ptrdiff_t)(count / 2);
    uint64_t random = count;
    for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1; low < high;) {
        random = random * 6364136223846793005U + 1442695040888963407U;
        const Site pivot = site[low + (ptrdiff_t)((random >> 32) * (uint64_t)(high - low) >> 32)];
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (before(&site[i], &pivot, axis, sign)) i++;
            while (before(&pivot, &site[j], axis, sign)) j--;
            if (i > j) break;
            Site kept = site[i];
            site[i++] = site[j], site[j--] = kept;
        }
        if (j < middle) low = i;
        if (middle < i) high = j;
    }
    return (size_t)middle;
}

static double extent(const Site *site, size_t count, int axis) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i += (count / EXTENT_SAMPLES) | 1) {
        low = site[i].x[axis] < low ? site[i].x[axis] : low;
        high = site[i].x[axis] > high ? site[i].x[axis] : high;
    }
    return high - low;
}

static void sort(Site *site, size_t count, Heading heading) {
    if (count < 2) return;
    const int a = heading.axis, b = !a;
    const double along = extent(site, count, a), across = extent(site, count, b);
    if (across > 4 * along) { // a jump in the curve costs less than slivers do
        heading.axis = b;
        sort(site, count, heading);
        return;
    }
    const size_t half = split(site, count, a, heading.sign[a]);
    if (along > 2 * across) {
        sort(site, half, heading);
        sort(site + half, count - half, heading);
        return;
    }
    const size_t first = split(site, half, b, heading.sign[b]);
    const size_t third = half + split(site + half, count - half, b, -heading.sign[b]);
    sort(site, first, (Heading){b, {heading.sign[0], heading.sign[1]}});
    sort(site + first, half - first, heading);
    sort(site + half, third - half, heading);
    sort(site + third, count - third, (Heading){b, {-heading.sign[0], -heading.sign[1]}});
}

void hilbert_sort(Site *site, size_t count) {
    sort(site, count, (Heading){extent(site, count, 1) > extent(site, count, 0), {1, 1}});
}
