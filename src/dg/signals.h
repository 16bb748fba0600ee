// A problem's data as functions of time alone: its expressions, and a module's callbacks, at a few
// points. Nothing but signals_create communicates, and all ranks get the same values.
#pragma once

#include "dg/data_probes.h"

enum { MOST_SIGNAL_VALUES = 2 * MAX_COMPONENTS * DATA_PROBES };

typedef struct Signal {
    struct Signal *next;
    int values;
    const DataProbes *probes;     // NULL for a function of t alone
    const double *fields;         // of the state, for a source that uses them
    const Expression *expression; // or else:
    dg2d_callback *callback;
    dg2d_points at;
    bool moves_rates; // a coefficient, a source of the state, or a module's callback in the cells
    double range;     // for whoever watches it
} Signal;

// Collective. After the solution and its scales are known. The list may be empty.
int signals_create(Pool *pool, const Discretization *discretization, Signal **first);

// Those of one condition, or of the cells if it is -1, at other points. Their order is the same for
// any points.
int signals_at(Pool *pool, const Discretization *discretization, int condition,
               const DataProbes *probes, Signal **first);

void signal_sample(const Signal *signal, double t, double *values);
