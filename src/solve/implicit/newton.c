#include "solve/implicit/newton.h"

#include "base/log.h"
#include "base/runtime.h"
#include "solve/linear/direct.h"

enum { RESTART = 60, MOST_ITERATIONS = 180, MOST_IF_LINEAR = 2000, MOST_BEFORE_DIRECT = 120 };
enum { ITERATIONS_PER_LOOK = 10, PATIENCE = 3, BACKTRACKS = 4 };

// A step this small is taken whatever it does to a norm, which may be all rounding.
static const double TINY_CHANGE = 1e-9;

// A shock that moves to its place raises the norm in each cell that it enters.
static const double SHOCK_GAIN = 3;

// Where the Jacobian is nearly singular, as at a rear stagnation point, a good step raises the
// norm, and the next one takes that back. Halved steps would only creep.
static const double SMALL_CHANGE = 0.01, VENTURED_GAIN = 10;

static PetscErrorCode multiply(Mat jacobian, Vec v, Vec y) {
    Newton *newton;
    PetscCall(MatShellGetContext(jacobian, &newton));
    TRY_IN_CALLBACK(system_multiply(newton->system, v, y));
    return 0;
}

static PetscErrorCode precondition(PC pc, Vec b, Vec x) {
    Newton *newton;
    PetscCall(PCShellGetContext(pc, &newton));
    TRY_IN_CALLBACK(preconditioner_apply(&newton->preconditioner, b, x));
    return 0;
}

static PetscErrorCode test_linear(KSP ksp, PetscInt iteration, PetscReal norm,
                                  KSPConvergedReason *reason, void *context) {
    Newton *newton;
    PetscCall(KSPGetApplicationContext(ksp, &newton));
    const Effort *effort = newton->system->effort;
    PetscCall(KSPConvergedDefault(ksp, iteration, norm, reason, context));
    // At a restart the true residual replaces the recurrence's. If it is far above, it is rounding.
    const bool rounding =
        iteration && norm > 10 * newton->last_norm && norm < 1e-3 * newton->first_norm;
    if (rounding && !*reason) *reason = KSP_CONVERGED_ATOL;
    if (iteration == 0) newton->first_norm = norm;
    newton->last_norm = norm;
    if ((effort->linear_iterations + iteration + 1) % ITERATIONS_PER_LOOK == 0 &&
        effort->interrupted && effort->interrupted(effort->context))
        newton->interrupted = true;
    if (newton->interrupted) *reason = KSP_DIVERGED_BREAKDOWN;
    return 0;
}

// GMRES takes a product of zero for a happy breakdown, and reports a residual of zero.
static int check_breakdown(Newton *newton, KSPConvergedReason reason) {
    Vec update;
    PetscReal size = 0;
    TRY_PETSC(KSPGetSolution(newton->ksp, &update));
    if (update) TRY_PETSC(VecNorm(update, NORM_1, &size));
    newton->broke_down = reason == KSP_DIVERGED_NANORINF || !isfinite(size) ||
                         (reason > 0 && newton->last_norm < newton->first_norm && size == 0);
    if (newton->broke_down) newton->solved = false, newton->stale = true;
    return DG2D_OK;
}

// A build costs about as many iterations as a cell has values. So the preconditioner is kept until
// it has wasted that many.
int newton_judge(Newton *newton) {
    const Space *space = newton->system->space;
    PetscInt iterations;
    KSPConvergedReason reason;
    PetscReal forcing;
    PC pc;
    if (!newton->unjudged) return DG2D_OK;
    newton->unjudged = false;
    TRY_PETSC(KSPGetIterationNumber(newton->ksp, &iterations));
    TRY_PETSC(KSPGetConvergedReason(newton->ksp, &reason));
    TRY_PETSC(KSPGetTolerances(newton->ksp, &forcing, NULL, NULL, NULL));
    TRY_PETSC(KSPGetPC(newton->ksp, &pc));
    if (newton->preconditioner.kind == PRECONDITIONER_PETSC)
        TRY(direct_check(pc, &newton->preconditioner.singular));
    newton->system->effort->linear_iterations += iterations;
    const double digits = log10(newton->first_norm / newton->last_norm);
    newton->solved = reason > 0 || (reason == KSP_DIVERGED_ITS && !newton->system->linear &&
                                    digits > -0.5 * log10(forcing));
    TRY(check_breakdown(newton, reason));
    if (reason < 0) newton->stale = true;
    if (!newton->solved && !newton->solves && !newton->interrupted) newton->failures++;
    newton->iterations = (int)iterations, newton->pace = iterations / fmax(digits, 0.01);
    if (digits > 0 && digits < INFINITY) {
        newton->best_pace = fmin(newton->best_pace, iterations / digits);
        newton->waste += fmax(iterations - 1 - 1.2 * newton->best_pace * digits, 0);
    }
    if (newton->waste > 10 + 0.5 * shape_nodes(DG2D_TRIANGLE, space->order) * space->nc)
        newton->stale = true;
    newton->solves++;
    return DG2D_OK;
}

