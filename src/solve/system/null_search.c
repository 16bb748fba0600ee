// Finding null modes: which combinations of a few simple functions the operator takes to zero.
#include <string.h>

#include "base/collective.h"
#include "dg/sampler.h"
#include "solve/system/restriction.h"

enum { CANDIDATES = 3 };

// Drowns the constant terms of the residual.
static const double STEP = 0x1p200;

// A null mode's image is rounding: this much of a rough function's. Second derivatives have more.
static const double ROUNDING = 1e-13, ARGYRIS_ROUNDING = 1e-11;

// A scalar's level, a plate's planes, or a vector's shifts and rotation.
typedef struct {
    System *system;
    NullSpace *modes;
    int component, width, candidates;
    double *function[CANDIDATES], *image[CANDIDATES], *rough_image;
    double *length[CANDIDATES],
        *noise; // [connected component]: squared norms of the images, and of rounding
    Sampler *nodes[SHAPES];
} Search;

static double extent(const Part *part) {
    return distance(part->box[0], part->box[1]);
}

static double candidate_at(const Search *search, int candidate, int along, double x, double y) {
    if (search->width == 1) return candidate == 0 ? 1 : candidate == 1 ? x : y;
    return candidate < 2 ? candidate == along : along ? x : -y;
}

// Candidate -1 is noise.
static void fill(const Search *search, int candidate, double *z) {
    const System *s = search->system;
    const Part *part = s->space->part;
    memset(z, 0, space_values(s->space) * sizeof *z);
    for (int cell = 0; cell < part->cells; cell++) {
        Sampler *at = search->nodes[part->cell[cell].shape];
        if (candidate >= search->width) sampler_place(at, cell);
        for (int node = 0; node < at->n; node++) {
            const double x = (at->x[node] - part->box[0][0]) / extent(part);
            const double y = (at->x[at->n + node] - part->box[0][1]) / extent(part);
            for (int along = 0; along < search->width; along++) {
                const size_t k = (size_t)node * s->space->nc + search->component + along;
                z[cell_offset(s->space, cell) + k] =
                    candidate < 0 ? system_noise(s, cell, k)
                                  : candidate_at(search, candidate, along, x, y);
            }
        }
    }
}

// A nonlinear source may have no value at the state 0.
static int apply(const Search *search, int candidate, double *z, double *image) {
    System *s = search->system;
    fill(search, candidate, z);
    // A continuous multiplier's own equation feels nothing but the jumps that rounding leaves.
    const bool jumps = candidate < 0 && s->traits.multiplier[search->component];
    if (s->restriction->subspace && !jumps) TRY(subspace_project(s->restriction->subspace, z));
    for (size_t k = 0; k < space_values(s->space); k++)
        s->u[k] = STEP * z[k] + (s->problem->feedback.nonlinear ? s->scale[k % s->space->nc] : 0);
    if (jumps)
        operator_apply_weak(s->op, s->u, s->solution->time, s->r);
    else
        restriction_weak_residual(s, s->u, s->solution->time, s->r);
    for (size_t k = 0; k < space_values(s->space); k++) image[k] = s->r[k] / STEP;
    return DG2D_OK;
}

// A plate's small cells are stiffer than its large ones, and their rounding would hide the rest.
// So might a constraint, in other units than the equations beside it.
static void even_out(const System *s, const double *image, double *even) {
    for (int cell = 0; cell < system_cells(s); cell++) {
        const double factor = s->restriction->bending ? s->node_area[cell] : 1;
        for (size_t k = cell_offset(s->space, cell); k < cell_offset(s->space, cell + 1); k++) {
            const size_t c = k % s->space->nc;
            const bool has_unit = s->traits.constrained && !s->traits.multiplier[c];
            even[k] = factor * (has_unit ? s->per_unit[c] : 1) * image[k];
        }
    }
}

static double rounding(const System *s, bool uses_position) {
    const Part *part = s->space->part;
    const double offset =
        uses_position ? hypot(part->box[0][0], part->box[0][1]) / extent(part) : 0;
    return (s->problem->space == SPACE_ARGYRIS ? ARGYRIS_ROUNDING : ROUNDING) * (1 + offset);
}

// Changes candidate k by earlier ones until its image is orthogonal to theirs.
static void orthogonalize(const Search *search, int k) {
    const ConnectedComponents *connected = &search->modes->connected;
    double *factor = search->modes->sum[0];
    for (int j = 0; j < 2 * k; j++) {
        const double *length = search->length[j % k];
        connected_dot(connected, search->image[k], search->image[j % k], false, factor);
        for (int p = 0; p < connected->count; p++)
            factor[p] = length[p] > 0 ? -factor[p] / length[p] : 0;
        connected_add(connected, factor, search->image[j % k], search->image[k]);
        connected_add(connected, factor, search->function[j % k], search->function[k]);
    }
    connected_dot(connected, search->image[k], search->image[k], false, search->length[k]);
    const double fraction = rounding(search->system, k >= search->width);
    for (int p = 0; p < connected->count; p++)
        if (search->length[k][p] <= fraction * fraction * search->noise[p])
            search->length[k][p] = 0;
}

