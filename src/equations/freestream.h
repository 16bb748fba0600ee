// A uniform stream of perfect gas.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double mach, alpha, reynolds; // alpha in degrees; reynolds is 0 without viscosity
    double temperature, pressure; // as given; 0 makes the speed, and the density, 1
    double gamma, gas_constant;   // 0 until they are known, and so long the speed and density are 1
    double sutherland[2];         // T0 and S of the law; 0 if the viscosity is constant
} Freestream;

// For a gas whose app has no key for them.
#define FREESTREAM_GAMMA 1.4
#define FREESTREAM_GAS_CONSTANT 1.0

typedef struct {
    const char *name; // that of the config's keys which it is the default of
    double value;     // not finite if the stream does not set it
} FreestreamValue;

typedef struct {
    FreestreamValue item[11];
} FreestreamValues;

double freestream_speed(const Freestream *stream);
double freestream_density(const Freestream *stream);
FreestreamValues freestream_values(const Freestream *stream);

// Whether Sutherland's constants are air's in kelvin or Rankine, and the stream's temperature not.
bool freestream_mixes_units(const Freestream *stream);

// Whether the two have one Mach number, speed and density.
bool freestreams_agree(const Freestream *a, const Freestream *b);

// Turns the conserved states u[node][4] of a flow in one stream into a guess for that in another.
void freestream_rescale(const Freestream *from, const Freestream *to, size_t nodes, double *u);
