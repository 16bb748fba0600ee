// The parts of shock capturing.
#pragma once

#include "dg/kernel/kernel.h"
#include "dg/shock/shocks.h"
#include "dg/shock/vertices.h"

// What the cells of a group share.
typedef struct {
    int *nearest; // [node]: the point of the rule whose position and coefficients stand for its own
    int top_modes;
    LinearMap to_top_modes, gradient; // of one variable at the nodes
    LinearMap to_nodes;               // of a derived field, from the points of the rule
    double convex_stretch;            // see limiter.c
} ShockGroup;

typedef struct Shocks {
    ShockGroup group[GROUPS];
    Lanes *state, *variables, *fields; // room for any of a batch's sets of points

    // app.watch in app_variables, app.conserved and app.derived; -1 where it is not.
    int variable, component, derived;
    Lanes *watched[2]; // room for its callback's results, on each side of the edges
    bool relative;     // it is positive, so each cell has a size of its own for it
    double *sensor;    // [cell]

    // With shocks = on:
    Vertices vertices;
    double *cell_viscosity;         // [cell]: before it is averaged at the vertices
    double *remembered, lag;        // [cell], and its weight: see shocks_remember
    double (*viscosity)[MAX_EDGES]; // [cell]
    bool active;

    int positives, positive[MAX_COMPONENTS]; // in app_variables
    Lanes **mean_weight;                     // [batch][node]
    int8_t *negative_mean;                   // [cell]: one more than a variable, or 0
    double (*troubled)[MAX_EDGES];           // [cell]: above 0 at the corners of such cells
    bool falls_back;
} Shocks;

// Collective. Leaves op->shocks NULL if there is no sensor variable.
int shocks_create(Operator *op);

static inline const ShockGroup *shock_group(const Operator *op, const Batch *batch) {
    return &op->shocks->group[batch->group - op->group];
}

// The arguments of callbacks for a state [component][node].
dg2d_points node_arguments(const Operator *op, const Batch *batch, double t, const Lanes *state);

// The same for one at the edge points. Unlike edge_arguments, it leaves the work arrays alone.
dg2d_points trace_arguments(const Operator *op, const Batch *batch, double t, const Lanes *state);

static inline double largest_lane(Lanes values) {
    double most = values[0];
    for (int lane = 1; lane < LANES; lane++) most = dg2d_max(values[lane], most);
    return most;
}

int watched_create(Operator *op);
// The same for one state, mean[component], with the first node's position and coefficients.
dg2d_points mean_arguments(const Operator *op, const Batch *batch, double t, const Lanes *mean);

int sensor_create(Operator *op);
int limiter_create(Operator *op);
void barrier_create(Operator *op); // after the limiter

// The watched field at these points. It lasts until the next call with that side, 0 or 1.
const Lanes *watched_at(const Operator *op, dg2d_points at, int side);

// The same at the nodes; it outlasts those calls. Also fills work.own.
const Lanes *watched_at_nodes(const Operator *op, Batch *batch, const double *u, double t);

// Not collective. The size of such a field is its range, from the extremes over the mesh.
WatchedExtremes watched_extremes(Operator *op, const double *u, double t);
double watched_range(WatchedExtremes most);

// Collective. Sets shocks->sensor, and any shocks->cell_viscosity. The second takes the field's
// range as given, waits for neighbours alone, and returns this rank's largest sensor.
void sensor_measure(Operator *op, double *u, double t);
double sensor_measure_against(Operator *op, double *u, double t, double range);

// Collective. This rank's largest jump of any component between cells, over its typical size.
double largest_jump(Operator *op, double *u);

// From 0 in a cell that holds a layer to 1 in one that holds a shock. Takes work.own, and both
// sides of the edges from work.edge_u and work.edge_out. `value` is the watched field at the nodes,
// and `speed` that of the cell's waves.
Lanes shock_weight(const Operator *op, const Batch *batch, double t, const Lanes *value,
                   Lanes speed);

// mean[component], of values[node][component].
void cell_mean(const Operator *op, const Batch *batch, const Lanes *values, Lanes *mean);

// Limits values[node][component]. Returns NAN for the cells that cannot be saved, else 0.
Lanes limit_batch(const Operator *op, const Batch *batch, double t, Lanes *values);

// Undoes shocks_fall_back.
void fallback_end(Operator *op);
