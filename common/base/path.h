/* Where files and programs are, and the bytes of a file. */
#pragma once

#include "common/base/memory.h"

bool file_exists(const char *path);
bool file_is_regular(const char *path);
bool file_is_folder(const char *path);

/* The rest of `path`, if by its spelling it is `folder` or lies in it; else NULL. */
const char *file_below(const char *path, const char *folder);

/* Everything before the last slash, or ".". */
const char *file_folder_of(struct arena *arena, const char *path);

/* The absolute path without links, or the path as given if it leads nowhere. */
const char *file_real_path(struct arena *arena, const char *path);

/* The path from the root, with its links left as they are. */
const char *file_absolute_path(struct arena *arena, const char *path);

/* The path of an executable, looked up in PATH unless it has a slash. NULL if there is none. */
const char *file_find_program(const char *name, struct arena *arena);

/* A file of at most `limit_mib` MiB, with a NUL after it. The caller frees the result. */
char *file_read_bytes(const char *path, size_t limit_mib, size_t *size, struct error *error);
