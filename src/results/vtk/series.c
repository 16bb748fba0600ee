#include "results/vtk/series.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/collective.h"
#include "base/staged.h"
#include "base/text.h"
#include "results/csv.h"
#include "results/directory.h"
#include "results/vtk/vtu.h"
#include "results/vtk/xml.h"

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

// `file` gets NULL after the last entry. Its time is NAN if it is not a frame that stays.
static int next_entry(Pool *pool, const char **text, char **file, double *time) {
    char *tag, *when, *end;
    *file = NULL;
    TRY(xml_next(pool, text, "DataSet", &tag));
    if (!tag) return DG2D_OK;
    TRY(xml_attribute(pool, tag, "timestep", &when));
    *time = strtod(when, &end);
    if (end == when || !strncmp(*text, PASSING, strlen(PASSING))) *time = NAN;
    return xml_attribute(pool, tag, "file", file);
}

static int read_index(Series *s, const char *path, double time) {
    SCRATCH(scratch);
    char *bytes, *file;
    size_t size;
    Frame frame;
    TRY(file_read(&scratch, path, INT_MAX, &bytes, &size));
    for (const char *text = bytes;;) {
        TRY(next_entry(&scratch, &text, &file, &frame.time));
        if (!file) return DG2D_OK;
        frame.number = frame_number(file);
        if (frame.number > s->latest.number && frame.time <= time) TRY(remember(s, frame));
    }
}

int series_list(Pool *pool, const char *path, int *count, const char ***frames) {
    SCRATCH(scratch);
    char *bytes, *file;
    double time;
    TRY(csv_read_text(&scratch, path, &bytes));
    if (!strstr(bytes, "</Collection"))
        return BAD_INPUT("%s is cut short, or is no series: it lacks </Collection>", path);
    *count = 0, *frames = NULL;
    size_t room = 0;
    for (const char *text = bytes;; ++*count) {
        TRY(next_entry(&scratch, &text, &file, &time));
        if (!file) return *count ? DG2D_OK : BAD_INPUT("%s lists no frames", path);
        if (!*file) return BAD_INPUT("%s: its DataSet %d names no file", path, *count + 1);
        GROW(pool, *frames, room, *count);
        FORMAT(pool, (*frames)[*count], "%s", path_beside(path, file).text);
    }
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
    const Path index = path_in(s->directory, SERIES_FILE);
    if (access(index.text, R_OK)) {
        skip_present_frames(s);
        return s->latest.number < 0 ? write_index(s, NULL) : DG2D_OK;
    }
    TRY(read_index(s, index.text, time));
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
