#include "base/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OUTPUT_LIMIT = 16 << 20, CHUNK = 4096 };

// A child that starts MPI would take these for its own, and try to join our job.
static bool is_of_launcher(const char *variable) {
    static const char *const PREFIXES[] = {"OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_", "HYDRA_"};
    for (int k = 0; k < COUNT(PREFIXES); k++)
        if (!strncmp(variable, PREFIXES[k], strlen(PREFIXES[k]))) return true;
    return false;
}

static int child_environment(Pool *pool, char ***variables) {
    int count = 0;
    while (environ[count]) count++;
    NEW(pool, *variables, count + 1);
    for (int k = 0, kept = 0; k < count; k++)
        if (!is_of_launcher(environ[k])) (*variables)[kept++] = environ[k];
    return DG2D_OK;
}

// Reads to the end, so that the child never waits for us, and keeps what the limit allows.
static int collect(Pool *pool, int source, char **output) {
    size_t size = 0, room = CHUNK;
    NEW(pool, *output, room + 1);
    for (;;) {
        char chunk[CHUNK];
        ssize_t got = read(source, chunk, sizeof chunk);
        if (got < 0 && errno == EINTR) continue;
        if (got <= 0) return DG2D_OK;
        if (size + got > OUTPUT_LIMIT) continue;
        if (size + got > room) RESIZE(pool, *output, (room *= 2) + 1);
        memcpy(*output + size, chunk, got);
        size += got;
    }
}

int spawn(Pool *pool, const char *const *argv, char **output, int *exit_code) {
    SCRATCH(scratch);
    char **variables;
    TRY(child_environment(&scratch, &variables));
    int ends[2];
    if (pipe2(ends, O_CLOEXEC)) return FAILURE("cannot run '%s': %s", argv[0], strerror(errno));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    pid_t child;
    int cause = posix_spawnp(&child, argv[0], &actions, NULL, (char *const *)argv, variables);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    int status = cause ? FAILURE("cannot run '%s': %s", argv[0], strerror(cause))
                       : collect(pool, ends[0], output);
    close(ends[0]);
    if (cause) return status;
    int ending;
    while (waitpid(child, &ending, 0) < 0)
        if (errno != EINTR) return FAILURE("cannot wait for '%s': %s", argv[0], strerror(errno));
    *exit_code = WIFSIGNALED(ending) ? 128 + WTERMSIG(ending) : WEXITSTATUS(ending);
    return status;
}
