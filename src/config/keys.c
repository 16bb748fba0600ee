#include "config/keys.h"

#include "base/suggest.h"
#include "mesh/shapes/shapes.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define POSITIVE .flags = DG2D_POSITIVE
#define REQUIRED .flags = DG2D_REQUIRED
#define KEY(word, kind, member, text)                                                              \
    .name = (word), .type = KEY_##kind, .offset = offsetof(STRUCT, member), .help = (text)

_Static_assert(sizeof(long) == sizeof(int64_t), "KEY_LONG fills both types");

const char *const SCHEME_NAMES[] = {"lsrk4",   "rk4",     "ssprk3", "multirate", "bdf2",
                                    "esdirk3", "esdirk4", "steady", NULL};

enum {
    RECTANGLE = 1 << MESH_RECTANGLE,
    POLYGON = 1 << MESH_POLYGON,
    CIRCLE = 1 << MESH_CIRCLE,
    TREFFTZ = 1 << MESH_TREFFTZ,
    NACA = 1 << MESH_NACA
};

#define STRUCT MeshKeys
static const Key MESH[] = {
    {KEY("file", PATH, recipe.file, "a mesh file; or give a shape"), .sources = 1 << MESH_FILE},
    {KEY("shape", CHOICE, shape, "a mesh that dg2d builds"), .choices = SHAPE_NAMES},
    {KEY("refine", INT, recipe.refine, "uniform splits of every cell"), .fallback = "0",
     .high = 15},
    {KEY("geometry-order", INT, recipe.geometry_order,
         "of a shape, of `curve`, or of a .geo file that sets none; by default the solution's, at "
         "least 1, or 2 with `curve`"),
     .low = 1, .high = DG2D_MAX_ORDER},
    {KEY("curve", NAMES, recipe.curve,
         "these are smooth, and follow a spline through their vertices")},
    {KEY("corner-angle", NUMBER, recipe.corner_angle,
         "a boundary that turns by more degrees than this has a corner"),
     .fallback = "30", .high = 90},
    {KEY("x", NUMBER, recipe.x, "left, right"), .fallback = "0, 1", .count = 2,
     .sources = RECTANGLE},
    {KEY("y", NUMBER, recipe.y, "bottom, top"), .fallback = "0, 1", .count = 2,
     .sources = RECTANGLE},
    {KEY("cells", LONG, recipe.cells, "along x, along y; two triangles count as one"), REQUIRED,
     .count = 2, .low = 1, .high = 1e9, .sources = RECTANGLE},
    {KEY("cells", LONG, recipe.cells, "around the body, outwards"), .count = 2, .low = 1,
     .high = 1e9, .sources = TREFFTZ},
    {KEY("element", CHOICE, recipe.element, "the cells' shape"), .fallback = "triangle",
     .choices = WORDS("triangle", "quad"), .sources = RECTANGLE | TREFFTZ},
    {KEY("diagonal", CHOICE, recipe.diagonal, "`right` runs from lower left to upper right"),
     .fallback = "right", .choices = DIAGONAL_NAMES, .sources = RECTANGLE},
    {KEY("map-x", FIELD, recipe.map[0], "moves every node, from its unmapped x and y"),
     .sources = RECTANGLE},
    {KEY("map-y", FIELD, recipe.map[1], "likewise"), .sources = RECTANGLE},
    {KEY("outer", OUTLINE, outer, "the outline"), REQUIRED, .sources = POLYGON},
    {KEY("max-area", NUMBER, recipe.max_area, "of a cell"), POSITIVE, .sources = POLYGON},
    {KEY("corner-size", NUMBER, recipe.corner_size,
         "of cells at re-entrant corners; by default a thousandth of the others'"),
     POSITIVE, .sources = POLYGON},
    {KEY("radius", NUMBER, recipe.radius, "of the outer boundary"), POSITIVE,
     .sources = CIRCLE | TREFFTZ | NACA},
    {KEY("size", NUMBER, recipe.size, "of the cells; for an aerofoil, of those along it"), POSITIVE,
     .sources = CIRCLE | NACA},
    {KEY("center", NUMBER, recipe.center, "of the circle that is mapped to the body"), .count = 2,
     .sources = TREFFTZ},
    {KEY("exponent", NUMBER, recipe.exponent, "of the map; 1 with center 0, 0 is a cylinder"),
     .low = 1, .high = 2, .sources = TREFFTZ},
    {KEY("digits", WORD, recipe.digits, "of the four-digit series"), .fallback = "0012",
     .sources = NACA},
    {KEY("first-layer", NUMBER, recipe.first_layer, "the height of the cells on the wall"),
     POSITIVE, .sources = NACA},
    {0}};
