// The one field of a solution that a picture shows.
#pragma once

#include "results/evaluator.h"

typedef enum { QUANTITY_FIELD, QUANTITY_SPEED, QUANTITY_MEAN, QUANTITY_VARIANCE } QuantityKind;

typedef struct {
    const Solution *solution;
    const double *statistic; // the mean or the variance, if that is its kind
    QuantityKind kind;
    int index[2]; // in field_names; for the speed, of u and v
    const char *name, *title;
    bool is_signed; // by its nature, whatever its values
} Quantity;

// Without a name, the one that tells most about such a system. `mean` and `variance` may be NULL.
int quantity_find(Pool *pool, const Solution *solution, const double *mean, const double *variance,
                  const char *name, Quantity *quantity);

// At the sampler's points, which it also places.
void quantity_evaluate(const Quantity *quantity, Sampler *sampler, int cell, double *value);
