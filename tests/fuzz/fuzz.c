// fuzz ROUNDS SEED FILE...
//
// Damages each file at random, ROUNDS times, and reads it as its suffix says. Each result must
// be a success, or a refusal that names the file. The files are changed in place and then
// restored, so after a crash the one at fault holds the input that caused it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/suggest.h"
#include "base/text.h"
#include "config/case.h"
#include "config/point_file.h"
#include "dg2d/dg2d.h"
#include "mesh/library/tables.h"
#include "parallel/partition.h"
#include "results/vtk/frame.h"
#include "results/vtk/series.h"

enum { LARGEST_SAMPLE = 1 << 20, MOST_CHANGES = 4, LONGEST_PIECE = 64, SECONDS_A_ROUND = 30 };

static const char *const WORDS[] = {"0",
                                    "1",
                                    "-1",
                                    "2",
                                    "3",
                                    "4",
                                    "9",
                                    "15",
                                    "46",
                                    "2147483647",
                                    "-2147483648",
                                    "4294967296",
                                    "9223372036854775807",
                                    "1e308",
                                    "1e99",
                                    "1e-300",
                                    "nan",
                                    "0.5",
                                    "",
                                    "\"",
                                    "$End",
                                    "$Nodes",
                                    "\n",
                                    "\r",
                                    "=",
                                    "[",
                                    "]",
                                    "(",
                                    ")",
                                    ",",
                                    "*",
                                    "?",
                                    "#",
                                    ";",
                                    "%",
                                    "\xff\xfe"};

typedef struct {
    char *bytes;
    size_t size;
} Buffer;

static size_t below(size_t limit) {
    return limit ? (size_t)lrand48() % limit : 0;
}

static void splice(Buffer *buffer, size_t at, size_t removed, const void *piece, size_t added) {
    char kept[LONGEST_PIECE];
    memcpy(kept, piece, added);
    if (removed > buffer->size - at) removed = buffer->size - at;
    memmove(buffer->bytes + at + added, buffer->bytes + at + removed, buffer->size - at - removed);
    memcpy(buffer->bytes + at, kept, added);
    buffer->size += added - removed;
}

static void damage(Buffer *buffer) {
    static const int32_t INTEGERS[] = {0, 1, 2, 3, 9, -1, 1000, INT32_MAX, INT32_MIN};
    size_t at = below(buffer->size), end = at, length = below(LONGEST_PIECE);
    const size_t from = below(buffer->size), left = buffer->size - from;
    const char *word = WORDS[below(COUNT(WORDS))];
    switch (below(8)) {
    case 0:
        splice(buffer, at, 1, &(char){(char)below(256)}, 1);
        break;
    case 1:
        splice(buffer, at, 4, &INTEGERS[below(COUNT(INTEGERS))], 4);
        break;
    case 2:
        splice(buffer, at, below(4) ? length : SIZE_MAX, "", 0);
        break;
    case 3:
        splice(buffer, at, 0, buffer->bytes + from, length < left ? length : left);
        break;
    case 4:
        while (at < buffer->size && !strchr("0123456789", buffer->bytes[at])) at++;
        splice(buffer, at, 1, &"0123456789"[below(10)], 1);
        break;
    default:
        while (at > 0 && buffer->bytes[at - 1] > ' ') at--;
        while (end < buffer->size && buffer->bytes[end] > ' ') end++;
        splice(buffer, at, end - at, word, strlen(word));
    }
}

static int save(const char *path, Buffer buffer) {
    remove(path); // truncating makes some file systems flush
    FILE *file = fopen(path, "wb");
    if (!file) return FAILURE("cannot write %s", path);
    const size_t written = fwrite(buffer.bytes, 1, buffer.size, file);
    return fclose(file) || written != buffer.size ? FAILURE("cannot write %s", path) : DG2D_OK;
}

static int use_config(const char *path) {
    Case *c;
    TRY(case_read(MPI_COMM_SELF, &(CaseInput){.path = path}, &c));
    case_destroy(c);
    return DG2D_OK;
}

static int use_mesh(const char *path) {
    SCRATCH(scratch);
    SCRATCH_MESH(mesh);
    Partition partition;
    dg2d_mesh *tables;
    const MeshRecipe recipe = {.file = path,
                               .refine = !below(4),
                               .pairs = (int)below(2),
                               .pair = &(PeriodicPair){.name = "*", .place = path}};
    TRY(mesh_from_recipe(&recipe, &mesh));
    TRY(partition_create(&scratch, mesh, 3, BALANCE_SIZES, &partition));
    TRY(mesh_tables(mesh, &tables));
    if (dg2d_mesh_locate(tables, tables->p, NULL) < 0) return FAILURE("a vertex is in no cell");
    return DG2D_OK;
}

static int use_points(const char *path) {
    SCRATCH(scratch);
    int count;
    double(*x)[2];
    TRY(point_file_read(&scratch, path, &count, &x));
    return isfinite(x[count - 1][0]) && isfinite(x[0][1]) ? DG2D_OK
                                                          : FAILURE("a point is not finite");
}

static int use_series(const char *path) {
    SCRATCH(scratch);
    int count;
    const char **frames;
    TRY(series_list(&scratch, path, &count, &frames));
    return *frames[count - 1] ? DG2D_OK : FAILURE("a frame has no name");
}

static int fuzz_file(const char *path, long rounds) {
    SCRATCH(scratch);
    Buffer sample, copy;
    const char *suffix = strrchr(path, '.'), *stem;
    int (*use)(const char *) = has_suffix(path, ".ini")   ? use_config
                               : has_suffix(path, ".csv") ? use_points
                               : has_suffix(path, ".pvd") ? use_series
                               : has_suffix(path, ".vtu") ? frame_check
                                                          : use_mesh;
    FORMAT(&scratch, stem, "%.*s", (int)(suffix ? suffix - path : 0), path);
    TRY(file_read(&scratch, path, LARGEST_SAMPLE, &sample.bytes, &sample.size));
    NEW(&scratch, copy.bytes, sample.size + (size_t)MOST_CHANGES * LONGEST_PIECE);
    if (use != use_config) TRY(use(path));
    long accepted = 0;
    for (long round = 0; round < rounds; round++) {
        memcpy(copy.bytes, sample.bytes, copy.size = sample.size);
        for (size_t changes = below(2) ? 0 : below(MOST_CHANGES), k = 0; k <= changes; k++)
            damage(&copy);
        TRY(save(path, copy));
        alarm(SECONDS_A_ROUND);
        const int status = use(path);
        if (status && (status != DG2D_BAD_INPUT || !strstr(dg2d_error_message(), stem)))
            return FAILURE("%s: status %d, and the message: %s", path, status,
                           dg2d_error_message());
        accepted += !status;
    }
    printf("%s: %ld accepted, %ld refused\n", path, accepted, rounds - accepted);
    return save(path, sample);
}

int main(int argc, char **argv) {
    if (argc < 4) return fputs("usage: fuzz ROUNDS SEED FILE...\n", stderr), DG2D_BAD_INPUT;
    int status = dg2d_initialize(0, NULL);
    log_configure(false, true);
    // Damaged input must not reach gmsh or the compiler, which would run it.
    setenv("PATH", "/nonexistent", 1);
    srand48(strtol(argv[2], NULL, 10));
    for (int k = 3; k < argc && !status; k++)
        status = fuzz_file(argv[k], strtol(argv[1], NULL, 10));
    if (status) fprintf(stderr, "%s\n", dg2d_error_message());
    dg2d_finalize();
    return status;
}
