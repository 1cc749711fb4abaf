/* YAML text to a tree and back. JSON is read too. */
#pragma once

#include "common/config/node.h"

enum {
    YAML_LIMIT_MIB = 64,
    YAML_DEPTH_LIMIT = 32
};

/* One document. Duplicate keys, aliases and nesting past the limit are refused. `source` names
 * the text in messages and must outlive the tree. NULL on error. */
const struct node *yaml_read_text(struct arena *arena, const char *text, const char *source,
                                  struct error *error);

/* Like yaml_read_text, after mending in place what editors and JSON writers leave in a file. */
const struct node *yaml_read_contents(struct arena *arena, char *text, const char *path,
                                      struct error *error);

/* A value typed after a flag: like yaml_read_text, but messages give no line. */
const struct node *yaml_read_argument(struct arena *arena, const char *text, const char *flag,
                                      struct error *error);

const char *yaml_write_text(struct arena *arena, const struct node *root);

/* A map or a list on one line, without the line's end. */
const char *yaml_write_line(struct arena *arena, const struct node *root);

/* Printable text as it must be written to stay text, for YAML that is put together by hand. */
const char *yaml_scalar(struct arena *arena, const char *text);
