// Totals that sources pass between components: the sum of two species that react, or a gas's energy
// with its potential energy. Each is the integral of one component plus moments of its partners.
#pragma once

#include "dg/sampler.h"
#include "solve/system/null_space.h"

// How disturbances of the state change the moments of the weak residual.
typedef struct {
    const System *system;
    int trials, moments;
    double *change; // [connected component][moment][trial]
    double *gross;  // [connected component][moment]: the size of the terms, in the latest trial
    double *sums;   // to work in
    Sampler *nodes[SHAPES];
} PartnerSearch;

// After the totals of single components have been found.
int partners_create(Pool *pool, const System *system, PartnerSearch *search);

// Collective. Takes in a change of the weak residual, and the size of its terms.
void partners_measure(const PartnerSearch *search, int trial, const double *change,
                      const double *size);

// Whether earlier components' totals, and first moments of conserved ones, make up for all changes
// of this component's total, to within `rounding` of the terms. Sets their weights, or zeros.
bool partners_find(const PartnerSearch *search, int connected, int component, double rounding,
                   MomentWeights weight);

// The function whose product with a state is that sum of moments, on each connected component.
int partners_function(const System *system, const MomentWeights *weight, double *z);
