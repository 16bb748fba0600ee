// What a config says about its mesh.
#pragma once

#include <stdbool.h>

#include "base/expression.h"
#include "dg2d/master.h"

typedef enum {
    MESH_FILE,
    MESH_RECTANGLE,
    MESH_POLYGON,
    MESH_CIRCLE,
    MESH_TREFFTZ,
    MESH_NACA
} MeshSource;
typedef enum { DIAGONAL_RIGHT, DIAGONAL_LEFT, DIAGONAL_ALTERNATE } Diagonal;

typedef struct {
    int count;
    const double (*vertex)[2];
} Outline;

// A boundary to be joined to another one.
typedef struct {
    const char *name;  // "*": every boundary that the file pairs and no other section names
    const char *with;  // NULL: the partner that the mesh file gives it
    const char *place; // "case.ini:12", for messages
} PeriodicPair;

// A boundary made of the boundary edges at whose middle an expression is not 0.
typedef struct {
    const char *name;
    const Expression *where; // of x, y and region
    const char *place;
} BoundaryRule;

// What a partition shares out evenly: the cells, or those of each size.
typedef enum { BALANCE_CELLS, BALANCE_SIZES } Balance;

// Sizes and counts that are 0 were not given, and take the shape's default.
typedef struct {
    MeshSource source;
    const char *place; // of the [mesh] section, for messages
    const char *file;
    Balance balance;
    int refine;
    int geometry_order;      // of a shape, of curves, or of a .geo file that sets none
    bool has_geometry_order; // the user gave it

    int curves; // the boundaries that are smooth; "*" is all but the periodic ones
    const char *const *curve;
    const char *curve_place;
    double corner_angle; // in degrees

    double x[2], y[2]; // rectangle
    long cells[2];     // rectangle, trefftz
    dg2d_shape element;
    Diagonal diagonal;
    const Expression *map[2]; // NULL leaves a coordinate as it is

    int outlines; // polygon: the outer one, then the holes
    const Outline *outline;
    double max_area, corner_size;

    double radius, size; // circle, trefftz, naca
    bool has_center;
    double center[2], exponent; // trefftz
    const char *digits;         // naca
    double first_layer;

    int rules;
    const BoundaryRule *rule;
    int pairs;
    const PeriodicPair *pair;
    int named_boundaries; // those that sections name; a pair named "*" leaves them alone
    const char *const *named_boundary;
} MeshRecipe;

// Warns if the user has asked for another geometry order than a file turns out to have.
void recipe_check_order(const MeshRecipe *recipe, int order);

// Cells per shape, without building anything: exact for structured shapes, estimated for the
// others, 0 for a file. Refuses a recipe that exceeds the limit on cells.
int recipe_count_cells(const MeshRecipe *recipe, double cells[2]);
