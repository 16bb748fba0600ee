#include "base/staged.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/collective.h"

int write_failure(const char *path) {
    return FAILURE("cannot write %s: %s", path, strerror(errno ? errno : EIO));
}

static char *staged_name(Pool *pool, const char *path) {
    return pool_format(pool, "%s.partial", path);
}

int staged_open(Pool *pool, const char *path, StagedFile *file) {
    *file =
        (StagedFile){.path = pool_format(pool, "%s", path), .temporary = staged_name(pool, path)};
    if (!file->path || !file->temporary) return DG2D_FAILED;
    // Ranks of a killed run may still have the old one open.
    unlink(file->temporary);
    file->stream = fopen(file->temporary, "wxe");
    return file->stream ? DG2D_OK : write_failure(path);
}

// An errno value.
static int find_room(int descriptor, int64_t bytes) {
    struct rlimit limit;
    if (!getrlimit(RLIMIT_FSIZE, &limit) && (rlim_t)bytes > limit.rlim_cur) return EFBIG;
    struct statvfs disk;
    struct stat held;
    if (!fstatvfs(descriptor, &disk) && !fstat(descriptor, &held) && disk.f_blocks &&
        (double)disk.f_bfree * (double)disk.f_frsize < (double)(bytes - held.st_blocks * 512))
        return ENOSPC;
    if (!fallocate(descriptor, FALLOC_FL_KEEP_SIZE, 0, bytes)) return 0;
    return errno == ENOSPC || errno == EDQUOT || errno == EFBIG ? errno : 0;
}

int staged_reserve(const StagedFile *file, int64_t bytes) {
    const int cause = find_room(fileno(file->stream), bytes);
    if (!cause) return DG2D_OK;
    return FAILURE("cannot write %s: %s (it needs at least %.3g MB)", file->path, strerror(cause),
                   (double)bytes / 1e6);
}

int staged_open_shared(Pool *pool, MPI_Comm comm, const char *path, int64_t bytes,
                       StagedFile *file) {
    if (comm_rank(comm) != 0)
        return (file->temporary = staged_name(pool, path)) ? DG2D_OK : DG2D_FAILED;
    TRY(staged_open(pool, path, file));
    return staged_reserve(file, bytes);
}

// Makes the new name last. Some file systems cannot, and need not.
static void sync_folder(const char *path) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const int folder = open(dirname(copy), O_RDONLY | O_CLOEXEC);
    if (folder < 0) return;
    fsync(folder);
    close(folder);
}

int staged_commit(StagedFile *file) {
    FILE *stream = file->stream;
    file->stream = NULL;
    bool failed = fflush(stream) || ferror(stream) || (fsync(fileno(stream)) && errno != EINVAL);
    failed |= fclose(stream) != 0;
    if (failed || rename(file->temporary, file->path)) {
        const int status = write_failure(file->path);
        unlink(file->temporary);
        return status;
    }
    sync_folder(file->path);
    return DG2D_OK;
}

void staged_discard(StagedFile *file) {
    if (!file->stream) return;
    fclose(file->stream);
    unlink(file->temporary);
    file->stream = NULL;
}

static int funnel(MPI_Comm comm, int64_t offset, size_t bytes, const void *data,
                  PieceWriter *writer, void *context) {
    SCRATCH(scratch);
    int64_t piece[2] = {offset, (int64_t)bytes}, largest = piece[1];
    MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_INT64_T, MPI_MAX, comm);
    if (largest > INT_MAX) return FAILURE("cannot send more than 2 GB to the writer at once");
    const bool writes = comm_rank(comm) == 0;
    char *buffer = pool_allocate(&scratch, writes ? (size_t)largest : 0, 1);
    TRY_ALL(comm, buffer ? DG2D_OK : DG2D_FAILED);
    enum { TAG = 7301 };
    if (!writes) {
        // Synchronous, so that pieces do not pile up at the writer.
        MPI_Ssend(piece, 2, MPI_INT64_T, 0, TAG, comm);
        MPI_Send(data, (int)bytes, MPI_BYTE, 0, TAG, comm);
        return DG2D_OK;
    }
    int status = bytes ? writer(offset, bytes, data, context) : DG2D_OK;
    for (int rank = 1; rank < comm_size(comm); rank++) {
        MPI_Recv(piece, 2, MPI_INT64_T, rank, TAG, comm, MPI_STATUS_IGNORE);
        MPI_Recv(buffer, (int)piece[1], MPI_BYTE, rank, TAG, comm, MPI_STATUS_IGNORE);
        if (!status && piece[1]) status = writer(piece[0], (size_t)piece[1], buffer, context);
    }
    return status;
}

int write_pieces(MPI_Comm comm, bool single_writer, int64_t offset, size_t bytes, const void *data,
                 PieceWriter *writer, void *context) {
    if (single_writer && comm_size(comm) > 1)
        return agree(comm, funnel(comm, offset, bytes, data, writer, context));
    return agree(comm, bytes ? writer(offset, bytes, data, context) : DG2D_OK);
}