#undef STRUCT

const Key HOLE_KEY = {.name = "hole-1",
                      .type = KEY_OUTLINE,
                      .help = "a hole; `hole-2` is the next, and so on",
                      .sources = POLYGON};

#define STRUCT EquationKeys
static const Key EQUATIONS[] = {
    {KEY("name", WORD, name, "built-in equations, listed below with their further keys")},
    {KEY("module", PATH, module, "or your own: a C file, or a shared library made from one")},
    {0}};
#undef STRUCT

#define STRUCT Freestream
static const Key FREESTREAM[] = {
    {KEY("mach", NUMBER, mach, "the Mach number"), .flags = DG2D_REQUIRED | DG2D_POSITIVE},
    {KEY("alpha", NUMBER, alpha, "the angle of the flow, in degrees"), .fallback = "0"},
    {KEY("reynolds", NUMBER, reynolds,
         "per unit length; sets the viscosity, with `sutherland` that at the stream's temperature"),
     POSITIVE},
    {KEY("temperature", NUMBER, temperature,
         "static; it makes the speed mach sqrt(gamma R T), which is else 1"),
     POSITIVE},
    {KEY("pressure", NUMBER, pressure, "static; it makes the density p/(R T), which is else 1"),
     POSITIVE},
    {0}};
#undef STRUCT

#define STRUCT Problem
static const Key DISCRETIZATION[] = {
    {KEY("order", INT, order, "of the polynomials"), .fallback = "3", .high = DG2D_MAX_ORDER},
    {KEY("quadrature", INT, quadrature,
         "the degree of the rules: at least, and by default, twice the order; raised on curved "
         "cells, and three times the order by default for incompressible"),
     .high = 3 * DG2D_MAX_ORDER + 6},
    {KEY("viscous", CHOICE, viscous, "the scheme for viscous terms"), .fallback = "compact",
     .choices = WORDS("compact", "ldg")},
    {KEY("space", CHOICE, space, "discontinuous, continuous, or the C1 quintic (order 5)"),
     .fallback = "dg", .choices = WORDS("dg", "c0", "argyris")},
    {KEY("shocks", SWITCH, shocks, "shock capturing"), .fallback = "off"},
    {0}};
#undef STRUCT

#define STRUCT Case
static const Key INITIAL[] = {
    {KEY("file", PATH, initial_file,
         "instead of fields: a result of any order and mesh; time starts again at 0")},
    {0}};
#undef STRUCT

#define STRUCT Sponge
static const Key SPONGE[] = {
    {KEY("strength", FIELD, strength, "the rate, per time; 0 outside the sponge"), REQUIRED,
     .high = INFINITY},
    {0}};
#undef STRUCT

#define STRUCT BoundaryKeys
static const Key BOUNDARY[] = {
    {KEY("type", WORD, type, "`periodic`, or one of the equations' types below"), REQUIRED},
    {KEY("where", FIELD, where,
         "makes this boundary of the boundary edges whose middle satisfies it, and takes them from "
         "the others")},
    {0}};
const Key PERIODIC_KEYS[] = {
    {KEY("with", WORD, with,
         "for `periodic`: the other boundary, which needs no section; by default the mesh file's "
         "own pairs")},
    {0}};
#undef STRUCT