// Then no state changes the residual's moment against it, and the data alone must balance.
static int require_conservation(const Search *search, const double *z) {
    const System *s = search->system;
    const NullSpace *m = search->modes;
    connected_dot(&m->connected, z, search->rough_image, false, m->sum[0]);
    connected_dot(&m->connected, z, search->rough_image, true, m->sum[1]);
    for (int p = 0; p < m->connected.count; p++)
        if (fabs(m->sum[0][p]) > 1e3 * rounding(s, true) * m->sum[1][p])
            return BAD_INPUT(
                s->problem->feedback.any
                    ? "the problem is singular: neither a boundary nor a source fixes the level of "
                      "%s, and its total depends on the solution. Prescribe it on a boundary, or "
                      "solve in time"
                    : "the problem is singular: no boundary fixes the level of %s, and the flow "
                      "carries it through the boundary. Prescribe it where the flow enters",
                s->problem->app.conserved[search->component]);
    return DG2D_OK;
}

int mode_allocate(System *s, int component, Mode *mode) {
    *mode = (Mode){.component = component};
    NEW(&s->pool, mode->function, operator_state_size(s->op));
    NEW(&s->pool, mode->dual, operator_state_size(s->op));
    NEW(&s->pool, mode->mean, s->null_space->connected.count);
    return DG2D_OK;
}

int mode_normalize(System *s, Mode *mode) {
    const NullSpace *m = s->null_space;
    double *factor = m->sum[1];
    operator_apply_mass(s->op, mode->function, mode->dual);
    connected_dot(&m->connected, mode->function, mode->dual, false, factor);
    // A continuous space of few free values may have left nothing of the candidate.
    for (int p = 0; p < m->connected.count; p++)
        factor[p] = factor[p] > 1e-18 * s->space->part->area ? 1 / sqrt(factor[p]) : 0;
    if (system_is_continuous(s)) TRY(subspace_filter(s->restriction->subspace, mode->dual));
    connected_scale(&m->connected, factor, mode->function);
    connected_scale(&m->connected, factor, mode->dual);
    return DG2D_OK;
}

// Makes a mode of candidate k, where its image vanishes.
static int keep(const Search *search, int k) {
    System *s = search->system;
    NullSpace *m = search->modes;
    double *factor = m->sum[1];
    bool any = false;
    for (int p = 0; p < m->connected.count; p++) any |= search->length[k][p] == 0;
    if (!any) return DG2D_OK;
    Mode mode;
    TRY_ALL(s->comm, mode_allocate(s, search->component, &mode));
    for (int p = 0; p < m->connected.count; p++) factor[p] = search->length[k][p] == 0;
    connected_add(&m->connected, factor, search->function[k], mode.function);
    null_space_remove(m, mode.function);
    TRY(mode_normalize(s, &mode));
    m->mode[m->count++] = mode;
    if (!s->traits.multiplier[mode.component]) return require_conservation(search, mode.function);
    if (!s->problem->feedback.term[mode.component]) return DG2D_OK;
    return BAD_INPUT(
        "the source of %s uses the solution, but no boundary is open, so nothing can make up for "
        "the volume that it adds. Open a boundary, or give that source as a field",
        s->problem->app.conserved[mode.component]);
}

static int search_component(Search *search) {
    TRY(apply(search, -1, search->function[0], search->rough_image));
    even_out(search->system, search->rough_image, search->image[0]);
    connected_dot(&search->modes->connected, search->image[0], search->image[0], false,
                  search->noise);
    for (int k = 0; k < search->candidates; k++) {
        TRY(apply(search, k, search->function[k], search->image[k]));
        even_out(search->system, search->image[k], search->image[k]);
        orthogonalize(search, k);
        TRY(keep(search, k));
    }
    return DG2D_OK;
}

static int allocate(Pool *scratch, Search *search) {
    System *s = search->system;
    const int count = search->modes->connected.count;
    for (int k = 0; k < CANDIDATES; k++) {
        NEW(scratch, search->function[k], space_values(s->space));
        NEW(scratch, search->image[k], space_values(s->space));
        NEW(scratch, search->length[k], count);
    }
    NEW(scratch, search->rough_image, space_values(s->space));
    NEW(scratch, search->noise, count);
    for (int shape = 0; shape < SHAPES; shape++)
        TRY(sampler_for_nodes(scratch, s->space, shape, &search->nodes[shape]));
    return DG2D_OK;
}

static int allocate_sums(System *s) {
    NullSpace *m = s->null_space;
    for (int k = 0; k < COUNT(m->sum); k++) NEW(&s->pool, m->sum[k], m->connected.count);
    return DG2D_OK;
}

int null_space_connect(System *s) {
    if (s->null_space->connected.count) return DG2D_OK;
    TRY(connected_find(&s->pool, s->space, s->op, s->u, &s->null_space->connected));
    return agree(s->comm, allocate_sums(s));
}

int null_space_find(System *s, NullSpace *m) {
    SCRATCH(scratch);
    const AppTraits *traits = &s->traits;
    // In time, and in pseudo-time, the mass holds all components but the multipliers.
    // Sources may feed a free level from other unknowns, so it is then found as a total.
    const bool fed = s->problem->feedback.any && traits->unknowns > 1 && !traits->constrained;
    const bool all = s->linear && s->steady && traits->elliptic && !fed;
    if (!all && !traits->constrained) return DG2D_OK;
    Search search = {.system = s, .modes = m};
    TRY(null_space_connect(s));
    TRY_ALL(s->comm, allocate(&scratch, &search));
    for (const Unknown *u = traits->unknown; u < traits->unknown + traits->unknowns; u++) {
        search.component = u->first, search.width = u->width,
        search.candidates = u->null_candidates;
        if (all || traits->multiplier[u->first]) TRY(search_component(&search));
    }
    return DG2D_OK;
}
