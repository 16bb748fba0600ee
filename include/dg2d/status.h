// The release, and how every dg2d function reports failure. The library never exits.
#ifndef DG2D_STATUS_H
#define DG2D_STATUS_H

#ifdef __cplusplus
extern "C" {
#endif

#define DG2D_VERSION "0.1.0"

#define DG2D_API __attribute__((visibility("default")))

// Functions that can fail return one of these as an int. They are also the program's exit codes.
enum { DG2D_OK = 0, DG2D_FAILED = 1, DG2D_BAD_INPUT = 2 };

// The cause and place of this thread's latest failure.
DG2D_API const char *dg2d_error_message(void);

#ifdef __cplusplus
}
#endif
#endif
