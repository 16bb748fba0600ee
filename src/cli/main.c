// The command line.
#include <petscsys.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/runtime.h"
#include "base/suggest.h"
#include "case/run.h"
#include "cli/commands.h"
#include "dg2d/dg2d.h"

static const char USAGE[] =
    "Usage: [mpirun -n N] dg2d CONFIG [OPTION]... [PETSc options]\n"
    "       dg2d mesh MESH|CONFIG [-o FILE] [--parts N] [--json] [--dump]\n"
    "       dg2d plot RESULT.h5|MESH|HISTORY.csv [--field NAME] [--window x0,x1,y0,y1] [-o FILE]\n"
    "\n"
    "Solves conservation laws in 2D with a high-order discontinuous Galerkin method.\n"
    "\n"
    "  --set SECTION.KEY=VALUE  set or add one key of the config; an empty value removes it\n"
    "  --restart [FILE]         go on from the output directory's checkpoint, if any, or FILE\n"
    "  --check                  check everything, print the settings, and write nothing\n"
    "  --quiet                  print only warnings and errors\n"
    "  --reference              print every section and key of a config\n"
    "  --help, --version\n"
    "\n"
    "Words with one dash, such as -ksp_monitor or -log_view, go to PETSc.\n"
    "Exit status: 0 finished or stopped cleanly, 1 the run failed, 2 bad input.";

typedef enum { SET, RESTART, CHECK, QUIET, REFERENCE, HELP, VERSION } Option;
static const char *const OPTIONS[] = {"--set",       "--restart", "--check",   "--quiet",
                                      "--reference", "--help",    "--version", NULL};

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
    } SUBCOMMANDS[] = {{"mesh", mesh_command}, {"plot", plot_command}, {NULL, NULL}};
    for (int k = 0; SUBCOMMANDS[k].name; k++)
        if (!strcmp(word, SUBCOMMANDS[k].name)) return SUBCOMMANDS[k].run;
    return NULL;
}

// A negative number is no option.
static bool is_option(const char *word) {
    return word[0] == '-' && !strchr("0123456789.", word[1]);
}

// `at` points to the option, and then to the last word that it took.
static int parse_option(Command *command, char ***at) {
    char name[64], *word = **at, *equals = strchr(word, '='), *next = (*at)[1];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    int option = names_find(OPTIONS, name);
    if (option < 0) {
        Suggestion nearest = {.word = name};
        suggestion_offer_all(&nearest, OPTIONS);
        return BAD_INPUT("unknown option '%s'%s", name,
                         suggestion_is_close(&nearest) ? suggestion_hint(&nearest)
                                                       : "; see dg2d --help");
    }
    command->has[option] = true;
    if (option != SET && option != RESTART)
        return equals ? BAD_INPUT("%s takes no value", name) : DG2D_OK;
    const char *value = equals ? equals + 1 : next && !is_option(next) ? *++*at : NULL;
    if (option == RESTART) return command->run.restart_file = value, DG2D_OK;
    if (!value) return BAD_INPUT("--set needs SECTION.KEY=VALUE");
    command->settings[command->input.overrides++] = value;
    return DG2D_OK;
}

static int parse_petsc_option(Command *command, char ***at) {
    // Otherwise -restart would start afresh.
    for (int k = SET; k <= QUIET; k++)
        if (!strcmp(**at, OPTIONS[k] + 1))
            return BAD_INPUT("'%s' would go to PETSc; did you mean '%s'?", **at, OPTIONS[k]);
    command->petsc_word[command->petsc_words++] = **at;
    if (!(*at)[1] || is_option((*at)[1])) return DG2D_OK;
    const char *suffix = strrchr(*++*at, '.');
    if (suffix && same_word(suffix, ".ini")) command->spare = command->petsc_words;
    command->petsc_word[command->petsc_words++] = **at;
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
    for (char **at = argv + 1; !command->subcommand && *at; at++) {
        if (!strcmp(*at, "-h"))
            command->has[HELP] = true;
        else if (is_option(*at))
            TRY((*at)[1] == '-' ? parse_option(command, &at) : parse_petsc_option(command, &at));
        else if (command->input.path)
            return BAD_INPUT("one config at a time: '%s' follows '%s'; put a setting that has "
                             "spaces in quotes",
                             *at, command->input.path);
        else
            command->input.path = *at;
    }
    if (!command->input.path) find_config(command);
    command->input.override = command->settings;
    command->input.test_module = command->run.check = command->has[CHECK];
    command->run.restart = command->has[RESTART];
    command->run.catch_signals = true;
    return DG2D_OK;
}

static int warn_of_unused_options(void) {
    PetscInt count;
    char **names, **values;
    TRY_PETSC(PetscOptionsLeftGet(NULL, &count, &names, &values));
    for (PetscInt k = 0; k < count; k++)
        // PETSc reads these as it ends.
        if (strncmp(names[k], "options_", 8) != 0 && strncmp(names[k], "log_", 4) != 0)
            log_warning("the PETSc option -%s was not used", names[k]);
    TRY_PETSC(PetscOptionsLeftRestore(NULL, &count, &names, &values));
    return DG2D_OK;
}

static int run(const Command *command) {
    if (!command->input.path) return BAD_INPUT("name a config\n%s", USAGE);
    // A run outlives the reader of its progress.
    signal(SIGPIPE, SIG_IGN);
    Case *c;
    TRY(case_read(MPI_COMM_WORLD, &command->input, &c));
    int status = case_run(c, &command->run, NULL);
    if (!status && !command->run.check) status = warn_of_unused_options();
    case_destroy(c);
    return status;
}

static int obey(const Command *command, int argc, char **argv, bool speaks) {
    if (command->subcommand) return command->subcommand(argc - 2, argv + 2);
    if (!command->has[HELP] && !command->has[VERSION] && !command->has[REFERENCE])
        return run(command);
    if (speaks && command->has[REFERENCE])
        case_reference(stdout);
    else if (speaks)
        puts(command->has[HELP] ? USAGE : "dg2d " DG2D_VERSION);
    return DG2D_OK;
}

int main(int argc, char **argv) {
    SCRATCH(pool);
    Command command = {0};
    int status = parse(&pool, argc, argv, &command);
    if (dg2d_initialize(command.petsc_words, command.petsc_word)) {
        fprintf(stderr, "dg2d: %s\n", dg2d_error_message());
        return DG2D_FAILED;
    }
    bool speaks = comm_rank(MPI_COMM_WORLD) == 0;
    log_configure(speaks, command.has[QUIET]);
    if (!status) status = obey(&command, argc, argv, speaks);
    log_configure(speaks, false);
    fflush(stdout);
    if (status && speaks) fprintf(stderr, "%s\n", dg2d_error_message());
    // mpirun ends all ranks once one has failed, so none may leave before the message is out.
    MPI_Barrier(MPI_COMM_WORLD);
    int ending = dg2d_finalize();
    return status ? status : ending;
}
