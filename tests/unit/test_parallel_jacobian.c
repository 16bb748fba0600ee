// The assembled Jacobian and the matrix-free one, against central differences of the whole
// function.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/runtime.h"
#include "dg/norm.h"
#include "dg/shock/shocks.h"
#include "equations/builtin.h"
#include "run/initial.h"
#include "solve/system/restriction.h"
#include "solve/system/system.h"

#define MUST(call)                                                                                 \
    do {                                                                                           \
        if (call) fail_msg("%s: %s", #call, dg2d_error_message());                                 \
    } while (0)

static const char *const MESHES[] = {
    "shape = rectangle\ncells = 3, 2\n",
    "shape = rectangle\ncells = 3, 2\nelement = quad\nmap-x = x*(1 + 0.2*y)\ngeometry-order = 1\n",
    // Curved cells of both shapes.
    "shape = trefftz\ncells = 8, 2\nradius = 1\nelement = quad\ngeometry-order = 2\n",
    // Periodic by a rotation.
    "shape = rectangle\ncells = 2, 3\nmap-x = (1 + x)*cos(y)\nmap-y = (1 + x)*sin(y)\n"
    "geometry-order = 2\n[boundary bottom]\ntype = periodic\nwith = top\n",
    // Each cell is its own neighbour, and some rank has none.
    "shape = rectangle\ncells = 1, 2\nelement = quad\n[boundary left]\ntype = periodic\n"
    "with = right\n"};

// Even variants leave out what they can, and take the first of any choices.
static void write_keys(FILE *out, const dg2d_key *key, bool on_boundary, int variant) {
    for (; key && key->name; key++) {
        const bool field = on_boundary || key->flags & DG2D_FIELD;
        if (key->choices) {
            fprintf(out, "%s = %s\n", key->name, key->choices[variant % names_count(key->choices)]);
            continue;
        }
        if (key->flags & DG2D_OPTIONAL ? variant % 2 == 0 : key->fallback && !field) continue;
        if (!strcmp(key->name, "typical-mach") && variant % 3 == 1) continue; // Rusanov's flux
        if (!strcmp(key->name, "heat-flux") && variant % 2) continue; // it has a temperature
        fprintf(out, "%s = ", key->name);
        for (int k = 0; k < (key->count ? key->count : 1); k++)
            fprintf(out, "%s%g%s", k ? ", " : "",
                    on_boundary && key->flags & DG2D_POSITIVE ? 1.3 : 0.3,
                    field ? " + 0.05*sin(x + 2*y)" : "");
        fprintf(out, "\n");
    }
}

// `method` has further keys of [discretization]. `top` may be a type for that boundary alone.
static char *write_config(const dg2d_app *app, const dg2d_boundary_type *type, const char *top,
                          const char *mesh, const char *method, int variant) {
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fprintf(out, "[mesh]\n%s[equations]\nname = %s\n", mesh, app->name);
    write_keys(out, app->arg, false, variant);
    fprintf(out, "[boundary *]\ntype = %s\n", type->name);
    write_keys(out, type->bcs, true, variant);
    if (top) fprintf(out, "[boundary top]\ntype = %s\n", top);
    fprintf(out, "[discretization]\norder = %d\n%s\n",
            app->flags & DG2D_BENDING ? 5 : 1 + variant % 3, method);
    fprintf(out, "[initial]\n");
    for (const char *const *name = app_variables(app); *name; name++)
        fprintf(out, "%s = %g + 0.1*x*y\n", *name, names_find(app->positive, *name) < 0 ? 0.2 : 1);
    fclose(out);
    return text;
}

static double misfit(Vec a, Vec b) {
    double length, difference;
    MUST(VecNorm(b, NORM_2, &length));
    MUST(VecAXPY(a, -1, b));
    MUST(VecNorm(a, NORM_2, &difference));
    return difference / length;
}

// In a continuous space it is a function of that space, with no boundary values.
static void fill_with_noise(System *s, size_t seed, Vec v) {
    for (int cell = 0; cell < system_cells(s); cell++)
        for (size_t k = 0; k < cell_values(s->space, cell); k++)
            s->v[cell_offset(s->space, cell) + k] = s->unit[k] * system_noise(s, cell, k + seed);
    if (system_is_continuous(s)) MUST(subspace_project(s->restriction->subspace, s->v));
    MUST(system_restrict(s, s->v, v));
}

static const double SHIFT = 3;

// Of F(x + h v, SHIFT h v) by h.
static void central_difference(System *s, Vec x, Vec v, Vec derivative) {
    enum { MOVED, RATE, BEHIND, VECTORS };
    const double step = s->linear ? 1 : 1e-6;
    Vec at[VECTORS];
    for (int k = 0; k < VECTORS; k++) MUST(system_vector(s, &at[k]));
    for (int side = 0; side < 2; side++) {
        const double move = side ? -step : step;
        MUST(VecWAXPY(at[MOVED], move, v, x));
        MUST(VecAXPBY(at[RATE], SHIFT * move, 0, v));
        MUST(system_function(s, 0, at[MOVED], at[RATE], side ? at[BEHIND] : derivative));
    }
    MUST(VecAXPBY(derivative, -0.5 / step, 0.5 / step, at[BEHIND]));
    for (int k = 0; k < VECTORS; k++) MUST(VecDestroy(&at[k]));
}

// A continuous space's matrix takes the free values L v, and gives P^T times the weak residual.
static double assembled_misfit(System *s, Vec v, Vec expected) {
    enum { IN, OUT, TESTED, VECTORS };
    Vec at[VECTORS];
    Mat matrix;
    MUST(system_matrix(s, &matrix));
    for (int k = 0; k < VECTORS; k++) MUST(MatCreateVecs(matrix, &at[k], NULL));
    if (system_is_continuous(s)) {
        const Subspace *subspace = s->restriction->subspace;
        const double *values;
        MUST(VecGetArrayRead(v, &values));
        MUST(subspace_reduce(subspace, &subspace->recover, values, at[IN]));
        MUST(VecRestoreArrayRead(v, &values));
        MUST(system_unweight(s, expected, s->v));
        MUST(subspace_reduce(subspace, &subspace->prolong, s->v, at[TESTED]));
        v = at[IN], expected = at[TESTED];
    }
    MUST(MatMult(matrix, v, at[OUT]));
    const double found = misfit(at[OUT], expected);
    for (int k = 0; k < VECTORS; k++) MUST(VecDestroy(&at[k]));
    return found;
}

static void compare(System *s, Problem *problem, const char *config) {
    enum { X, V, EXPECTED, FOUND, VECTORS };
    Vec at[VECTORS];
    for (int k = 0; k < VECTORS; k++) MUST(system_vector(s, &at[k]));
    MUST(system_restrict(s, s->solution->u, at[X]));
    fill_with_noise(s, 0, at[V]);
    MUST(VecAXPY(at[X], problem->shocks ? 0.1 : 0.02, at[V]));
    fill_with_noise(s, 1000, at[V]);
    central_difference(s, at[X], at[V], at[EXPECTED]);

    s->shifted = true;
    for (int cell = 0; cell < system_cells(s); cell++) s->shift[cell] = SHIFT;
    MUST(system_linearize(s, 0, at[X]));
    MUST(system_multiply(s, at[V], at[FOUND]));
    const double matrix_free = misfit(at[FOUND], at[EXPECTED]), bound = s->linear ? 1e-13 : 2e-6;
    MUST(system_assemble(s));
    if (problem->shocks) {
        // The matrix holds the viscosity fixed, which matters. So does an operator without shocks.
        assert_true(shocks_update(s->op, s->point, 0));
        assert_true(assembled_misfit(s, at[V], at[EXPECTED]) > 100 * bound);
        problem->shocks = false;
        central_difference(s, at[X], at[V], at[EXPECTED]);
        problem->shocks = true;
    }
    const double assembled = assembled_misfit(s, at[V], at[EXPECTED]);
    if (!(assembled < bound && matrix_free < bound))
        fail_msg("assembled %g, matrix-free %g, for\n%s", assembled, matrix_free, config);
    for (int k = 0; k < VECTORS; k++) MUST(VecDestroy(&at[k]));
}

// Frees the config. `mass` replaces the app's own.
static void check_config(char *config, const double *mass) {
    Case *c;
    Part *part;
    Discretization *d;
    Effort effort = {0};
    System *system;
    MUST(case_read(MPI_COMM_WORLD, &(CaseInput){.path = "case.ini", .text = config}, &c));
    MUST(part_create(MPI_COMM_WORLD, &c->recipe, &part));
    MUST(case_bind(c, part));
    c->problem.app.mass = mass;
    MUST(discretization_create(&c->problem, part, &d));
    MUST(initial_state(c, d->space, d->solution.u));
    MUST(reference_scales(&d->solution, d->scale));
    operator_set_scales(d->op, d->scale);
    MUST(system_create(d, d->space->order, false, &effort, &system));
    compare(system, &d->problem, config);
    system_destroy(system);
    discretization_destroy(d);
    part_destroy(part);
    case_destroy(c);
    free(config);
}

// With a mass of 1 on every component, no null mode is taken out and any data will do.
static void every_equation_boundary_shape_and_scheme(void **state) {
    (void)state;
    static const char *const VISCOUS[] = {"viscous = compact", "viscous = ldg"};
    for (const dg2d_app *const *app = BUILTIN_APPS; *app; app++) {
        if (!(*app)->finvv && !(*app)->fvisv) continue; // no fluxes to differentiate
        int variant = 0;
        for (const dg2d_boundary_type *type = (*app)->bcm; type->name; type++)
            for (int ldg = 0; ldg <= ((*app)->fvisv != NULL); ldg++)
                for (int mesh = 0; mesh < COUNT(MESHES); mesh++)
                    check_config(write_config(*app, type, NULL, MESHES[mesh],
                                              (*app)->fvisv ? VISCOUS[ldg] : "", variant++),
                                 NULL);
    }
}

static void with_shocks(void **state) {
    (void)state;
    int variant = 0;
    for (const dg2d_app *const *app = BUILTIN_APPS; *app; app++)
        for (int mesh = 0; mesh < COUNT(MESHES) && (*app)->watch; mesh++, variant++)
            check_config(write_config(*app, (*app)->bcm, NULL, MESHES[mesh],
                                      variant % 2 ? "shocks = on\nviscous = ldg" : "shocks = on",
                                      variant),
                         NULL);
}

// An outflow on top fixes the pressure, whose own mass is 0.
static void with_masses(void **state) {
    (void)state;
    static const double UNEQUAL[] = {2, 0.5, 3, 0.25};
    int variant = 0;
    for (const dg2d_app *const *app = BUILTIN_APPS; *app; app++)
        for (int mesh = 0; mesh < 2 && (*app)->finvv; mesh++)
            for (int own = 0; own <= ((*app)->mass != NULL); own++)
                check_config(write_config(*app, (*app)->bcm, own ? "outflow" : NULL, MESHES[mesh],
                                          "", variant++),
                             own ? (*app)->mass : UNEQUAL);
}

// Orders 1 to 3 include P1-bubble and Taylor-Hood elements. The first type of boundary gives
// values.
static void in_continuous_spaces(void **state) {
    (void)state;
    for (const dg2d_app *const *app = BUILTIN_APPS; *app; app++) {
        if (!((*app)->flags & DG2D_CONTINUOUS)) continue;
        const char *top = (*app)->mass ? "outflow" : (*app)->bcm[1].name;
        if ((*app)->flags & DG2D_BENDING)
            check_config(write_config(*app, (*app)->bcm, top, MESHES[0], "space = argyris", 0),
                         NULL);
        else
            for (int variant = 0; variant < 6; variant++)
                check_config(write_config(*app, (*app)->bcm, top, MESHES[variant / 4], "space = c0",
                                          variant),
                             (*app)->mass);
    }
}

int main(int argc, char **argv) {
    if (runtime_start(argc, argv)) return 1;
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_equation_boundary_shape_and_scheme),
                                       cmocka_unit_test(with_shocks), cmocka_unit_test(with_masses),
                                       cmocka_unit_test(in_continuous_spaces)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return runtime_stop() || failures;
}
