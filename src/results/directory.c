#include "results/directory.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/staged.h"

// Its first line, of fixed length, names the live run. The others are files that the run named.
#define LOCK_FILE ".dg2d"
enum { OWNER_LENGTH = 128, LARGEST_LOCK_FILE = 1 << 24 };

Path path_in(const char *folder, const char *name) {
    Path path;
    // No file has the empty name, whereas a shortened one could be another's.
    if (snprintf(path.text, sizeof path.text, "%s/%s", folder, name) >= PATH_MAX) path.text[0] = 0;
    return path;
}

Path path_beside(const char *file, const char *name) {
    const char *slash = *name == '/' ? NULL : strrchr(file, '/');
    Path path;
    snprintf(path.text, sizeof path.text, "%.*s%s", slash ? (int)(slash + 1 - file) : 0, file,
             name);
    return path;
}

int frame_number(const char *name) {
    const char *digits = strchr(name, '-');
    if (!digits || !isdigit((unsigned char)digits[1])) return -1;
    const long number = strtol(digits + 1, NULL, 10);
    if (number >= INT_MAX) return -1;
    char ours[32];
    snprintf(ours, sizeof ours, FRAME_FILE, (int)number);
    return strcmp(name, ours) ? -1 : (int)number;
}

static bool exists(const char *path) {
    struct stat about;
    return lstat(path, &about) == 0;
}

static int unwritable(const char *path, int cause) {
    return FAILURE("cannot write to the output directory %s: %s", path, strerror(cause));
}

static int check_alone(const char *path) {
    if (strlen(path) > PATH_MAX - 2 * NAME_MAX) return unwritable(path, ENAMETOOLONG);
    Path copy = path_in(path, "");
    char *nearest = copy.text;
    while (access(nearest, F_OK) && errno == ENOENT && strcmp(nearest, ".") != 0)
        nearest = dirname(nearest);
    return access(nearest, W_OK | X_OK) ? unwritable(path, errno) : DG2D_OK;
}

int directory_check(const Directory *d) {
    return agree(d->comm, comm_rank(d->comm) == 0 ? check_alone(d->path) : DG2D_OK);
}

