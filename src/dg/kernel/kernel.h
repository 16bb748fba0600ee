// The inside of an Operator. Cells go through the kernel in batches, one cell to a vector lane.
// A cell's arithmetic never depends on its lane, its batch or its rank.
#pragma once

#include "dg/kernel/element.h"
#include "dg/kernel/fetcher.h"
#include "dg/kernel/physics.h"
#include "dg/kernel/schedule.h"
#include "dg/operator.h"
#include "dg/sampler.h"
#include "parallel/halo.h"

// Where each item of a batch's geometry starts. An affine cell has one value where others have
// one for each point, and its metric and edge Jacobian are already divided by its Jacobian.
typedef struct {
    int metric;           // [4]: dxi/dx, dxi/dy, deta/dx, deta/dy, times the Jacobian
    int normal;           // [2], on the edges
    int edge_jacobian;    // length per reference length
    int det, inverse_det; // the Jacobian
    int inverse_height;   // [edge]: the most length per area, over those of the reference cell
    int flux_weight;      // [edge], if viscous: of this side's viscous flux, and of the jump
    int gradient_metric;  // [4], if viscous: not times the Jacobian, and on the edges too
    int correction;       // [nodes][nodes], if curved: inverse mass times the reference's
    int size;
} GeometryLayout;

// The work arrays of one batch. So that they stay in the first cache, arrays that are never alive
// together have the same memory: work_create, in groups.c, lists which.
typedef struct {
    Lanes *own, *outer; // the state at the cell's nodes, and at the neighbours' edge nodes

    // At the edge points:
    Lanes *edge_u, *edge_out;            // the state on this side, and on the other
    Lanes *normal, *length;              // for the callbacks
    Lanes *edge_flux;                    // the numerical flux, but for the neighbour's viscous part
    Lanes *folded;                       // room while the gradient is found
    Lanes *edge_q, *edge_viscous;        // this side's gradient, and its viscous flux
    Lanes *one_sided, *incoming;         // flux_weight edge_viscous ds: ours, and the neighbours'
    Lanes *fallback_out, *fallback_flux; // for Rusanov's flux

    // At the cell's points:
    Lanes *point_u, *point_q;          // the state, and the lifted gradient
    Lanes *point_flux, *point_viscous; // Finv and Fvis
    Lanes *app_source, *source;        // those of the state; all sources, times the Jacobian

    Lanes *sums;              // the weak residual times the inverse reference mass matrix
    Lanes *nodal, *corrected; // batch_finish's results

    // Outside the residual:
    Lanes *base;      // the state at the start of a Runge-Kutta step
    Lanes *speed;     // of waves, at the edge points
    Lanes *variables; // app_variables
    Lanes *stretched; // the limiter's nodal states, and then their variables
} Work;

// The cells of one shape and form.
typedef struct {
    Element *element;
    CellForm form;
    int batches;
    GeometryLayout at;
    Work work;
    Sampler *sampler; // at the element's points and edge points
    int parts;        // of the sources, that each batch keeps
} Group;

// An edge with a boundary condition. Its callbacks take it alone, padded to `op->boundary_points`.
typedef struct {
    int lane, edge;
    const Condition *condition;
    double time;                        // of bcs
    double *x, *normal, *bcs;           // in the callbacks' layout
    double *state, *inviscid, *viscous; // from the latest evaluation; state is fvisub's
} BoundaryEdge;

// A periodic edge whose two sides differ by a rotation.
typedef struct {
    int lane, edge;
    double cosine, sine; // of the angle that brings the other side's vectors to this one
} PeriodicRotation;

typedef struct {
    const Group *group;
    int cells;       // further lanes repeat the last cell
    int cell[LANES]; // in the part
    Offsets at;      // of the cells in a state
    Offsets *outer;  // [edge][edge node]: of the nodes across each edge
    Lanes *geometry;

    int boundary_edges, rotations;
    BoundaryEdge *boundary;
    PeriodicRotation *rotation;

    // In the callbacks' layout. Constant ones are shared by the group.
    Lanes *x, *edge_x; // if a field varies there, or the app asks for them
    Lanes *coef, *edge_coef, *out_coef;
    Lanes *source; // those that do not use the state, or NULL
    Lanes *sponge; // [1 + nc][point]: its strength and conserved target; NULL where it is idle
    Lanes *parts;  // [part][point]: of the sources, which do not depend on t
    double time;   // of these

    // With two passes:
    Offsets one_sided_at;     // of the cells in op->one_sided
    Offsets *outer_one_sided; // [edge point]
    const Lanes *viscosity;   // [corner]: the artificial one, or NULL if there is none

    bool falls_back;                   // some edges take Rusanov's flux
    uint8_t fallback_lanes[MAX_EDGES]; // which: a bit for each lane
} Batch;

