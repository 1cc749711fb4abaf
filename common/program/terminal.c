#include "common/program/terminal.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <locale.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

void text_setup(void)
{
    setlocale(LC_CTYPE, "C.UTF-8");
}

void json_print(json_t *value)
{
    json_dumpf(value, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(value);
}

int wrap_width(void)
{
    struct winsize window = {0};
    bool is_known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col >= 60;
    return is_known ? window.ws_col : 80;
}

void wrap_print(FILE *out, const char *lead, int indent, const char *text)
{
    struct arena arena = {0};
    int width = wrap_width();
    int column = text_width(lead);
    fputs(lead, out);
    for (text += strspn(text, " \n"); *text; text += strspn(text, " \n")) {
        const char *word = arena_text(&arena, text, strcspn(text, " \n"));
        if (column > indent && column + 1 + text_width(word) > width) {
            fputc('\n', out);
            column = 0;
        }
        int gap = column < indent ? indent - column : column > 0;
        fprintf(out, "%*s%s", gap, "", word);
        column += gap + text_width(word);
        text += strlen(word);
    }
    fputc('\n', out);
    arena_free(&arena);
}
