/* Where the entries' Python finds its modules, which a sandbox must then show. */
#pragma once

#include "common/config/keys.h"

/* Asks that Python. They include what `pip install -e` leads to, and the installation that a
 * virtual environment was copied from. None if there is no Python. */
struct texts python_paths_find(struct arena *arena);
