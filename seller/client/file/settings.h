/* A run's settings as the market sends them, merged with what the seller has chosen for itself.
 * The market's are data: the only code that the result can name is the seller's own. */
#pragma once

#include "common/wire/message.h"
#include "seller/policies/profile.h"

struct own_settings {
    const struct node *file;   /* NULL for a seller with an invitation */
    const char *path;          /* of the file, beside which its policy lies */
    bool is_edited;            /* the file may not be as the market wrote it */
    const struct node *policy; /* from the command line, or NULL */
    struct connection connection;
    bool has_patience; /* otherwise it takes the market's */
};

struct merged_settings {
    struct seller_profile profile;
    const char *departures; /* as Hello's own_settings */
    const char *note;       /* names what was out of date in the seller's file; NULL if nothing */
};

/* Touches no file and runs no code. The result points into the arena and into `own`. */
bool settings_merge(struct merged_settings *merged, const struct own_settings *own,
                    const struct message *settings, struct arena *arena, struct error *error);
