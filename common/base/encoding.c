#include "common/base/encoding.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const char LEGACY[] = "WINDOWS-1252";

static bool starts_with(const char *bytes, size_t size, const char *mark, size_t length)
{
    return size >= length && memcmp(bytes, mark, length) == 0;
}

/* NULL stands for UTF-8. */
static const char *detect(const char *bytes, size_t size)
{
    if (starts_with(bytes, size, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (starts_with(bytes, size, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (starts_with(bytes, size, "\xff\xfe", 2) || (size >= 2 && bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (starts_with(bytes, size, "\xfe\xff", 2) || (size >= 2 && !bytes[0] && bytes[1]))
        return "UTF-16BE";
    return text_is_utf8(bytes) ? NULL : LEGACY;
}

static char *convert(const char *encoding, char *bytes, size_t *size, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        error_set(error, ERROR_INPUT, "this system cannot read %s; save it as UTF-8", encoding);
        return NULL;
    }
    size_t left = *size;
    size_t room = 3 * left;
    char *text = calloc(room + 1, 1);
    if (!text) {
        iconv_close(converter);
        error_set(error, ERROR_RUNTIME, "out of memory");
        return NULL;
    }
    char *end = text;
    size_t status = iconv(converter, &bytes, &left, &end, &room);
    iconv_close(converter);
    if (status == (size_t)-1) {
        error_set(error, ERROR_INPUT, "byte %zu is not valid %s; save the file as UTF-8 text",
                  *size - left + 1, encoding);
        free(text);
        return NULL;
    }
    *size = (size_t)(end - text);
    return text;
}

static void normalise(char *text)
{
    const char *from = text;
    while (strncmp(from, "\xef\xbb\xbf", 3) == 0)
        from += 3;
    for (; *from; from++) {
        bool end_of_file_mark = *from == '\x1a' && from[1] == '\0';
        if (*from == '\r' && from[1] != '\n')
            *text++ = '\n';
        else if (*from != '\r' && !end_of_file_mark)
            *text++ = *from;
    }
    *text = '\0';
}

char *encoding_to_utf8(char *bytes, size_t size, bool *was_guessed, struct error *error)
{
    if (starts_with(bytes, size, "PK\3\4", 4) || starts_with(bytes, size, "\xd0\xcf\x11\xe0", 4)) {
        error_set(
            error, ERROR_INPUT,
            "this is an archive, or a workbook that is old or locked; save it as CSV or text");
        free(bytes);
        return NULL;
    }
    const char *encoding = detect(bytes, size);
    *was_guessed = encoding == LEGACY;
    char *text = bytes;
    if (encoding) {
        text = convert(encoding, bytes, &size, error);
        free(bytes);
        if (!text)
            return NULL;
    }
    if (strlen(text) != size) {
        error_set(error, ERROR_INPUT, "this is not a text file: it holds a NUL character");
        free(text);
        return NULL;
    }
    normalise(text);
    return text;
}
