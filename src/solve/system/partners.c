#include "solve/system/partners.h"

#include <string.h>

// So many more trials than moments, that no combination of these vanishes by chance.
enum {
    SPARE_TRIALS = 4,
    MOST_MOMENTS = MOMENTS * MAX_COMPONENTS,
    MOST_TRIALS = MOST_MOMENTS + SPARE_TRIALS
};

// Partners leave less than this of a total's changes, even where rounding is large.
static const double UNEXPLAINED = 1e-3;

static int create_samplers(Pool *pool, const Space *space, Sampler **nodes) {
    for (int shape = 0; shape < SHAPES; shape++)
        TRY(sampler_for_nodes(pool, space, shape, &nodes[shape]));
    return DG2D_OK;
}

static const Sampler *placed(Sampler *const *nodes, const Part *part, int cell) {
    Sampler *at = nodes[part->cell[cell].shape];
    sampler_place(at, cell);
    return at;
}

// 1, x or y, from the corner of the mesh.
static double monomial(const Sampler *at, int node, int moment) {
    return moment ? at->x[(moment - 1) * at->n + node] - at->space->part->box[0][moment - 1] : 1;
}

int partners_create(Pool *pool, const System *s, PartnerSearch *search) {
    const int moments = MOMENTS * s->space->nc;
    const size_t count = (size_t)s->null_space->connected.count * moments;
    *search = (PartnerSearch){.system = s, .moments = moments, .trials = moments + SPARE_TRIALS};
    NEW(pool, search->change, count * search->trials);
    NEW(pool, search->sums, 2 * count);
    search->gross = search->sums + count;
    return create_samplers(pool, s->space, search->nodes);
}

void partners_measure(const PartnerSearch *search, int trial, const double *change,
                      const double *size) {
    const System *s = search->system;
    const ConnectedComponents *connected = &s->null_space->connected;
    const size_t nc = s->space->nc, count = (size_t)connected->count * search->moments;
    memset(search->sums, 0, 2 * count * sizeof *search->sums);
    for (int cell = 0; cell < system_cells(s); cell++) {
        const Sampler *at = placed(search->nodes, s->space->part, cell);
        const size_t first = (size_t)connected->of_cell[cell] * search->moments;
        for (int j = 0; j < search->moments; j++) {
            double net = 0, gross = 0;
            for (int node = 0; node < at->n; node++) {
                const size_t k = cell_offset(s->space, cell) + node * nc + j % nc;
                const double z = monomial(at, node, j / (int)nc);
                net += z * change[k], gross += fabs(z) * size[k];
            }
            search->sums[first + j] += net, search->gross[first + j] += gross;
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, search->sums, 2 * (int)count, MPI_DOUBLE, MPI_SUM, s->comm);
    for (size_t k = 0; k < count; k++) search->change[k * search->trials + trial] = search->sums[k];
}

// A sum of moments, and its changes in the trials.
typedef struct {
    MomentWeights weight;
    double change[MOST_TRIALS];
} Combination;

static double dot(int n, const double *a, const double *b) {
    double sum = 0;
    for (int k = 0; k < n; k++) sum += a[k] * b[k];
    return sum;
}

// Gram and Schmidt: sets basis[count] to a moment, less what the earlier ones explain of its
// changes. Returns whether they explain all.
static bool is_explained(const PartnerSearch *search, int p, int moment, double rounding, int count,
                         Combination *basis) {
    const size_t first = (size_t)p * search->moments;
    const int n = search->trials;
    Combination *own = &basis[count];
    *own = (Combination){0};
    own->weight[moment] = 1;
    memcpy(own->change, search->change + (first + moment) * n, n * sizeof(double));
    const double whole = sqrt(dot(n, own->change, own->change));
    for (int k = 0; k < 2 * count; k++) {
        const Combination *other = &basis[k % count];
        const double along =
            dot(n, own->change, other->change) / dot(n, other->change, other->change);
        for (int j = 0; j < n; j++) own->change[j] -= along * other->change[j];
        for (int j = 0; j < search->moments; j++) own->weight[j] -= along * other->weight[j];
    }
    double gross = 0;
    for (int j = 0; j < search->moments; j++)
        gross += fabs(own->weight[j]) * search->gross[first + j];
    return sqrt(dot(n, own->change, own->change)) <= fmin(rounding * gross, UNEXPLAINED * whole);
}

static bool is_conserved_alone(const NullSpace *m, int p, int component) {
    for (const Mode *mode = m->total; mode < m->total + m->totals; mode++)
        if (mode->component == component && !mode->partners && !isnan(mode->mean[p])) return true;
    return false;
}

bool partners_find(const PartnerSearch *search, int p, int component, double rounding,
                   MomentWeights weight) {
    const NullSpace *m = search->system->null_space;
    const int nc = search->system->space->nc;
    Combination basis[MOST_MOMENTS];
    int count = 0;
    memset(weight, 0, sizeof(MomentWeights));
    const bool *multiplier = search->system->traits.multiplier;
    if (multiplier[component] || is_conserved_alone(m, p, component)) return false;
    for (int j = 0; j < search->moments; j++) {
        const bool conserved = is_conserved_alone(m, p, j % nc);
        if (j < nc ? j < component && !conserved && !multiplier[j] : conserved)
            count += !is_explained(search, p, j, rounding, count, basis);
    }
    if (!count || !is_explained(search, p, component, rounding, count, basis)) return false;
    memcpy(weight, basis[count].weight, sizeof(MomentWeights));
    weight[component] = 0;
    return true;
}

int partners_function(const System *s, const MomentWeights *weight, double *z) {
    SCRATCH(scratch);
    const int nc = s->space->nc;
    Sampler *nodes[SHAPES];
    TRY(create_samplers(&scratch, s->space, nodes));
    for (int cell = 0; cell < system_cells(s); cell++) {
        const Sampler *at = placed(nodes, s->space->part, cell);
        const double *w = weight[s->null_space->connected.of_cell[cell]];
        double *value = z + cell_offset(s->space, cell);
        for (int k = 0; k < at->n * nc; k++) {
            value[k] = 0;
            for (int j = 0; j < MOMENTS; j++)
                value[k] += w[j * nc + k % nc] * monomial(at, k / nc, j);
        }
    }
    return DG2D_OK;
}
