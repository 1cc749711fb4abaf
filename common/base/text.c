#include "common/base/text.h"

#include <stdio.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

long text_next_wide(const char **cursor)
{
    static const long smallest[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*cursor)++;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
        return -1;
    int trailing = 1 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    long code = bytes[0] & (0x3f >> trailing);
    for (int i = 1; i <= trailing; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return -1;
        code = code << 6 | (bytes[i] & 0x3f);
    }
    if (code < smallest[trailing] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
        return -1;
    *cursor += trailing;
    return code;
}

bool text_is_utf8(const char *text)
{
    unsigned char bits = 0;
    for (size_t i = 0, length = strlen(text); i < length; i++)
        bits |= (unsigned char)text[i];
    while (bits >= 0x80 && *text) {
        if (text_next(&text) < 0)
            return false;
    }
    return true;
}

long text_next_lowered(const char **cursor)
{
    long code = text_next(cursor);
    if (code >= 0x80)
        return (long)towlower((wint_t)code);
    return code >= 'A' && code <= 'Z' ? code - 'A' + 'a' : code;
}

int text_compare(const char *left, const char *right)
{
    for (;;) {
        long a = text_next_lowered(&left);
        long b = text_next_lowered(&right);
        if (a != b)
            return a < b ? -1 : 1;
        if (a == 0)
            return 0;
    }
}

bool text_same(const char *left, const char *right)
{
    return strcmp(left, right) == 0 || text_compare(left, right) == 0;
}

bool text_ends_with(const char *text, const char *end)
{
    size_t length = strlen(text);
    return length >= strlen(end) && strcasecmp(text + length - strlen(end), end) == 0;
}

bool text_is_among(const char *word, const char *choices)
{
    size_t length = strlen(word);
    for (const char *at = choices; length > 0 && (at = strcasestr(at, word)); at++) {
        if ((at == choices || at[-1] == '|') && (at[length] == '|' || at[length] == '\0'))
            return true;
    }
    return false;
}

int text_width(const char *text)
{
    int total = 0;
    while (*text) {
        int width = wcwidth((wchar_t)text_next(&text));
        total += width < 0 ? 1 : width;
    }
    return total;
}

static bool is_blank(long code)
{
    return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xa0 || code == 0x200b ||
           code == 0x202f || code == 0xfeff;
}

char *text_trim(char *text)
{
    size_t first = 0;
    size_t end = 0;
    for (const char *cursor = text; *cursor;) {
        size_t at = (size_t)(cursor - text);
        if (is_blank(text_next(&cursor)))
            continue;
        if (end == 0)
            first = at;
        end = (size_t)(cursor - text);
    }
    text[end] = '\0';
    return text + first;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* A word's first letters, in lower case. */
enum {
    LONGEST = 48
};

struct letters {
    wint_t at[LONGEST];
    size_t count;
};

static struct letters letters_of(const char *word)
{
    struct letters letters = {{0}, 0};
    while (*word && letters.count < LONGEST)
        letters.at[letters.count++] = (wint_t)text_next_lowered(&word);
    return letters;
}

/* Edits that turn one word into the other, where swapping two neighbours is one edit. */
static size_t edit_distance(const wint_t *a, size_t rows, const wint_t *b, size_t columns)
{
    size_t cost[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool differ = a[i - 1] != b[j - 1];
            size_t best = smaller(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = smaller(best, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = smaller(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

/* Slips in two letters of five, or one word that starts with the other, or nearly does. */
static bool is_close(const struct letters *word, const struct letters *candidate, size_t distance)
{
    size_t shorter = smaller(word->count, candidate->count);
    size_t shared = 0;
    while (shared < shorter && word->at[shared] == candidate->at[shared])
        shared++;
    return 5 * distance <= 2 * (word->count + candidate->count - shorter) ||
           (shared >= 3 && 4 * shared >= 3 * shorter);
}

struct hint suggestion_hint(const struct suggestion *suggestion)
{
    struct hint hint;
    if (suggestion->nearest)
        snprintf(hint.text, sizeof hint.text, "; did you mean '%.80s'? (valid: %s)",
                 suggestion->nearest, suggestion->all);
    else
        snprintf(hint.text, sizeof hint.text, " (valid: %s)", suggestion->all);
    return hint;
}

void suggestion_offer(struct suggestion *suggestion, const char *candidate)
{
    struct letters word = letters_of(suggestion->word);
    struct letters other = letters_of(candidate);
    size_t distance = edit_distance(word.at, word.count, other.at, other.count);
    if (is_close(&word, &other, distance) &&
        (!suggestion->nearest || distance < suggestion->distance)) {
        suggestion->nearest = candidate;
        suggestion->distance = distance;
    }
    size_t used = strlen(suggestion->all);
    snprintf(suggestion->all + used, sizeof suggestion->all - used, "%s%s", used ? ", " : "",
             candidate);
}