static int make_folders(const char *path) {
    Path copy = path_in(path, "");
    for (char *slash = strchr(copy.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        if (!exists(copy.text) && mkdir(copy.text, 0777) && errno != EEXIST)
            return unwritable(path, errno);
        *slash = '/';
    }
    return DG2D_OK;
}

static bool sign(int lock, const char *owner) {
    char line[OWNER_LENGTH + 1];
    snprintf(line, sizeof line, "%-*.*s\n", OWNER_LENGTH - 1, OWNER_LENGTH - 1, owner);
    return pwrite(lock, line, OWNER_LENGTH, 0) == OWNER_LENGTH;
}

// The system drops the lock when its holder dies. Where the file system has no locks, the
// signature can still tell of a live run on this host.
static int take_lock(int lock, const char *path) {
    const int cause = flock(lock, LOCK_EX | LOCK_NB) ? errno : 0;
    char owner[OWNER_LENGTH + 1] = "", host[64] = "", *its_host;
    if (pread(lock, owner, OWNER_LENGTH, 0) < 0) owner[0] = 0;
    gethostname(host, sizeof host - 1);
    const long process = strtol(owner, &its_host, 10);
    its_host += strspn(its_host, " ");
    its_host[strcspn(its_host, " \n")] = 0;
    const bool here = process > 0 && !strcmp(its_host, host);
    if (cause == EWOULDBLOCK || (cause && here && (!kill((pid_t)process, 0) || errno == EPERM)))
        return FAILURE("the output directory %s is in use by another run (process %ld on %s); "
                       "stop that, or set output.directory",
                       path, process, its_host);
    if (cause && process > 0 && !here)
        log_warning("%s cannot be locked (%s): make sure that process %ld on %s has ended", path,
                    strerror(cause), process, its_host);
    snprintf(owner, sizeof owner, "%ld %s", (long)getpid(), host);
    return sign(lock, owner) ? DG2D_OK : unwritable(path, errno);
}

static int claim_alone(Directory *d, bool create) {
    TRY(check_alone(d->path));
    if (!create && !exists(d->path)) return DG2D_OK;
    TRY(make_folders(d->path));
    d->lock = open(path_in(d->path, LOCK_FILE).text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (d->lock < 0) return unwritable(d->path, errno);
    const int status = take_lock(d->lock, d->path);
    if (status) close(d->lock);
    d->claimed = !status;
    return status;
}

int directory_claim(Directory *d, bool create) {
    if (d->claimed) return DG2D_OK;
    TRY_ALL(d->comm, comm_rank(d->comm) == 0 ? claim_alone(d, create) : DG2D_OK);
    MPI_Bcast(&d->claimed, 1, MPI_C_BOOL, 0, d->comm);
    return DG2D_OK;
}

void directory_release(Directory *d) {
    if (d->claimed && comm_rank(d->comm) == 0) {
        sign(d->lock, "");
        close(d->lock);
    }
    d->claimed = false;
}

static Path previous_folder(const char *path, int age) {
    char name[32];
    snprintf(name, sizeof name, age == 1 ? "previous" : "previous-%d", age);
    return path_in(path, name);
}

static int move(const char *from, const char *to) {
    if (!rename(from, to)) return DG2D_OK;
    return FAILURE("cannot move %s to %s: %s", from, to, strerror(errno));
}

// Makes a new previous/ for the first file that needs it.
static int set_aside(const char *path, const char *name, int *moved) {
    if (!exists(path_in(path, name).text)) return DG2D_OK;
    const Path previous = previous_folder(path, 1);
    if ((*moved)++ == 0) {
        int age = 1;
        while (exists(previous_folder(path, age).text)) age++;
        for (; age > 1; age--)
            TRY(move(previous_folder(path, age - 1).text, previous_folder(path, age).text));
        TRY(make_folders(previous.text));
    }
    return move(path_in(path, name).text, path_in(previous.text, name).text);
}

static int is_frame(const struct dirent *entry) {
    return frame_number(entry->d_name) >= 0;
}

static int set_aside_frames(const char *path, int *moved) {
    struct dirent **frame = NULL;
    const int frames = scandir(path, &frame, is_frame, NULL);
    int status = frames < 0 ? unwritable(path, errno) : DG2D_OK;
    for (int k = 0; k < frames; k++) {
        if (!status) status = set_aside(path, frame[k]->d_name, moved);
        free(frame[k]);
    }
    free(frame);
    return status;
}

static int set_aside_output(const char *path, char *noted, const char *const *names, int *moved) {
    static const char *const fixed[] = {HISTORY_FILE, SERIES_FILE, PICTURE_FILE};
    for (int k = 0; k < COUNT(fixed); k++) TRY(set_aside(path, fixed[k], moved));
    for (const char *name; (name = strsep(&noted, "\n"));)
        if (!strchr(name, '/') && strstr(name, ".csv")) TRY(set_aside(path, name, moved));
    for (; *names; names++) TRY(set_aside(path, *names, moved));
    return set_aside_frames(path, moved);
}

static int begin_alone(const Directory *d, SetAside what, const char *const *names) {
    SCRATCH(scratch);
    // Through the lock's own descriptor: on NFS, closing another one would drop the lock.
    const off_t size = lseek(d->lock, 0, SEEK_END);
    char *noted;
    NEW(&scratch, noted, size > 0 && size < LARGEST_LOCK_FILE ? size : 1);
    if (size >= OWNER_LENGTH && size < LARGEST_LOCK_FILE &&
        pread(d->lock, noted, size - OWNER_LENGTH + 1, OWNER_LENGTH - 1) < 0)
        return unwritable(d->path, errno);
    int moved = 0;
    // The checkpoint goes first, so that a kill leaves no run that can be resumed with gaps.
    if (what != SET_ASIDE_NOTHING) {
        TRY(set_aside(d->path, CHECKPOINT_FILE, &moved));
        TRY(set_aside(d->path, SUMMARY_FILE, &moved));
    }
    if (what == SET_ASIDE_ALL) {
        TRY(set_aside_output(d->path, noted, names, &moved));
        noted[0] = 0;
        if (ftruncate(d->lock, OWNER_LENGTH)) return unwritable(d->path, errno);
    }
    if (moved)
        log_note("moved the earlier run's %s to %s", what == SET_ASIDE_ALL ? "files" : "last state",
                 previous_folder(d->path, 1).text);
    lseek(d->lock, 0, SEEK_END);
    for (char *line; *names; names++) {
        FORMAT(&scratch, line, "\n%s\n", *names);
        if (!strstr(noted, line) && dprintf(d->lock, "%s", line + 1) < 0)
            return unwritable(d->path, errno);
    }
    return DG2D_OK;
}

int directory_begin(const Directory *d, SetAside what, const char *const *names) {
    return agree(d->comm, comm_rank(d->comm) == 0 ? begin_alone(d, what, names) : DG2D_OK);
}
