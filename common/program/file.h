/* Whole files and folders. */
#pragma once

#include "common/base/path.h"
#include "common/config/node.h"

#include <stdio.h>
#include <sys/types.h>

/* Reads a user's file of at most `limit_mib` MiB as UTF-8. The caller frees the result. */
char *file_read_text(const char *path, size_t limit_mib, struct error *error);

/* Its second step, after file_read_bytes. It takes the bytes over. */
char *file_decode(const char *path, char *bytes, size_t size, struct error *error);

const struct node *file_read_yaml(struct arena *arena, const char *path, struct error *error);

/* Writes a file that must not exist yet. */
bool file_create(const char *path, const char *text, mode_t mode, struct error *error);

/* A file that is written under another name, and replaces `path` only once it is whole. */
struct file_draft {
    FILE *stream;
    const char *path;
    const char *draft_path;
};

bool file_draft_open(struct file_draft *draft, const char *path, struct arena *arena,
                     struct error *error);

/* If `is_whole` is false the draft is dropped, and `error` is left as it is. */
bool file_draft_close(struct file_draft *draft, bool is_whole, struct error *error);

/* Like mkdir -p. */
bool file_make_folder(const char *path, struct error *error);

/* A user's name for something as one file name: what a path cannot hold is %-escaped. */
const char *file_safe_name(struct arena *arena, const char *name);