#define STRUCT TimeSettings
static const Key TIME[] = {
    {KEY("scheme", CHOICE, scheme,
         "the first four are explicit; `multirate` is the fastest where cells differ in size. By "
         "default `steady` without an end; else `lsrk4`, or "
         "`ssprk3` with shocks, or `esdirk3` where no explicit scheme applies"),
     .choices = SCHEME_NAMES},
    {KEY("end", NUMBER, end, "the final time"), POSITIVE},
    {KEY("dt", NUMBER, dt, "a fixed step"), POSITIVE},
    {KEY("cfl", NUMBER, cfl,
         "explicit without dt: the step as a fraction of the estimated stability limit; by default "
         "0.9"),
     POSITIVE},
    {KEY("steps", LONG, steps, "finish at this step, counted from the run's very start"), .low = 1,
     .high = 1e15},
    {KEY("tolerance", NUMBER, tolerance,
         "steady: the drop of the residual (1e-10) and the relative error that is left (1e-8); "
         "implicit without dt: the local error (1e-5)"),
     POSITIVE},
    {0}};
#undef STRUCT

#define STRUCT OutputSettings
static const Key OUTPUT[] = {
    {KEY("directory", PATH, directory,
         "by default out/NAME under the working directory, after the config's name")},
    {KEY("every", NUMBER, every, "time between VTK files; by default the last state only"),
     POSITIVE},
    {KEY("history-steps", INT, history_steps, "steps between rows of history.csv; 1 if steady"),
     .fallback = "10", .low = 1, .high = 2e9},
    {KEY("vtk", SWITCH, vtk, "write files for ParaView"), .fallback = "on"},
    {KEY("picture", SWITCH, picture, "draw the last state"), .fallback = "on"},
    {0}};
#undef STRUCT

#define STRUCT CheckpointSettings
static const Key CHECKPOINT[] = {
    {KEY("enabled", SWITCH, enabled, "write checkpoint.h5"), .fallback = "on"},
    {KEY("every", NUMBER, every, "simulated time between checkpoints"), POSITIVE},
    {KEY("minutes", NUMBER, minutes, "wall time between checkpoints; 0 is never"), .fallback = "30",
     .high = INFINITY},
    {KEY("wall-time", DURATION, wall_time, "stop cleanly before the run has taken this long")},
    {KEY("single-writer", SWITCH, single_writer,
         "only rank 0 opens the file: for file systems where MPI-IO or locking fails"),
     .fallback = "off"},
    {0}};
#undef STRUCT

#define STRUCT ProbeSettings
static const Key PROBE[] = {{KEY("at", NUMBER, at, "x, y"), REQUIRED, .count = 2}, {0}};
#undef STRUCT

#define STRUCT LineSettings
static const Key LINE[] = {
    {KEY("from", NUMBER, from, "x, y"), REQUIRED, .count = 2},
    {KEY("to", NUMBER, to, "x, y"), REQUIRED, .count = 2},
    {KEY("points", INT, points, "ends included"), .fallback = "101", .low = 2, .high = 1e6},
    {0}};
#undef STRUCT

#define STRUCT IntegralSettings
static const Key INTEGRAL[] = {
    {KEY("expression", OF_SOLUTION, expression,
         "what to integrate; also of `dx(FIELD)`, `dy(FIELD)` and, on a boundary, the outward "
         "normal `nx`, `ny`"),
     REQUIRED},
    {KEY("boundary", NAMES, boundary, "by default the integral is over the domain")},
    {0}};
#undef STRUCT

#define STRUCT ForcesSettings
static const Key FORCES[] = {
    {KEY("boundary", NAMES, boundary, "the body"), REQUIRED},
    {KEY("length", NUMBER, length, "the reference length"), .fallback = "1", POSITIVE},
    {KEY("density", NUMBER, density,
         "the reference density; with a free stream, by default its own"),
     .fallback = "1", POSITIVE},
    {KEY("speed", NUMBER, speed, "the reference speed; likewise"), .fallback = "1", POSITIVE},
    {KEY("pressure", NUMBER, pressure,
         "the reference of Cp, which is also taken off the force; by default the free stream's, "
         "else 0")},
    {KEY("alpha", NUMBER, alpha, "the direction of drag, in degrees"), .fallback = "0",
     .flags = DG2D_FREESTREAM},
    {KEY("center", NUMBER, center, "of the moment"), .fallback = "0, 0", .count = 2},
    {0}};
