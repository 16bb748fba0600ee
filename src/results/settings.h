// What a config asks to be measured and written. Owns nothing.
//
// Expressions of the solution are compiled with the Terms WITH_NORMAL as their variables. A `place`
// is "case.ini:12", for messages. A `boundary` is a flag for each boundary of the mesh.
#pragma once

#include "base/expression.h"

typedef struct {
    const char *name, *place;
    double at[2];
} ProbeSettings;

typedef struct {
    const char *name, *place;
    double from[2], to[2];
    int points;
} LineSettings;

typedef struct {
    const char *name, *place;
    const Expression *expression;
    const bool *boundary; // NULL: over the domain
} IntegralSettings;

typedef struct {
    const char *name, *place;
    const bool *boundary;
    double length, density, speed, alpha, center[2]; // alpha in degrees
    double pressure;                                 // the free stream's, else 0
    bool assumes_density, assumes_speed; // neither given, nor that of a free stream which is in use
} ForcesSettings;

typedef struct {
    int field; // in field_names
    const Expression *expression;
} ExactSettings;

typedef struct {
    int probes, lines, integrals, forces, exacts;
    const ProbeSettings *probe;
    const LineSettings *line;
    const IntegralSettings *integral;
    const ForcesSettings *force;
    const ExactSettings *exact;
    bool average;
    double average_start;
} MonitorSettings;

typedef struct {
    const char *directory;
    double every; // 0: the last state only
    int history_steps;
    bool vtk, picture;
} OutputSettings;

typedef struct {
    bool enabled;
    bool single_writer;
    double every;     // simulated time; 0: never
    double minutes;   // 0: never
    double wall_time; // seconds; 0: no limit
} CheckpointSettings;
