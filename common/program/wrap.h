/* Text that fits the terminal. */
#pragma once

#include <stdio.h>

/* The terminal's width; 80 where stdout is none. */
int wrap_width(void);

/* Prints `lead` padded to `indent`, and then the text, broken at spaces into lines that start
 * there. */
void wrap_print(FILE *out, const char *lead, int indent, const char *text);
