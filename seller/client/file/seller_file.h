/* A seller's profile as a file. */
#pragma once

#include "seller/policies/profile.h"

/* Over struct seller_profile. */
extern const struct key PROFILE_KEYS[];

/* The arena owns everything that the profile points at. `root` may be the NULL of a failed read. */
bool profile_read(struct seller_profile *profile, const struct node *root, bool needs_connection,
                  struct arena *arena, struct error *error);

const char *profile_write_text(const struct seller_profile *profile, struct arena *arena);

/* The same as a file to hand out. What an earlier release would refuse as a key is in comments. */
const char *profile_write_file(const struct seller_profile *profile, struct arena *arena);

/* Whether such a file, but for its connection, may have changed since it was written. */
bool profile_file_is_edited(const char *text);
