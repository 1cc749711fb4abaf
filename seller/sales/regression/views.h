/* Sales as one model sees them. A view shares what it can with the sales that it is made from. */
#pragma once

#include "seller/sales/reader/sales.h"

/* One seller's, in the rounds in which it has a price. It is the view's only seller. */
struct sales *view_alone(const struct sales *sales, size_t seller, struct arena *arena);

/* For constant elasticity, with the logarithms of the prices. Under the linear family `seller`'s
 * demand is logged too, and under Poisson its link does that. NULL, with an error that names the
 * row, if some number has no logarithm. */
struct sales *view_logged(const struct sales *sales, size_t seller, const struct family *family,
                          struct arena *arena, struct error *error);
