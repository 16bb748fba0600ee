// A reference cell with its rules, and the linear algebra of the residual on it.
//
// Nodal values are [node][component]; values for callbacks are [component][point].
#pragma once

#include "dg/kernel/fetcher.h"
#include "dg/kernel/linear_map.h"
#include "master/rule.h"

typedef struct Element Element;

// Of a rule of the highest degree that a config may ask for, on a curved cell.
enum { MAX_LINE_POINTS = 2 * MAX_ORDER + 4 };

// What to build. The gradient on an edge has `penalty` times that edge's lifting added to the
// plain gradient, or with `ldg` to the fully lifted one.
typedef struct {
    dg2d_shape shape;
    int order, nc;
    int degree, edge_degree;
    bool affine;
    bool bilinear; // a quad whose mass matrix is diagonal at its Gauss points
    bool ldg;
    double penalty;
    Fetcher *fetcher; // for the kernels to serve
} ElementSpec;

// A batch's geometry. With `varies` = 0 there is one metric in all, and one Jacobian for each edge.
typedef struct {
    const Lanes *metric;        // [point][4]: dxi/dx, dxi/dy, deta/dx, deta/dy
    const Lanes *edge_jacobian; // [edge point]
    ptrdiff_t varies;
} Mapping;

// A batch's fluxes, as the callbacks leave them.
typedef struct {
    const Lanes *cell, *edge;
    const Lanes *viscous; // to be added to the cell's, or NULL
} Fluxes;

// A batch's state in all its forms.
typedef struct {
    Lanes *nodal, *at_points, *at_edges, *outer;
} Values;

// The same, where jump = weight[edge] (outer - at_edges).
typedef struct {
    const Lanes *nodal, *at_points, *at_edges, *outer, *weight;
    Lanes *room; // for as many values as are at the points and at the edges together
} State;

// A viscous flux at the edge points, of which this side gives weight[edge]. The length per
// reference length is `factor` times the Mapping's edge Jacobian.
typedef struct {
    const Lanes *flux, *weight, *factor;
    double *stored; // if set, the result goes to stored[at] instead
    const uint32_t *at;
} OneSided;

// The hot loops, compiled for each shape and order so that a cell's nodes stay in registers.
typedef struct {
    // at_points[c][q] = sum_i phi_i(xi_q) nodal[i][c]
    void (*interpolate)(const Element *e, const Lanes *nodal, Lanes *at_points);
    // The same on the edges. `outer` is [edge][edge node][component]. Either input may be NULL.
    void (*trace)(const Element *e, const Lanes *nodal, const Lanes *outer, Lanes *at_edges,
                  Lanes *outer_at_edges);
    // The same from a state, in which `outer` starts at at[edge][edge node].
    void (*gather_traces)(const Element *e, const double *u, Offsets *at, Lanes *outer_at_edges);
    // All of these at once: gathers a cell from u[at] and its neighbours from u[outer], and
    // evaluates them.
    void (*evaluate)(const Element *e, const double *u, const Offsets at, Offsets *outer,
                     const Values *values);
    // From an affine cell's normal[2][edge] to out[2][edge point].
    void (*spread_normals)(const Element *e, const Lanes *normal, Lanes *out);
    // The weak divergence. With w the weights, G the metric and s the edge Jacobian:
    //     sums = M_ref^-1 r,   r_i = sum_q w_q (G_q F_q) . grad phi_i(xi_q)
    //                              - sum_k w_k s_k F*_k phi_i(xi_k),    k over the edge points
    void (*integrate)(const Element *e, const Mapping *mapping, const Fluxes *fluxes, Lanes *sums);
    // sums += factor M_ref^-1 r,   r_i = sum_k w_k incoming[k][component] phi_i(xi_k)
    void (*integrate_incoming)(const Element *e, const Lanes *incoming, const Lanes *factor,
                               Lanes *sums);
    // Lifted gradients: q = G^T (grad u + sum L_e), all in reference coordinates, with
    //     L_e = M_ref^-1 b,   b_i = sum_(k on e) w_k jump_k normal_e phi_i(xi_k).
    // On the edges, see ElementSpec. G is not times the Jacobian, and goes on over the edge points.
    void (*differentiate)(const Element *e, const Mapping *mapping, const State *state,
                          Lanes *at_points, Lanes *at_edges);
    // Adds this side's share to the edges' flux, and sets one_sided[k][component] to it times the
    // length.
    void (*add_one_sided)(const Element *e, const Mapping *mapping, const OneSided *share,
                          Lanes *total, Lanes *one_sided);
} Kernels;

// The usual rules, of degree twice the order, have kernels of their own up to an order where there
// is so much arithmetic that it does not pay. So has a curved quad's usual rule, which is one point
// wider.
typedef enum { ANY_RULES, USUAL_RULES, WIDER_RULES, KINDS_OF_RULES } Rules;
enum { MAX_USUAL_ORDER = 5 };
typedef Kernels KernelTable[MAX_ORDER + 1][KINDS_OF_RULES][2]; // [order][rules][nc is 4]

enum { SOURCE_ROWS = 5 }; // of source_matrix, that are multiplied at once

struct Element {
    ElementSpec spec;
    dg2d_shape shape;
    int order, nc, edges;
    int nodes, edge_nodes;       // in the cell, and on one edge
    int points, per_edge;        // of the cell's rule, and of one edge's
    int edge_points;             // of all edges, each counterclockwise
    double (*xi)[2];             // [points + edge_points]
    double *weight;              // likewise
    double normal[MAX_EDGES][2]; // outward, and as long as the edge
    double *reference_mass;      // [nodes][nodes]
    Lanes *edge_basis;           // [per_edge][edge_nodes], folded (line.h)

    const Kernels *kernels;
    const void *tables; // the shape's own
    Lanes *spare;       // for maps of more than one product

    // Set if the sums are values at the cell's points, as many as its nodes, and not at those. It
    // may
    // scale each point by factor[point].
    void (*to_nodes)(const Element *e, const Lanes *sums, const Lanes *factor, Lanes *nodal);

    LinearMap integrate_source;   // sums += M_ref^-1 sum_q w_q source[q] phi(xi_q)
    double *source_matrix;        // [nodes + SOURCE_ROWS][points]: the same map, if it is dense
    LinearMap to_weak;            // from sums to weak residuals
    LinearMap integrate_on_edges; // [edge point][component] to [edge][edge node][component]
};

int element_create(Pool *pool, const ElementSpec *spec, Element **element);

// Two entries of a matrix, for two values that `fold` has replaced by their sum and difference.
static inline void fold_entries(double *first, double *second) {
    const double a = *first, b = *second;
    *first = (a + b) / 2, *second = (a - b) / 2;
}

// A matrix[points][n] of a line, folded (line.h). Each entry fills a vector, which a product can
// take straight from memory.
int fold_line_matrix(Pool *pool, int points, int n, const double *matrix, Lanes **folded);

// Returns the rules that they are for: those of the cell, if the table has them and the edges' rule
// is the usual one.
Rules choose_kernels(Element *element, const KernelTable table, Rules rules);

// For element_create. The rule may be put in another order.
int triangle_complete(Pool *pool, Element *element);
int quad_complete(Pool *pool, Element *element);
