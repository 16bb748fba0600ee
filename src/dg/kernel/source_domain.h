// Sources at the edge of their domain, such as sqrt(u) at u = 0. Rounding, and the differences that
// stand in for derivatives, step over that edge.
#pragma once

#include "dg/kernel/kernel.h"

typedef void SourceTerm(const Operator *op, const Batch *batch, const dg2d_points *at, Lanes *out);

// `out` is what `term` gave. Where it is NAN just beyond an edge, it becomes the limit at the edge.
void source_continue(SourceTerm *term, const Operator *op, const Batch *batch,
                     const dg2d_points *at, Lanes *out);
