#include "common/program/shell.h"

#include <ctype.h>
#include <string.h>

const char *shell_quote(struct arena *arena, const char *text)
{
    bool is_plain = *text != '\0';
    for (const char *c = text; *c; c++)
        is_plain = is_plain && (isalnum((unsigned char)*c) || strchr("_-+=.,/:@%", *c));
    if (is_plain)
        return text;
    char *word = arena_new(arena, 4 * strlen(text) + 3, 1);
    char *end = stpcpy(word, "'");
    for (; *text; text++) {
        if (*text == '\'')
            end = stpcpy(end, "'\\''");
        else
            *end++ = *text;
    }
    *end = '\'';
    return word;
}
