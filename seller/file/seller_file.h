/* A seller's profile as a file. */
#pragma once

#include "seller/policy/profile.h"

/* Over struct seller_profile. */
extern const struct key PROFILE_KEYS[];

/* The arena owns everything that the profile points at. `root` may be the NULL of a failed read. */
bool profile_read(struct seller_profile *profile, const struct node *root, bool needs_connection,
                  struct arena *arena, struct error *error);

const char *profile_write_text(const struct seller_profile *profile, struct arena *arena);
