/* UTF-8 text: comparing, measuring and suggesting. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>

long text_next_wide(const char **cursor);

/* Decodes the character at *cursor and steps over it; -1 for a byte that is not UTF-8. */
static inline long text_next(const char **cursor)
{
    return (unsigned char)**cursor < 0x80 ? (unsigned char)*(*cursor)++ : text_next_wide(cursor);
}

long text_next_lowered(const char **cursor);

bool text_is_utf8(const char *text);

/* Like strcmp, but blind to letter case. */
int text_compare(const char *left, const char *right);
bool text_same(const char *left, const char *right);

/* In any case of ASCII's letters, as the endings of files come. */
bool text_ends_with(const char *text, const char *end);

/* Whether the word is one of "these|or those", in any case of ASCII's letters. */
bool text_is_among(const char *word, const char *choices);

/* Terminal columns that the text takes. */
int text_width(const char *text);

/* Cuts white space, no-break spaces included, from both ends in place. */
char *text_trim(char *text);

/* Finds the valid word nearest to a misspelt one: set `word`, then offer each candidate. */
struct suggestion {
    const char *word;
    const char *nearest; /* NULL unless a candidate is close */
    size_t distance;
    char all[400]; /* the candidates, separated by commas; cut short if they are many */
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);

struct hint {
    char text[560];
};

/* What follows a complaint about the word: the nearest candidate if one is close, and all of them.
 */
struct hint suggestion_hint(const struct suggestion *suggestion);

/* The error for a word that matched no candidate; `noun` says what it should have named. */
#define fail_unknown(error, noun, suggestion)                                                      \
    fail_input(error, "unknown %s '%.80s'%s", noun, (suggestion)->word,                            \
               suggestion_hint(suggestion).text)
