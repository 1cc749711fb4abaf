#include "seller/sales/regression/views.h"

#include <math.h>

struct sales *view_alone(const struct sales *sales, size_t seller, struct arena *arena)
{
    size_t n = sales->sellers.count;
    size_t controls = sales->controls.count;
    size_t effects = sales->effect_count;
    struct sales *view = arena_new(arena, 1, sizeof *view);
    *view = *sales;
    view->sellers = (struct texts){sales->sellers.items + seller, 1};
    view->has_demand += seller;
    view->own = view->count = view->round_limit = 0;
    view->prices = arena_doubles(arena, sales->count);
    view->demands = arena_doubles(arena, sales->count);
    view->costs = arena_doubles(arena, sales->count);
    view->control_values = arena_doubles(arena, sales->count * controls);
    view->effect_levels = arena_new(arena, sales->count * effects, sizeof(uint32_t));
    view->rows = arena_new(arena, sales->count, sizeof(uint32_t));
    view->markets = arena_new(arena, sales->count, sizeof(uint32_t));
    view->rounds = arena_new(arena, sales->count, sizeof(uint32_t));
    for (size_t i = 0, at = seller; i < sales->count; i++, at += n) {
        if (isnan(sales->prices[at]))
            continue;
        size_t to = view->count++;
        view->prices[to] = sales->prices[at];
        view->demands[to] = sales->demands[at];
        view->costs[to] = sales->costs[at];
        view->rows[to] = sales->rows[at];
        view->markets[to] = sales->markets[i];
        view->rounds[to] = sales->rounds[i];
        if (sales->rounds[i] >= view->round_limit)
            view->round_limit = (size_t)sales->rounds[i] + 1;
        for (size_t k = 0; k < controls; k++)
            view->control_values[to * controls + k] = sales->control_values[at * controls + k];
        for (size_t k = 0; k < effects; k++)
            view->effect_levels[to * effects + k] = sales->effect_levels[at * effects + k];
    }
    return view;
}

struct sales *view_logged(const struct sales *sales, size_t seller, const struct family *family,
                          struct arena *arena, struct error *error)
{
    size_t n = sales->sellers.count;
    struct sales *view = arena_new(arena, 1, sizeof *view);
    *view = *sales;
    view->prices = arena_doubles(arena, sales->count * n);
    view->demands = arena_doubles(arena, sales->count * n);
    for (size_t at = 0; at < sales->count * n; at++) {
        bool is_logged = family->is_linear && at % n == seller;
        bool has_price = sales->prices[at] > 0;
        if (!has_price || (is_logged && sales->demands[at] <= 0)) {
            error_set(error, ERROR_INPUT,
                      "row %u: the %s of '%.80s' is %g, which has no logarithm%s", sales->rows[at],
                      has_price ? "demand" : "price", sales->sellers.items[at % n],
                      has_price ? sales->demands[at] : sales->prices[at],
                      has_price ? "; --family poisson fits that curve to zeros too" : "");
            return NULL;
        }
        view->prices[at] = log(sales->prices[at]);
        view->demands[at] = is_logged ? log(sales->demands[at]) : sales->demands[at];
    }
    return view;
}
