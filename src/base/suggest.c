#include "base/suggest.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST = 100 };

static int fold(char c) {
    if (c == '_') return '-';
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool same_word(const char *a, const char *b) {
    while (*a && fold(*a) == fold(*b)) a++, b++;
    return !*a && !*b;
}

bool has_suffix(const char *path, const char *suffix) {
    const char *dot = strrchr(path, '.');
    return dot && same_word(dot, suffix);
}

static int least(int a, int b) {
    return a < b ? a : b;
}

// Insertions, deletions, replacements and swaps of neighbours each count as one.
static int edit_distance(const char *a, const char *b) {
    int m = (int)strnlen(a, LONGEST), n = (int)strnlen(b, LONGEST);
    int rows[3][LONGEST + 1] = {{0}};
    for (int j = 0; j <= n; j++) rows[0][j] = j;
    for (int i = 1; i <= m; i++) {
        int *row = rows[i % 3];
        const int *above = rows[(i + 2) % 3], *second = rows[(i + 1) % 3];
        row[0] = i;
        for (int j = 1; j <= n; j++) {
            int replace = above[j - 1] + (fold(a[i - 1]) != fold(b[j - 1]));
            row[j] = least(replace, least(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && fold(a[i - 1]) == fold(b[j - 2]) &&
                fold(a[i - 2]) == fold(b[j - 1]))
                row[j] = least(row[j], second[j - 2] + 1);
        }
    }
    return rows[m % 3][n];
}

// Whether one is the start or the end of the other, as "far" is of "farfield".
static bool is_shortened(const char *a, const char *b) {
    size_t m = strlen(a), n = strlen(b), shorter = m < n ? m : n;
    if (shorter < 3) return false;
    return !strncmp(a, b, shorter) || !strcmp(a + m - shorter, b + n - shorter);
}

const char *symbol_meaning(const char *word) {
    static const char *const SYMBOLS[][2] = {
        {"T", "temperature"}, {"M", "mach"}, {"Ma", "mach"}, {"Re", "reynolds"}, {"Pr", "prandtl"}};
    for (size_t k = 0; k < sizeof SYMBOLS / sizeof *SYMBOLS; k++)
        if (!strcmp(word, SYMBOLS[k][0])) return SYMBOLS[k][1];
    return word;
}

void suggestion_offer(Suggestion *suggestion, const char *candidate) {
    int distance = edit_distance(suggestion->word, candidate);
    if (is_shortened(suggestion->word, candidate)) distance = least(distance, 2);
    const char *meaning = symbol_meaning(suggestion->word);
    if (meaning != suggestion->word && same_word(meaning, candidate)) distance = -1; // before T's t
    if (suggestion->nearest && distance >= suggestion->distance) return;
    suggestion->nearest = candidate;
    suggestion->distance = distance;
}

void suggestion_offer_all(Suggestion *suggestion, const char *const *candidates) {
    for (; candidates && *candidates; candidates++) suggestion_offer(suggestion, *candidates);
}

bool suggestion_is_close(const Suggestion *suggestion) {
    int length = (int)strnlen(suggestion->word, LONGEST);
    // Any single letter is one change away from any other.
    return suggestion->nearest && suggestion->distance <= (length > 1 ? (length + 3) / 3 : 0);
}

const char *suggestion_hint(Suggestion *suggestion) {
    if (!suggestion_is_close(suggestion)) return "";
    snprintf(suggestion->hint, sizeof suggestion->hint, "; did you mean '%.120s'?",
             suggestion->nearest);
    return suggestion->hint;
}

void listing_add(Listing *listing, const char *word) {
    static const char MORE[] = ", ...";
    size_t used = strlen(listing->text), room = sizeof listing->text - used;
    if (strlen(word) + 2 + sizeof MORE <= room)
        snprintf(listing->text + used, room, "%s%s", used ? ", " : "", word);
    else if (!strstr(listing->text, MORE))
        snprintf(listing->text + used, room, "%s", MORE);
}

Listing listing_of(const char *const *words) {
    Listing listing = {""};
    for (; words && *words; words++) listing_add(&listing, *words);
    return listing;
}
