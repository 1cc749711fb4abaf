/* Files that the build turns into strings; market/CMakeLists.txt says which. */
#pragma once

extern const char EMBEDDED_DEFAULT_SCENARIO[];
extern const char EMBEDDED_JOURNAL_SCHEMA[];
extern const char EMBEDDED_SWEEP_SCHEMA[];

extern const char EMBEDDED_PAGE_HTML[];
extern const char EMBEDDED_CHART_JS[];
extern const char EMBEDDED_WIDGETS_JS[];
extern const char EMBEDDED_CHARTS_JS[];
extern const char EMBEDDED_RUN_JS[];
extern const char EMBEDDED_SWEEP_JS[];
extern const char EMBEDDED_MAIN_JS[];
