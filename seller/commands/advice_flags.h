/* The flags of `seller advise`, and the settings that they and the sales give. */
#pragma once

#include "seller/policies/profile.h"
#include "seller/sales/advice/advice.h"

extern const struct cli_flag ADVICE_FLAGS[];

/* `seller` is NULL without a seller's file. With one, its range and cost yield to the flags. */
bool advice_take_config(struct advice_config *config, const struct sales *sales,
                        struct seller_profile *seller, const struct cli_call *call,
                        struct arena *arena, struct error *error);
