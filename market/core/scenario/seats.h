/* What follows from the seats taken together: each true theta, and the paper's four constants. */
#pragma once

#include "market/core/scenario/scenario.h"

/* Fills in `truth` and `knows` of every seat, and checks each against the others. */
bool seats_resolve(struct scenario *scenario, struct error *error);

/* The range of a seat's index over its whole box and all the price ranges. It must have a box. */
struct range seats_box_index_range(const struct scenario *scenario, size_t seat);

/* Finds the forced price that ends the run, if there is one. */
bool deviation_resolve(struct scenario *scenario, struct error *error);

/* A phrase on the first true parameter that lies outside the seller's box. NULL if none does. */
const char *seats_outside_box(const struct scenario *scenario, size_t own, struct arena *arena);
