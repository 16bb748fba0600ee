// The command line.
#include <petscsys.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/runtime.h"
#include "base/staged.h"
#include "base/suggest.h"
#include "cli/commands.h"
#include "dg2d/dg2d.h"
#include "run/run.h"

typedef enum { SET, RESTART, CHECK, QUIET, REFERENCE, HELP, VERSION } RunOption;
static const Option OPTIONS[] = {
    [SET] = SET_OPTION,
    [RESTART] = {"--restart", "[FILE]",
                 "go on from the output directory's checkpoint, if any, or FILE"},
    [CHECK] = {"--check", NULL, "check everything, print the settings, and write nothing"},
    [QUIET] = {"--quiet", NULL, "print only warnings and errors"},
    [REFERENCE] = {"--reference", NULL, "print every section and key of a config"},
    [HELP] = HELP_OPTION,
    [VERSION] = {"--version", NULL, "print the version"},
    {0}};

static const Syntax RUN_SYNTAX = {
    "Usage: [mpirun -n N] dg2d CONFIG [OPTION]... [PETSc options]\n"
    "       dg2d mesh ...\n"
    "       dg2d plot ...\n"
    "       dg2d sample ...\n"
    "\n"
    "Solves conservation laws in 2D with a high-order discontinuous Galerkin method.\n"
    "Words with one dash, such as -ksp_monitor or -log_view, go to PETSc.\n"
    "Exit status: 0 finished or stopped cleanly, 1 the run failed, 2 bad input.",
    OPTIONS};

typedef int Subcommand(int argc, char **argv);

typedef struct {
    Subcommand *subcommand;
    CaseInput input;
    const char **settings;
    RunOptions run;
    bool has[VERSION + 1];
    int petsc_words;
    char **petsc_word;
    int spare; // the value of a PETSc option that is the config if no other word is, or 0
} Command;

static Subcommand *find_subcommand(const char *word) {
    static const struct {
        const char *name;
        Subcommand *run;
    } SUBCOMMANDS[] = {
        {"mesh", mesh_command}, {"plot", plot_command}, {"sample", sample_command}, {NULL, NULL}};
    for (int k = 0; SUBCOMMANDS[k].name; k++)
        if (!strcmp(word, SUBCOMMANDS[k].name)) return SUBCOMMANDS[k].run;
    return NULL;
}

static int take_argument(Command *command, char ***words) {
    Argument a;
    TRY(argument_take(&RUN_SYNTAX, words, &a));
    if (a.option == OPERAND && command->input.path)
        return BAD_INPUT("one config at a time: '%s' follows '%s'; put a setting that has spaces "
                         "in quotes",
                         a.value, command->input.path);
    if (a.option == OPERAND) return command->input.path = a.value, DG2D_OK;
    command->has[a.option] = true;
    if (a.option == RESTART) command->run.restart_file = a.value;
    if (a.option == SET) command->settings[command->input.overrides++] = a.value;
    return DG2D_OK;
}

static bool is_for_petsc(const char *word) {
    return is_option(word) && word[1] != '-' && strcmp(word, "-h") != 0;
}

static int take_petsc_option(Command *command, char ***words) {
    // Otherwise -restart would start afresh.
    for (int k = SET; k <= QUIET; k++)
        if (!strcmp(**words, OPTIONS[k].name + 1))
            return BAD_INPUT("'%s' would go to PETSc; did you mean '%s'?", **words,
                             OPTIONS[k].name);
    command->petsc_word[command->petsc_words++] = *(*words)++;
    if (!**words || is_option(**words)) return DG2D_OK;
    if (has_suffix(**words, ".ini")) command->spare = command->petsc_words;
    command->petsc_word[command->petsc_words++] = *(*words)++;
    return DG2D_OK;
}

