/* A YAML tree as JSON. */
#pragma once

#include "common/base/json.h"
#include "common/config/node.h"

/* A scalar without quotes becomes a number, true or false if it reads as one, and else text. */
json_t *node_to_json(const struct node *node);
