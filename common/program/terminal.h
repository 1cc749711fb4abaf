/* What a program prints: text that fits the terminal, and JSON. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* Selects Unicode case and width rules. Numbers keep the C locale. Call once, first. */
void text_setup(void);

/* Prints to stdout and releases the value. */
void json_print(json_t *value);

/* The terminal's width; 80 where stdout is none. */
int wrap_width(void);

/* Prints `lead` padded to `indent`, and then the text, broken at spaces into lines that start
 * there. */
void wrap_print(FILE *out, const char *lead, int indent, const char *text);
