// Rectangles along the axes.
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    double low[2], high[2];
} Box;

#define EMPTY_BOX ((Box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

static inline double box_size(const Box *box, int d) {
    return box->high[d] - box->low[d];
}

static inline double longer_side(const Box *box) {
    return box_size(box, box_size(box, 1) > box_size(box, 0));
}

static inline void box_include(Box *box, const double x[2]) {
    for (int d = 0; d < 2; d++) {
        if (x[d] < box->low[d]) box->low[d] = x[d];
        if (x[d] > box->high[d]) box->high[d] = x[d];
    }
}

static inline void box_merge(Box *box, const Box *other) {
    for (int d = 0; d < 2; d++) {
        if (other->low[d] < box->low[d]) box->low[d] = other->low[d];
        if (other->high[d] > box->high[d]) box->high[d] = other->high[d];
    }
}

static inline Box box_of(const double (*point)[2], int count, double margin) {
    Box box = EMPTY_BOX;
    for (int i = 0; i < count; i++) box_include(&box, point[i]);
    for (int d = 0; d < 2; d++) box.low[d] -= margin, box.high[d] += margin;
    return box;
}

static inline bool boxes_meet(const Box *a, const Box *b, double margin) {
    return a->low[0] - margin <= b->high[0] && a->high[0] + margin >= b->low[0] &&
           a->low[1] - margin <= b->high[1] && a->high[1] + margin >= b->low[1];
}
