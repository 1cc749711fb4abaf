/* An entrant's own rounds, in its games of the first seed. They hold no rival's demand. */
#pragma once

#include "common/base/json.h"
#include "market/studies/sweep/results.h"

/* Joins them into the file `path`, and gives the last rounds of each game for a page. If the
 * contest in `folder` has kept none, there is no file, and the list is empty. NULL after an error.
 */
json_t *entrant_rounds_write(const char *folder, const char *path,
                             const struct standings *standings, const struct standing *own,
                             struct arena *arena, struct error *error);
