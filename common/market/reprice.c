#include "common/market/reprice.h"

#include "common/market/limits.h"

const struct key REPRICE_KEYS[] = {
    {KEY("every", key_count, struct reprice, every), .fallback = "1", .limits = {1, ROUND_LIMIT}},
    {KEY("offset", key_count, struct reprice, offset), .fallback = "0", .limits = {0, ROUND_LIMIT}},
    {KEY("probability", key_number, struct reprice, probability), .fallback = "1", PROBABILITY},
    {0},
};