// On the way to a steady shock, one node that undershoots must not hold back the whole step.
static bool limits_steps(const Newton *newton) {
    return newton->pseudo_time && newton->system->problem->shocks;
}

// Evaluates the function at x - fraction y, and sets `gain`.
static PetscErrorCode try_step(Newton *newton, Vec x, Vec y, double norm, Vec trial, Vec f) {
    PetscCall(VecWAXPY(trial, -newton->fraction, y, x));
    bool positive = true;
    if (limits_steps(newton))
        TRY_IN_CALLBACK(system_limit(newton->system, newton->system->time, trial, &positive));
    newton->gain = INFINITY;
    if (!positive) return 0;
    PetscCall(SNESComputeFunction(newton->snes, trial, f));
    if (newton->pseudo_time) {
        PetscCall(VecCopy(f, newton->merit));
        TRY_IN_CALLBACK(system_add_inertia(newton->system, -newton->fraction, y, newton->merit));
    }
    PetscCall(VecNorm(newton->pseudo_time ? newton->merit : f, NORM_2, &newton->gain));
    newton->gain = norm == 0 && isfinite(newton->gain) ? 0 : newton->gain / norm;
    return 0;
}

static bool is_accepted(const Newton *newton) {
    if (newton->change < TINY_CHANGE) return isfinite(newton->gain);
    if (!newton->pseudo_time) return newton->gain < 1;
    if (newton->system->problem->shocks) return newton->gain < SHOCK_GAIN;
    const bool ventures = newton->fraction == 1 && newton->change < SMALL_CHANGE && !newton->rose;
    return newton->gain < (ventures ? VENTURED_GAIN : 1);
}

static PetscErrorCode search(SNESLineSearch line, void *context) {
    Newton *newton = context;
    System *s = newton->system;
    Vec x, f, y, trial, trial_f;
    PetscReal norm;

    TRY_IN_CALLBACK(newton_judge(newton));
    PetscCall(SNESLineSearchGetVecs(line, &x, &f, &y, &trial, &trial_f));
    PetscCall(VecNorm(f, NORM_2, &norm));
    if (limits_steps(newton)) TRY_IN_CALLBACK(system_shorten_step(s, s->time, x, y));
    PetscCall(VecNorm(y, NORM_INFINITY, &newton->change));
    newton->fraction = 1;
    if (!limits_steps(newton))
        TRY_IN_CALLBACK(system_admissible(s, s->time, x, y, &newton->fraction));
    for (int k = 0; k < BACKTRACKS && isfinite(newton->change) && !newton->interrupted; k++) {
        PetscCall(try_step(newton, x, y, norm, trial, trial_f));
        if (is_accepted(newton)) {
            newton->change *= newton->fraction;
            newton->rose = newton->gain >= 1;
            PetscCall(VecCopy(trial, x));
            PetscCall(VecCopy(trial_f, f));
            PetscCall(SNESLineSearchSetLambda(line, newton->fraction));
            return SNESLineSearchComputeNorms(line);
        }
        newton->fraction /= 2;
    }
    newton->fraction = newton->change = 0, newton->stale = true;
    PetscCall(SNESLineSearchComputeNorms(line));
    return SNESLineSearchSetReason(line, SNES_LINESEARCH_FAILED_REDUCT);
}

