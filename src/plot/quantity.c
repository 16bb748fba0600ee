#include "plot/quantity.h"

#include <string.h>

#include "base/suggest.h"

typedef struct {
    int count;
    const char *name[MAX_FIELDS + 2 * MAX_COMPONENTS + 2];
    Quantity quantity[MAX_FIELDS + 2 * MAX_COMPONENTS + 1];
} Offer;

static void offer_add(Offer *offer, const char *name, Quantity quantity) {
    offer->name[offer->count] = name;
    offer->quantity[offer->count++] = quantity;
}

static int offer_statistic(Pool *pool, const dg2d_app *app, QuantityKind kind, const double *values,
                           Offer *offer) {
    for (int c = 0; values && c < app->nc; c++) {
        const char *name;
        FORMAT(pool, name, "%s_%s", kind == QUANTITY_MEAN ? "mean" : "variance",
               app_variables(app)[c]);
        offer_add(offer, name, (Quantity){.kind = kind, .statistic = values, .index = {c}});
    }
    return DG2D_OK;
}

static const char *usual_name(const Offer *offer) {
    static const char *const TELLING[] = {"mach", "von_mises", "speed"};
    for (int k = 0; k < COUNT(TELLING); k++)
        if (names_find(offer->name, TELLING[k]) >= 0) return TELLING[k];
    return offer->name[0];
}

static int refuse(const Offer *offer, const char *name) {
    if (!strcmp(name, "sensor") || !strcmp(name, "viscosity"))
        return BAD_INPUT("only a run with shocks = on has the field '%s'", name);
    Suggestion nearest = {.word = name};
    suggestion_offer_all(&nearest, offer->name);
    return BAD_INPUT("unknown field '%.80s'%s\nThe fields are %s", name, suggestion_hint(&nearest),
                     listing_of(offer->name).text);
}

int quantity_find(Pool *pool, const Solution *solution, const double *mean, const double *variance,
                  const char *name, Quantity *quantity) {
    const dg2d_app *app = &solution->problem->app;
    const char *field[MAX_FIELDS + 1];
    Offer offer = {0};
    for (int k = 0, count = field_names(solution->problem, field); k < count; k++)
        offer_add(&offer, field[k], (Quantity){.index = {k}});
    if (is_flow(app) && names_find(field, "speed") < 0)
        offer_add(&offer, "speed",
                  (Quantity){.kind = QUANTITY_SPEED,
                             .index = {names_find(field, "u"), names_find(field, "v")}});
    TRY(offer_statistic(pool, app, QUANTITY_MEAN, mean, &offer));
    TRY(offer_statistic(pool, app, QUANTITY_VARIANCE, variance, &offer));
    if (!name) name = usual_name(&offer);
    const int found = names_find(offer.name, name);
    if (found < 0) return refuse(&offer, name);
    *quantity = offer.quantity[found];
    quantity->solution = solution;
    quantity->name = offer.name[found];
    quantity->title = !strcmp(name, "mach")        ? "Mach number"
                      : !strcmp(name, "von_mises") ? "von Mises stress"
                                                   : quantity->name;
    quantity->is_signed = !strcmp(name, "vorticity");
    return DG2D_OK;
}

void quantity_evaluate(const Quantity *q, Sampler *s, int cell, double *value) {
    if (q->statistic)
        sampler_evaluate(s, cell, q->statistic);
    else
        sampler_fields(s, cell, q->solution);
    const double *first = (q->statistic ? s->u : s->fields) + q->index[0] * s->n;
    const double *second = s->fields + q->index[1] * s->n;
    for (int i = 0; i < s->n; i++)
        value[i] = q->kind == QUANTITY_SPEED      ? hypot(first[i], second[i])
                   : q->kind == QUANTITY_VARIANCE ? fmax(first[i], 0)
                                                  : first[i];
}