// With paired stages: each cell's level, and the highest for which the batch runs each pass.
typedef struct {
    uint8_t lane[LANES], pass[2];
} BatchLevels;

enum { FORMS = 3, GROUPS = SHAPES * FORMS };

struct Operator {
    Pool home, pool; // of this struct, and of all that it points to
    const Problem *problem;
    AppTraits traits;
    const Space *space;
    MPI_Comm comm;
    int nc;
    double reference_scale[MAX_COMPONENTS];
    int vectors, vector[MAX_COMPONENTS];           // the x components of pairs
    int sources, source_component[MAX_COMPONENTS]; // those that have a source
    Expression *sources_of_time;                   // those that use t, joined, or NULL
    bool fields_use_time, coefficients_use_time, sponge_uses_time, fields_use_region;
    double thickness; // of the mesh's thinnest cell, so that both sides of an edge sample alike
    bool reporting;   // boundary fluxes are wanted as forces

    Physics physics;
    int edge_rule_points, boundary_points;
    double *boundary_u, *boundary_q, *boundary_coef;
    double *no_gradient;    // NAN: the q of a source without viscous terms
    Lanes *source_room;     // for the fields of sources and of the sponge
    Lanes *difference_room; // for operator_spectral_radii
    double *diffusivity;    // for the same, if viscous: [cell]
    double *side;           // and the sides of the faces that are sent, then of the ghost faces
    Halo side_halo;

    Group group[GROUPS];
    int batches;
    Batch *batch;
    int *place;          // of each cell: batch * LANES + lane
    BatchLevels *levels; // [batch]

    // A viscous flux needs the neighbour's gradient. So a first pass takes each cell's own
    // one-sided viscous flux, and stores it in `one_sided`; a second adds the neighbours'.
    int passes;
    double *one_sided;             // [cell][edge point][component], ghost faces, then zeros
    Lanes (*viscosity)[MAX_EDGES]; // [batch], with shocks = on
    struct Shocks *shocks;
    bool fallback_is_inviscid; // no viscous flux crosses the edges that fall back
    void (*barrier)(const Operator *op, const Batch *batch, double t, Lanes *sums); // or NULL
    PartitionInterface interface;
    Halo halo[2]; // before each pass
    Schedule once, stages;
    Schedule quiet_stages; // of one pass, for when no rank has any viscosity
    Schedule needed;       // of paired stages: those tasks that the levels need
    int top_level;         // for which that was made
    size_t most_values;    // in a cell
    Fetcher *fetcher;
};

static inline bool is_affine(const Group *group) {
    return group->form == CELL_AFFINE;
}

// Length per reference length at edge point q, which lies on that edge.
static inline Lanes edge_length(const Batch *batch, size_t edge, size_t q) {
    const GeometryLayout *at = &batch->group->at;
    const Lanes *edge_jacobian = batch->geometry + at->edge_jacobian;
    return is_affine(batch->group) ? edge_jacobian[edge] * batch->geometry[at->det]
                                   : edge_jacobian[q];
}

// By which the far side of an edge is rotated; 0 but for rotationally periodic ones.
static inline double link_angle(const Part *part, const Link *link) {
    return link->transform < 0 ? 0 : part->transform[link->transform].angle;
}

static inline bool batch_is_viscous(const Operator *op, const Batch *batch) {
    return op->problem->app.fvisv || batch->viscosity;
}

static inline bool source_uses_state(const Operator *op, const Batch *batch) {
    return op->problem->app.src || op->problem->feedback.any || batch->sponge;
}

int group_of(const Operator *op, const Cell *cell);

// Setting up, in this order.
int groups_create(Operator *op);
int batches_create(Operator *op, const int *sequence); // of the cells; NULL is the part's
int geometry_create(Operator *op);
int fields_create(Operator *op);
int boundaries_create(Operator *op);
int sides_create(Operator *op);

// Collective. Sets all up again, with the cells in batches in another sequence.
int operator_rebuild(Operator *op, const int *sequence);

// Sets out[nc][point] to the sum of the app's source, the config's that use the state, and the
// sponge's.
void sources_of_state(const Operator *op, const Batch *batch, const dg2d_points *at, Lanes *out);

