/* Fills a page of history, for a seller that is catching up, from the rounds that were kept. */
#pragma once

#include "common/wire/message.h"
#include "market/core/game/game.h"
#include "market/core/nature/archive.h"

/* `page` comes with its first round and its counts of demands and prices. It then points into
 * `room`, which has PAGE_VALUES numbers. */
bool history_page_fill(struct message *page, size_t seat, const struct game *game,
                       const struct archive *archive, double *room, struct error *error);
