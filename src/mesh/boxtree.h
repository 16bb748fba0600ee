// A hierarchy of bounding boxes, to find the items near a point or in a window.
#pragma once

#include "base/pool.h"

typedef struct {
    double low[2], high[2];
} Box;

typedef struct BoxTree BoxTree;

Box box_of(const double (*point)[2], int count, double margin);

int box_tree_create(Pool *pool, int items, Box (*item_box)(const void *context, int item),
                    const void *context, BoxTree **tree);

// Visits at least the items whose boxes meet the window, until `visit` returns other than 0.
int box_tree_within(const BoxTree *tree, const Box *window, int (*visit)(void *context, int item),
                    void *context);

// Visits at least the items whose boxes are within reach of the point, near ones first. `visit`
// returns the reach that is still of interest.
void box_tree_near(const BoxTree *tree, const double point[2],
                   double (*visit)(void *context, int item), void *context);
