// Words that users type: comparing them, listing the valid ones, and "Did you mean ...?"
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The nearest to `word` of those offered so far. Start with {.word = ...}.
typedef struct {
    const char *word, *nearest;
    int distance;
    char hint[160];
} Suggestion;

// `candidate` must outlive the suggestion.
void suggestion_offer(Suggestion *suggestion, const char *candidate);
void suggestion_offer_all(Suggestion *suggestion, const char *const *candidates);

// Whether the nearest is so near that the word is likely a misspelling of it.
bool suggestion_is_close(const Suggestion *suggestion);

// "; did you mean 'order'?", or "" if nothing is close.
const char *suggestion_hint(Suggestion *suggestion);

// The word that a usual symbol stands for, as "temperature" for "T"; else `word` itself.
const char *symbol_meaning(const char *word);

// A list of words for a message; "..." stands for those that find no room.
typedef struct {
    char text[1200];
} Listing;

void listing_add(Listing *listing, const char *word);
Listing listing_of(const char *const *words);

// Equal but for ASCII letter case, and '_' for '-'.
bool same_word(const char *a, const char *b);

// `suffix` starts with its dot. Compares as same_word does.
bool has_suffix(const char *path, const char *suffix);
