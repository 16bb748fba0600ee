#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/collective.h"

static int read_open_file(Pool *pool, int file, const char *path, size_t limit, char **bytes,
                          size_t *size) {
    struct stat about;
    if (fstat(file, &about)) return BAD_INPUT("%s: cannot read: %s", path, strerror(errno));
    if (S_ISDIR(about.st_mode)) return BAD_INPUT("%s: is a directory, not a file", path);
    if (!S_ISREG(about.st_mode)) return BAD_INPUT("%s: is not a regular file", path);
    size_t expected = (size_t)about.st_size;
    if (expected > limit)
        return BAD_INPUT("%s: the file is too large: %zu bytes, and the limit is %zu", path,
                         expected, limit);
    NEW(pool, *bytes, expected + 1);
    for (*size = 0; *size < expected;) {
        ssize_t got = read(file, *bytes + *size, expected - *size);
        if (got == 0) break;
        if (got > 0)
            *size += (size_t)got;
        else if (errno != EINTR)
            return BAD_INPUT("%s: cannot read: %s", path, strerror(errno));
    }
    return DG2D_OK;
}

int file_read(Pool *pool, const char *path, size_t limit, char **bytes, size_t *size) {
    // Without O_NONBLOCK, opening a named pipe waits for a writer.
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) return BAD_INPUT("%s: cannot open: %s", path, strerror(errno));
    int status = read_open_file(pool, file, path, limit, bytes, size);
    close(file);
    return status;
}

// The length of the UTF-8 character at `at`, or 0 if there is none. A NUL follows the text.
static int character_length(const unsigned char *at) {
    if (at[0] < 0x80) return 1;
    if (at[0] < 0xC2 || at[0] > 0xF4) return 0;
    int length = 2 + (at[0] >= 0xE0) + (at[0] >= 0xF0);
    for (int k = 1; k < length; k++)
        if ((at[k] & 0xC0) != 0x80) return 0;
    bool overlong = (at[0] == 0xE0 && at[1] < 0xA0) || (at[0] == 0xF0 && at[1] < 0x90);
    bool no_character = (at[0] == 0xED && at[1] >= 0xA0) || (at[0] == 0xF4 && at[1] >= 0x90);
    return overlong || no_character ? 0 : length;
}

static bool is_utf8(const char *text, size_t size) {
    for (size_t at = 0; at < size;) {
        int length = character_length((const unsigned char *)text + at);
        if (!length) return false;
        at += length;
    }
    return true;
}

// By its mark, or else by the zero bytes of two ASCII characters.
static const char *wide_encoding(const char *text, size_t size) {
    if (size >= 4 && (!memcmp(text, "\xFF\xFE\0\0", 4) || !memcmp(text, "\0\0\xFE\xFF", 4)))
        return "UTF-32";
    if (size >= 2 && (!memcmp(text, "\xFF\xFE", 2) || !memcmp(text, "\xFE\xFF", 2)))
        return "UTF-16";
    if (size >= 4 && text[0] && !text[1] && text[2] && !text[3]) return "UTF-16LE";
    if (size >= 4 && !text[0] && text[1] && !text[2] && text[3]) return "UTF-16BE";
    return NULL;
}

static int convert(Pool *pool, const char *name, const char *encoding, char **bytes, size_t *size) {
    size_t left = *size, room = 3 * *size + 3;
    char *text;
    NEW(pool, text, room + 1);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return BAD_INPUT("%s: this system cannot read %s; save the file as UTF-8", name, encoding);
    char *in = *bytes, *out = text;
    // Windows-1252 leaves five bytes unassigned. Other code pages put them in comments.
    while (iconv(converter, &in, &left, &out, &room) == (size_t)-1 && encoding[0] == 'W') {
        *out++ = '?';
        in++, left--, room--;
    }
    iconv_close(converter);
    if (left)
        return BAD_INPUT("%s: broken %s text at byte %zu; save the file as UTF-8", name, encoding,
                         *size - left);
    pool_release(pool, *bytes);
    *bytes = text;
    *size = (size_t)(out - text);
    return DG2D_OK;
}

int text_decode(Pool *pool, const char *name, char **bytes, size_t *size) {
    const char *wide = wide_encoding(*bytes, *size);
    if (wide) return convert(pool, name, wide, bytes, size);
    if (*size >= 3 && !memcmp(*bytes, "\xEF\xBB\xBF", 3)) {
        *size -= 3;
        memmove(*bytes, *bytes + 3, *size + 1);
    }
    return is_utf8(*bytes, *size) ? DG2D_OK : convert(pool, name, "WINDOWS-1252", bytes, size);
}

int broadcast_bytes(MPI_Comm comm, Pool *pool, char **bytes, size_t *size) {
    MPI_Bcast(size, sizeof *size, MPI_BYTE, 0, comm);
    if (comm_rank(comm)) *bytes = pool_allocate(pool, *size + 1, 1);
    TRY_ALL(comm, *bytes ? DG2D_OK : DG2D_FAILED);
    MPI_Bcast(*bytes, (int)*size, MPI_CHAR, 0, comm);
    return DG2D_OK;
}
