// Keeps time steps from passing over what the data do between their stages: pulses, jumps, kinks
// and fast oscillations. Only forcing_create communicates, and all ranks get the same answers.
#pragma once

#include "solve/data_scan.h"

typedef struct {
    Signal *first;    // NULL if nothing depends on time
    double duration;  // of the run: its end, or as far as its steps are expected to go
    bool moves_rates; // some signal does
    bool only_rates;  // the others are not looked at
    bool warned;
    DataScan scan;
} Forcing;

// Collective. After the solution and its scales are known. `scans`: all of the mesh is looked at.
int forcing_create(Pool *pool, const Discretization *discretization, double duration, bool scans,
                   Forcing *forcing);

// Whether cubics follow all data from t to `end`.
bool forcing_is_smooth(const Forcing *forcing, double t, double end);

// `end`, or else about the latest time before it to which they do. At a jump that is just before
// it, and from there just after it. `jumps` is set for that last step, which is too short to
// matter.
double forcing_step_end(const Forcing *forcing, double t, double end, bool *jumps);

// The same for those data alone that move the spectral radius.
double forcing_rates_end(const Forcing *forcing, double t, double end);

// For steps that the user has fixed: warns, once, of one that misses much of what the data do.
void forcing_check_step(Forcing *forcing, double t, double end);
