// Pictures of solutions, meshes and tables, as PNG or SVG.
#pragma once

#include "dg/solution.h"
#include "parallel/partition.h"

typedef enum {
    WINDOW_DEFAULT, // the body for a solution, and all of a mesh
    WINDOW_ALL,
    WINDOW_BODY, // if the far field is huge, else all
    WINDOW_GIVEN
} WindowChoice;

// Zero is the default of all but `path`.
typedef struct {
    const char *path;    // its suffix chooses the format
    const char *field;   // an expression; for a table, a list of columns with commas between them
    const char *against; // a table's column for the horizontal axis
    WindowChoice framing;
    double window[2][2]; // [x, y][low, high]
    bool has_range;
    double range[2]; // of the colour bar
    bool logarithmic, streamlines;
    int contours;
} PictureOptions;

// Fails if this build cannot draw, or if the path names no format that it knows.
int picture_check(const char *path);

// One state, or a series of them. Zero is the default of all but `solution`.
typedef struct {
    const Solution *solution;
    const double *mean, *variance; // of the variables, as functions of the space
    const Constants *constants;
    int frames;
    int (*load)(int frame, void *context); // collective; puts that frame into the above
    void *context;
} States;

// Collective. A series gets a picture for each frame, all on one colour scale.
int picture_of_solution(const States *states, const PictureOptions *options);

// frame.png becomes frame-0000.png. NULL if memory is short.
const char *picture_frame_path(Pool *pool, const char *path, int frame);

// `whole` holds all cells of a mesh. It is shown divided as `partition` says, by which its links
// were made, or with its boundaries' names if that is NULL.
int picture_of_mesh(const Part *whole, const Partition *partition, const PictureOptions *options);

// The columns of a CSV file as curves.
int picture_of_table(const char *path, const PictureOptions *options);
