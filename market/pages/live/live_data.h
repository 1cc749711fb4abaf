/* What the live view shows beyond a report: where play stands, and who is there over what link. */
#pragma once

#include "market/pages/live/mirror.h"

json_t *live_data(const struct mirror_view *view, bool has_controls);
