/* Files that the build turns into strings; market/CMakeLists.txt says which. */
#pragma once

extern const char EMBEDDED_DEFAULT_SCENARIO[];
extern const char EMBEDDED_JOURNAL_SCHEMA[];
extern const char EMBEDDED_SWEEP_SCHEMA[];