// In `dg2d --restart case.ini` and `dg2d -log_view case.ini` the last word is no value.
static void find_config(Command *command) {
    if (command->spare) {
        char **word = command->petsc_word + command->spare;
        command->input.path = *word;
        memmove(word, word + 1, sizeof *word * (command->petsc_words-- - command->spare));
    } else {
        command->input.path = command->run.restart_file;
        command->run.restart_file = NULL;
    }
}

static int parse(Pool *pool, int argc, char **argv, Command *command) {
    NEW(pool, command->settings, argc);
    NEW(pool, command->petsc_word, argc + 1);
    command->petsc_word[command->petsc_words++] = argv[0];
    command->subcommand = argc > 1 ? find_subcommand(argv[1]) : NULL;
    for (char **words = argv + 1; !command->subcommand && *words;)
        TRY((is_for_petsc(*words) ? take_petsc_option : take_argument)(command, &words));
    if (!command->input.path) find_config(command);
    command->input.override = command->settings;
    command->input.test_module = command->run.check = command->has[CHECK];
    command->run.restart = command->has[RESTART];
    command->run.catch_signals = command->run.owns_petsc_options = true;
    return DG2D_OK;
}

// Whether PETSc adds its own list of unused options depends on its version and build, unless it is
// told.
static int silence_petscs_list(void) {
    PetscBool asked;
    TRY_PETSC(PetscOptionsHasName(NULL, NULL, "-options_left", &asked));
    if (!asked) TRY_PETSC(PetscOptionsSetValue(NULL, "-options_left", "false"));
    return DG2D_OK;
}

static int run(const Command *command) {
    if (!command->input.path) return BAD_INPUT("name a config\n%s", usage_of(&RUN_SYNTAX).text);
    // A run outlives the reader of its progress.
    signal(SIGPIPE, SIG_IGN);
    Case *c;
    TRY(case_read(MPI_COMM_WORLD, &command->input, &c));
    int status = case_run(c, &command->run, NULL);
    case_destroy(c);
    return status;
}

static int obey(const Command *command, int argc, char **argv, bool speaks) {
    if (command->subcommand) return command->subcommand(argc - 2, argv + 2);
    if (!command->has[HELP] && !command->has[VERSION] && !command->has[REFERENCE])
        return run(command);
    if (!speaks) return DG2D_OK;
    if (command->has[REFERENCE])
        case_reference(stdout);
    else if (command->has[HELP])
        printf("%s\n\n%s\n\n%s\n\n%s\n", usage_of(&RUN_SYNTAX).text, usage_of(&MESH_SYNTAX).text,
               usage_of(&PLOT_SYNTAX).text, usage_of(&SAMPLE_SYNTAX).text);
    else
        puts("dg2d " DG2D_VERSION);
    return fflush(stdout) || ferror(stdout) ? write_failure("the output") : DG2D_OK;
}

int main(int argc, char **argv) {
    SCRATCH(pool);
    Command command = {0};
    int status = parse(&pool, argc, argv, &command);
    // For shared file pointers, which dg2d never uses, Open MPI's other two ways have every rank
    // create files beside each one that is opened.
    setenv("OMPI_MCA_sharedfp", "^lockedfile,individual", 0);
    if (dg2d_initialize(command.petsc_words, command.petsc_word)) {
        fprintf(stderr, "dg2d: %s\n", dg2d_error_message());
        return DG2D_FAILED;
    }
    bool speaks = comm_rank(MPI_COMM_WORLD) == 0;
    log_configure(speaks, command.has[QUIET]);
    log_keep_warnings();
    if (!status) status = obey(&command, argc, argv, speaks);
    log_forget_warnings();
    log_configure(speaks, false);
    fflush(stdout);
    if (status && speaks) fprintf(stderr, "%s\n", dg2d_error_message());
    // mpirun ends all ranks once one has failed, so none may leave before the message is out.
    MPI_Barrier(MPI_COMM_WORLD);
    const int silenced = silence_petscs_list(), ending = dg2d_finalize();
    return status ? status : silenced ? silenced : ending;
}
