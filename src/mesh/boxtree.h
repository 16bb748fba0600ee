// A hierarchy of bounding boxes, to find the items near a point or in a window.
#pragma once

#include "base/pool.h"
#include "mesh/box.h"

typedef struct BoxTree BoxTree;

int box_tree_create(Pool *pool, int items, Box (*item_box)(const void *context, int item),
                    const void *context, BoxTree **tree);

// Visits at least the items whose boxes meet the window, until `visit` returns other than 0.
int box_tree_within(const BoxTree *tree, const Box *window, int (*visit)(void *context, int item),
                    void *context);

// Visits at least the items whose boxes are within reach of the point, near ones first. `visit`
// returns the reach that is still of interest.
void box_tree_near(const BoxTree *tree, const double point[2],
                   double (*visit)(void *context, int item), void *context);
