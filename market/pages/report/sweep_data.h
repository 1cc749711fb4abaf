/* What the page of a sweep shows. */
#pragma once

#include "market/studies/sweep/results.h"

/* Writes FOLDER/report.html. */
bool sweep_data_write_report(const char *folder, const struct results *results,
                             struct error *error);