#undef STRUCT

#define STRUCT MonitorSettings
static const Key AVERAGE[] = {{KEY("start", NUMBER, average_start, "the time to start from"),
                               .fallback = "0", .high = INFINITY},
                              {0}};
#undef STRUCT

static const Key NONE[] = {{0}};

const SectionKind SECTION_KINDS[] = {
    {"constants", NULL,
     "Any names, each of which may use those above it. One that uses `x`, `y`, `t` or `region` is "
     "a named part of fields. A constant may shadow a function or a derived field, and in "
     "`[source]` a variable too.",
     NONE},
    {"mesh", NULL,
     "A `file` or a `shape`; [meshes.md](meshes.md) has the formats, and the other defaults of "
     "shapes. The boundaries of a rectangle are `bottom`, `right`, `top` and "
     "`left`; of a circle, `circle`; of `trefftz` and `naca`, `wall` and `far`. Those of a polygon "
     "are `0`, `1`, ...: edge k starts at vertex k, and the holes' edges follow the outer ones.",
     MESH},
    {"equations", NULL, "A `name` or a `module`. A config with a module runs that module's code.",
     EQUATIONS},
    {"freestream", NULL,
     "For a gas, whose R is `gas-constant` in `[equations]`. It is the default, key by key, for "
     "`[initial]`, `[forces]` and wherever a table says *free stream*.",
     FREESTREAM},
    {"discretization", NULL, "The space and the scheme.", DISCRETIZATION},
    {"initial", NULL,
     "One field per variable, by default the free stream's or else 0. It is L2-projected.",
     INITIAL},
    {"source", NULL,
     "One field per conserved component, added on the right-hand side. It may also use the "
     "conserved components, the variables and the derived fields: see [sources.md](sources.md).",
     NONE},
    {"sponge", NULL,
     "Relaxes the state towards a target, to absorb what leaves the domain. The target has one "
     "field per variable, by default the free stream's or else 0. [sources.md](sources.md#sponges) "
     "tells how to choose the width and the strength.",
     SPONGE},
    {"exact", NULL,
     "Fields for any variables or derived fields. Their errors go to the history and the summary.",
     NONE},
    {"boundary", "A, B",
     "Every boundary needs a condition. Names are the mesh's, or made by `where`; a group without "
     "a name goes by its "
     "number, untagged edges are `default`, and `*` means all others.",
     BOUNDARY},
    {"time", NULL, "How the solution advances, and when the run ends.", TIME},
    {"output", NULL, "Where results go, and which.", OUTPUT},
    {"checkpoint", NULL,
     "A checkpoint is taken after the first step at which it is due, and at the end. It never "
     "changes a step.",
     CHECKPOINT},
    {"probe", "NAME",
     "The fields at a point. On an edge or a vertex the cell with the lowest number counts.",
     PROBE},
    {"line", "NAME", "The fields along a line, in `NAME.csv`.", LINE},
    {"integral", "NAME", "An integral over the domain or along boundaries.", INTEGRAL},
    {"forces", "NAME",
     "The force F of the fluid on a body, and its coefficients 2F/(density speed^2 length). `cm` "
     "is positive nose up (clockwise), with length^2. Cp, Cf, the temperature, the heat flux and "
     "y+ go to `NAME-surface.csv`.",
     FORCES},
    {"average", NULL, "Time averages and variances of the variables.", AVERAGE},
    {"petsc", NULL,
     "PETSc options without the dash, passed on as typed; a flag needs no value. The command "
     "line's override them.",
     NONE},
    {0}};

const SectionKind *section_kind(const char *kind) {
    for (const SectionKind *s = SECTION_KINDS; s->kind; s++)
        if (same_word(s->kind, kind)) return s;
    return NULL;
}