static int use_our_preconditioner(Newton *newton) {
    PC pc;
    TRY_PETSC(KSPGetPC(newton->ksp, &pc));
    TRY_PETSC(PCSetType(pc, PCSHELL));
    TRY_PETSC(PCShellSetName(pc, "dg2d"));
    TRY_PETSC(PCShellSetContext(pc, newton));
    TRY_PETSC(PCShellSetApply(pc, precondition));
    return DG2D_OK;
}

// Both keep the other tolerances: what PETSC_DEFAULT does to them depends on PETSc's version.
static int set_forcing(KSP ksp, double forcing) {
    PetscReal absolute, divergence;
    PetscInt most;
    TRY_PETSC(KSPGetTolerances(ksp, NULL, &absolute, &divergence, &most));
    TRY_PETSC(KSPSetTolerances(ksp, forcing, absolute, divergence, most));
    return DG2D_OK;
}

static int set_most_iterations(KSP ksp, PetscInt most) {
    PetscReal relative, absolute, divergence;
    TRY_PETSC(KSPGetTolerances(ksp, &relative, &absolute, &divergence, NULL));
    TRY_PETSC(KSPSetTolerances(ksp, relative, absolute, divergence, most));
    return DG2D_OK;
}

// Eisenstat and Walker's rule goes by the steps before, so the first step takes our forcing.
static int set_first_forcing(SNES snes, double forcing) {
    PetscInt version;
    PetscReal most, gamma, alpha, alpha2, threshold;
    TRY_PETSC(
        SNESKSPGetParametersEW(snes, &version, NULL, &most, &gamma, &alpha, &alpha2, &threshold));
    TRY_PETSC(
        SNESKSPSetParametersEW(snes, version, forcing, most, gamma, alpha, alpha2, threshold));
    return DG2D_OK;
}

static int create_krylov(Newton *newton) {
    void *default_test;
    TRY_PETSC(SNESGetKSP(newton->snes, &newton->ksp));
    KSP ksp = newton->ksp;
    // Flexible, since a preconditioner in single precision is not quite linear.
    TRY_PETSC(KSPSetType(ksp, KSPFGMRES));
    TRY_PETSC(KSPGMRESSetRestart(ksp, RESTART));
    TRY_PETSC(KSPSetTolerances(ksp, 1e-5, 0, 1e4,
                               newton->system->linear ? MOST_IF_LINEAR : MOST_ITERATIONS));
    TRY_PETSC(KSPSetApplicationContext(ksp, newton));
    TRY_PETSC(KSPConvergedDefaultCreate(&default_test));
    TRY_PETSC(KSPSetConvergenceTest(ksp, test_linear, default_test, KSPConvergedDefaultDestroy));
    return use_our_preconditioner(newton);
}

int newton_create(System *system, SNES snes, Newton *newton) {
    PetscInt rows;
    SNESLineSearch line;
    *newton =
        (Newton){.system = system, .snes = snes, .preconditioner.system = system, .stale = true};
    TRY(system_vector(system, &newton->merit));
    TRY_PETSC(VecGetLocalSize(newton->merit, &rows));
    TRY_PETSC(MatCreateShell(system->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, newton,
                             &newton->jacobian));
    TRY_PETSC(MatShellSetOperation(newton->jacobian, MATOP_MULT, (void (*)(void))multiply));
    newton->matrix = newton->jacobian;
    TRY_PETSC(SNESSetType(snes, SNESNEWTONLS));
    TRY_PETSC(SNESSetMaxLinearSolveFailures(snes, PETSC_MAX_INT));
    TRY_PETSC(SNESGetLineSearch(snes, &line));
    TRY_PETSC(SNESLineSearchSetType(line, SNESLINESEARCHSHELL));
#if PETSC_VERSION_LT(3, 21, 0)
    TRY_PETSC(SNESLineSearchShellSetUserFunc(line, search, newton));
#else
    TRY_PETSC(SNESLineSearchShellSetApply(line, search, newton));
#endif
    return create_krylov(newton);
}

