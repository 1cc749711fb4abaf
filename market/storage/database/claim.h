/* Keeps a second writer out of a run's or a sweep's folder, also from another machine. A claim ends
 * with the process. */
#pragma once

#include "common/base/error.h"

/* A zeroed claim holds nothing. */
struct claim {
    bool is_held;
    int folder;
    int file;
};

/* Makes the folder and an empty database if need be. Refuses a file system without locks. Call it
 * before SQLite opens the file, and claim_release whatever the result, after SQLite has closed it.
 */
bool claim_take(struct claim *claim, const char *folder, const char *database, struct error *error);
void claim_release(struct claim *claim);
