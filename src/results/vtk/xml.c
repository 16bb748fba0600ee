#include "results/vtk/xml.h"

#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"

int xml_next(Pool *pool, const char **text, const char *name, char **tag) {
    const size_t length = strlen(name);
    *tag = NULL;
    for (const char *at = *text; (at = strchr(at, '<')); at++) {
        if (!strncmp(at, "<!--", 4)) {
            if (!(at = strstr(at, "-->"))) break;
        } else if (!strncmp(at + 1, name, length) && strspn(at + 1 + length, BLANKS "/>")) {
            const char *start = at + 1 + length, *end = strchr(start, '>');
            if (!end) break;
            NEW(pool, *tag, end - start + 1);
            memcpy(*tag, start, end - start);
            *text = end + 1;
            break;
        }
    }
    return DG2D_OK;
}

static void spell_out(char *value) {
    static const char *const ENTITIES[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};
    char *out = value;
    for (char *c = value, *end; *c; c++) {
        int k = 0;
        while (k < COUNT(ENTITIES) && strncmp(c, ENTITIES[k], strlen(ENTITIES[k])) != 0) k++;
        const long code = c[0] == '&' && c[1] == '#' ? strtol(c + 2, &end, 10) : 0;
        if (k < COUNT(ENTITIES))
            *out++ = "&<>\"'"[k], c += strlen(ENTITIES[k]) - 1;
        else if (code > 0 && code < 128 && *end == ';')
            *out++ = (char)code, c = end;
        else
            *out++ = *c;
    }
    *out = 0;
}

int xml_attribute(Pool *pool, const char *tag, const char *name, char **value) {
    const char *start = "", *end = start;
    for (const char *at = tag, *quote; at && (quote = strpbrk(at, "\"'"));) {
        const char *closing = strchr(quote + 1, *quote);
        at += strspn(at, BLANKS);
        if (closing && strcspn(at, BLANKS "=") == strlen(name) && !strncmp(at, name, strlen(name)))
            start = quote + 1, end = closing;
        at = closing ? closing + 1 : NULL;
    }
    NEW(pool, *value, end - start + 1);
    memcpy(*value, start, end - start);
    spell_out(*value);
    return DG2D_OK;
}