int newton_configure(Newton *newton, double t, Vec x) {
    PC pc;
    PetscBool ours;
    newton->user_forcing = option_is_given("-ksp_rtol");
    newton->user_first_forcing = option_is_given("-snes_ksp_ew_rtol0");
    TRY_PETSC(KSPGetPC(newton->ksp, &pc));
    TRY_PETSC(PetscObjectTypeCompare((PetscObject)pc, PCSHELL, &ours));
    newton->preconditioner.users = !ours && newton->system->problem->space != SPACE_DG;
    if (newton->preconditioner.users) TRY(use_our_preconditioner(newton));
    if (!ours && !newton->preconditioner.users) {
        newton->preconditioner.kind = PRECONDITIONER_PETSC;
        return system_matrix(newton->system, &newton->matrix);
    }
    TRY(preconditioner_choose(&newton->preconditioner, t, x));
    // A linear system has no shorter step to fall back on, so only the direct solver ends it early.
    const bool exact = newton->preconditioner.kind == PRECONDITIONER_DIRECT;
    if (ours && newton->system->linear && !option_is_given("-ksp_max_it") &&
        (exact || preconditioner_can_escalate(&newton->preconditioner)))
        TRY(set_most_iterations(newton->ksp, MOST_BEFORE_DIRECT));
    return DG2D_OK;
}

int newton_linearize(Newton *newton, double t, Vec x, double forcing) {
    System *s = newton->system;
    TRY(newton_judge(newton));
    newton->unjudged = true;
    s->effort->newton_iterations++;
    // For a line search of the user's choice, which will not say.
    newton->fraction = newton->change = 1, newton->gain = 0;
    TRY(system_linearize(s, t, x));
    if (!newton->user_forcing) TRY(set_forcing(newton->ksp, forcing));
    if (!newton->user_first_forcing) TRY(set_first_forcing(newton->snes, forcing));
    if (preconditioner_review(&newton->preconditioner, newton->iterations, newton->pace))
        newton->stale = true;
    if (newton->failures >= (s->linear ? 1 : PATIENCE) &&
        preconditioner_escalate(&newton->preconditioner))
        newton->stale = true, newton->failures = 0;
    if (!newton->stale) return DG2D_OK;
    newton->stale = false, newton->solves = 0, newton->best_pace = INFINITY, newton->waste = 0;
    return preconditioner_build(&newton->preconditioner);
}

int newton_equilibrate(Newton *newton, double t, Vec x, double shift) {
    if (newton->preconditioner.kind >= PRECONDITIONER_DIRECT &&
        newton->system->problem->space == SPACE_DG)
        newton->stale = true;
    return system_equilibrate(newton->system, t, x, shift);
}

int newton_solve_linear(Newton *newton, Vec b, Vec y) {
    // Eisenstat and Walker's rule needs a nonlinear solve around it.
    PetscBool eisenstat_walker;
    TRY_PETSC(SNESKSPGetUseEW(newton->snes, &eisenstat_walker));
    TRY_PETSC(SNESKSPSetUseEW(newton->snes, PETSC_FALSE));
    TRY_PETSC(KSPSetOperators(newton->ksp, newton->jacobian, newton->matrix));
    TRY_PETSC(KSPSolve(newton->ksp, b, y));
    TRY_PETSC(SNESKSPSetUseEW(newton->snes, eisenstat_walker));
    return newton_judge(newton);
}

void newton_destroy(Newton *newton) {
    preconditioner_destroy(&newton->preconditioner);
    MatDestroy(&newton->jacobian);
    VecDestroy(&newton->merit);
    *newton = (Newton){0};
}

double newton_bytes(const Problem *problem, const double cells[SHAPES], int ranks) {
    enum { WORK_VECTORS = 20 };
    double doubles = 0;
    for (int shape = 0; shape < SHAPES; shape++) {
        const double nodes = shape_nodes(shape, problem->order);
        doubles += cells[shape] * nodes * (nodes + (2 * RESTART + WORK_VECTORS) * problem->app.nc);
    }
    const bool compact_op = problem_is_viscous(problem) && problem->viscous == VISCOUS_LDG;
    return doubles * sizeof(double) + preconditioner_bytes(problem, cells, ranks) +
           (compact_op ? operator_bytes(problem, cells) : 0);
}
