/* What the page of one run shows, in a report or live. */
#pragma once

#include "market/pages/report/report_data.h"
#include "market/storage/journal/journal.h"

/* The part that does not change while the run is played. */
json_t *run_data_setting(const struct scenario *scenario, const char *command);

/* All of it. `setting` is only read. */
json_t *run_data(const json_t *setting, const struct report_data *report);

/* Writes FOLDER/report.html. */
bool run_data_write_report(const struct journal *journal, const struct report_data *report,
                           struct error *error);