// The first comes while the state at the points is there; the second adds to the sums.
void sources_gather(const Operator *op, const Batch *batch, const dg2d_points *at);
void sources_integrate(const Operator *op, const Batch *batch, Lanes *sums);

// After the batch's coefficients. The first leaves batch->sponge NULL where it is never needed.
int sponge_create(Operator *op, Batch *batch);
void sponge_sample(const Operator *op, const Batch *batch, Lanes *sponge);

// A batch's points inside its cells, for expressions. `region` is room for [point].
Samples batch_samples(const Operator *op, const Batch *batch, double t, Lanes *region);

// Asks the memory for what a batch's sources will need.
void fields_fetch(const Operator *op, const Batch *batch);

// Brings coefficients and sources to time t.
void fields_sample(const Operator *op, Batch *batch, double t);
static inline void fields_update(const Operator *op, Batch *batch, double t) {
    if (op->fields_use_time && batch->time != t) fields_sample(op, batch, t);
}

// The normals at the edge points, in the callbacks' layout.
static inline const Lanes *batch_normals(const Batch *batch) {
    const Group *group = batch->group;
    const Lanes *stored = batch->geometry + group->at.normal;
    if (!is_affine(group)) return stored;
    group->element->kernels->spread_normals(group->element, stored, group->work.normal);
    return group->work.normal;
}

// The arguments of callbacks, with the work arrays as states.
dg2d_points cell_arguments(const Operator *op, const Batch *batch, double t);
dg2d_points edge_arguments(const Operator *op, const Batch *batch, double t);

// Fill work.own, and work.outer or its like.
void gather_own(const Operator *op, const Batch *batch, const double *u);
void gather_outer(const Operator *op, const Batch *batch, const double *u, Lanes *outer);

// The first pass, from work.own and `outer`. A viscous batch also leaves work.one_sided.
void batch_residual(const Operator *op, Batch *batch, double t, const Lanes *outer, Lanes *sums);

// The same from a state with its ghosts, which also fills work.own. The one-sided fluxes go to
// op->one_sided.
void batch_residual_of(const Operator *op, Batch *batch, double t, const double *u, Lanes *sums);

// The second pass.
void batch_add_outer_viscous_fluxes(const Operator *op, const Batch *batch, Lanes *sums);

// From work.own to work.point_u, and to work.edge_u.
static inline void own_at_points(const Group *group) {
    group->element->kernels->interpolate(group->element, group->work.own, group->work.point_u);
}

static inline void own_at_edges(const Group *group) {
    group->element->kernels->trace(group->element, group->work.own, NULL, group->work.edge_u, NULL);
}

// From sums, which it may overwrite, to the weak residual r, or else to M^-1 r at the nodes.
Lanes *batch_finish(const Batch *batch, Lanes *sums, bool weak);

// Rotates the vectors among values[point * along + component * across] at the edge points, from the
// neighbours' frames (direction 1) or to them (-1).
void rotate_vectors(const Operator *op, const Batch *batch, int direction, Lanes *values, int along,
                    int across);

// Overwrites work.edge_flux on the edges of batch->fallback_lanes.
void fallback_fluxes(const Operator *op, const Batch *batch, const dg2d_points *at);

// Zeroes flux[component][edge point] on the same edges.
void fallback_drop_viscous_fluxes(const Batch *batch, Lanes *flux);

// The viscous terms: edges first. They add to work.edge_flux, and set work.point_viscous; an
// artificial viscosity adds to work.point_flux. The one-sided fluxes go to `stored`, or else to
// work.one_sided.
void viscous_edge_terms(const Operator *op, const Batch *batch, dg2d_points *at, double *stored);
void viscous_cell_terms(const Operator *op, const Batch *batch, dg2d_points *at);

// Sets work.point_q and work.edge_q from work.own, which must also be at the points and the edges,
// and from weight[edge] times the jumps to work.edge_out.
void lifted_gradients(const Batch *batch, const Lanes *weight);

// The arguments of a boundary's callbacks, with the edge's part of work.edge_u as the state.
dg2d_points boundary_arguments(const Operator *op, const Batch *batch, BoundaryEdge *edge,
                               double t);

// Each overwrites the boundary edges' part of a work array.
void boundary_inviscid_fluxes(const Operator *op, const Batch *batch, double t); // edge_flux
void boundary_states(const Operator *op, const Batch *batch, double t);          // edge_out
void boundary_viscous_fluxes(const Operator *op, const Batch *batch, double t, Lanes *flux);
