#include "results/vtk/series.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/collective.h"
#include "base/staged.h"
#include "results/csv.h"
#include "results/directory.h"
#include "results/vtk/vtu.h"

#define PASSING "<!-- the last state -->"

static int remember(Series *s, Frame frame) {
    if (s->frames == s->capacity) {
        s->capacity = 2 * s->capacity + 16;
        RESIZE(s->pool, s->frame, s->capacity);
    }
    s->frame[s->frames++] = s->latest = frame;
    return DG2D_OK;
}

static void print_frame(FILE *stream, Frame frame, const char *remark) {
    fputs("    <DataSet timestep=\"", stream);
    csv_number(stream, frame.time, 0);
    fprintf(stream, "\" file=\"" FRAME_FILE "\"/>%s\n", frame.number, remark);
}

static int write_index(const Series *s, const Frame *passing) {
    SCRATCH(scratch);
    STAGED(file);
    TRY(staged_open(&scratch, path_in(s->directory, SERIES_FILE).text, &file));
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n"
          "  <Collection>\n",
          file.stream);
    for (int k = 0; k < s->frames; k++) print_frame(file.stream, s->frame[k], "");
    if (passing) print_frame(file.stream, *passing, PASSING);
    fputs("  </Collection>\n</VTKFile>\n", file.stream);
    return staged_commit(&file);
}

static char *attribute(char *line, const char *opening) {
    char *found = strstr(line, opening);
    return found ? found + strlen(opening) : NULL;
}

static int read_index(Series *s, FILE *stream, double time) {
    for (char line[256]; fgets(line, sizeof line, stream);) {
        char *when = attribute(line, "timestep=\""), *name = attribute(line, "file=\"");
        if (!when || !name || strstr(line, PASSING)) continue;
        const double its_time = strtod(when, NULL);
        const Frame frame = {frame_number(strsep(&name, "\"")), its_time};
        if (frame.number > s->latest.number && frame.time <= time) TRY(remember(s, frame));
    }
    return DG2D_OK;
}

// The run will make these again.
static void remove_later_frames(const Series *s) {
    DIR *folder = opendir(s->directory);
    if (!folder) return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (frame_number(entry->d_name) > s->latest.number)
            unlink(path_in(s->directory, entry->d_name).text);
    closedir(folder);
}

// Frames that have lost their index are left alone.
static void skip_present_frames(Series *s) {
    DIR *folder = opendir(s->directory);
    if (!folder) return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (frame_number(entry->d_name) > s->latest.number)
            s->latest.number = frame_number(entry->d_name);
    closedir(folder);
}

static int open_alone(Series *s, double time) {
    FILE *stream = fopen(path_in(s->directory, SERIES_FILE).text, "re");
    if (!stream) {
        skip_present_frames(s);
        return s->latest.number < 0 ? write_index(s, NULL) : DG2D_OK;
    }
    const int status = read_index(s, stream, time);
    fclose(stream);
    TRY(status);
    TRY(write_index(s, NULL));
    remove_later_frames(s);
    return DG2D_OK;
}

int series_open(Series *s, double time) {
    s->latest = (Frame){-1, -INFINITY};
    TRY_ALL(s->comm, comm_rank(s->comm) == 0 ? open_alone(s, time) : DG2D_OK);
    MPI_Bcast(&s->latest, sizeof s->latest, MPI_BYTE, 0, s->comm);
    return DG2D_OK;
}

static int list_frame(Series *s, Frame frame, bool stays) {
    if (stays) TRY(remember(s, frame));
    return write_index(s, stays ? NULL : &frame);
}

int series_add(Series *s, const Readout *readout, bool stays) {
    const Frame frame = {s->latest.number + 1, readout->solution->time};
    char name[32];
    snprintf(name, sizeof name, FRAME_FILE, frame.number);
    TRY(vtu_write(path_in(s->directory, name).text, readout, s->single_writer));
    if (stays) s->latest = frame;
    return agree(s->comm, comm_rank(s->comm) == 0 ? list_frame(s, frame, stays) : DG2D_OK);
}
