/* Confines a program with bubblewrap. It sees the system's software and its own files, all
 * read-only or as copies. It has no network, and sees no other process. */
#pragma once

#include "market/drivers/launcher/command.h"

struct sandbox {
    const char *program;       /* bwrap */
    struct texts shared;       /* further paths to show */
    struct texts python_paths; /* likewise, to a Python policy */
    const char *scenario_path; /* these three are never shown */
    struct texts model_files;
    const char *run_folder;
    bool can_limit_scratch; /* the size of the folders that may be written to */
};

/* What one confined program has of its own. */
struct sandbox_view {
    const struct external_policy *policy; /* if it runs an external one */
    const char *home;     /* a folder whose contents it sees, and may add to; or NULL */
    const char *only;     /* if this is set, the one file of its home that it sees */
    struct texts secrets; /* further paths that it must not see, but for its own */
    struct texts named;   /* words of its command; it sees those that are files */
    struct texts files;   /* what it sees in any case */
    const char *folder;   /* that it starts in */
    size_t scratch_bytes; /* for each folder that it may write to; 0 for no limit */
};

/* Finds bubblewrap and checks that it works here. `asker` names what needs it. */
bool sandbox_check(struct sandbox *sandbox, const char *asker, struct arena *arena,
                   struct error *error);

/* Replaces a command by one that runs it confined. Its first `preamble` words only set limits. */
void sandbox_wrap(const struct sandbox *sandbox, const struct sandbox_view *sandbox_view,
                  struct command *command, size_t preamble, struct arena *arena);
