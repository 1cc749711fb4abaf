#include "market/core/measure/summary.h"

#include "common/base/json_text.h"
#include "market/core/measure/benchmarks.h"

#include <stdio.h>
#include <stdlib.h>

static void put_figures(struct json_writer *out, const struct figure_name *names,
                        const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        (names[i].is_count ? json_write_count : json_write_figure)(out, names[i].text, values[i]);
}

static void put_metrics(struct json_writer *out, struct metric_list metrics)
{
    json_write(out, "metrics", "{");
    for (const struct metric *each = metrics.items; each && each < metrics.items + metrics.count;
         each++) {
        json_write(out, each->name, "{");
        json_write_figure(out, "mean", each->mean);
        json_write_figure(out, "closing", each->closing);
        json_write_end(out, "}");
    }
    json_write_end(out, "}");
}

static void put_seller(struct json_writer *out, const struct seller_figures *seller)
{
    json_write(out, NULL, "{");
    json_write_text(out, "name", seller->name);
    json_write_text(out, "policy", seller->policy);
    put_figures(out, SELLER_FIGURES, seller->of, SELLER_FIGURE_COUNT);
    json_write(out, "response_ms", "{");
    put_figures(out, RESPONSE_FIGURES, seller->response_ms, RESPONSE_FIGURE_COUNT);
    json_write_end(out, "}");
    if (seller->metrics.count)
        put_metrics(out, seller->metrics);
    if (seller->deviation_prices.count)
        json_write_figures(out, "deviation_prices", seller->deviation_prices.values,
                           seller->deviation_prices.count);
    if (seller->errors) {
        json_write_count(out, "errors", (double)seller->errors);
        json_write_count(out, "error_round", (double)seller->error_round);
        json_write_text(out, "error", seller->error);
    }
    json_write_end(out, "}");
}

/* Readers of JSON round numbers past 2^53, so such a seed is given as text. */
static void put_seed(struct json_writer *out, struct seed seed)
{
    bool is_exact = seed.high == 0 && seed.low <= UINT64_C(1) << 53;
    (is_exact ? json_write : json_write_text)(out, "seed", seed_format(seed).text);
}

const char *summary_write_text(const struct figures *figures, const char *title,
                               struct arena *arena)
{
    size_t n = figures->seller_count;
    struct json_writer out = {.arena = arena};
    json_write(&out, NULL, "{");
    if (title)
        json_write_text(&out, "name", title);
    json_write(&out, "finished", figures->is_finished ? "true" : "false");
    put_seed(&out, figures->seed);
    json_write_figures(&out, "nash", figures->nash, n);
    json_write_figures(&out, "monopoly", figures->monopoly, n);
    json_write_text(&out, "leader", figures->leader);
    json_write_figures(&out, "leader_follower", figures->leading, n);
    put_figures(&out, MARKET_FIGURES, figures->of, MARKET_FIGURE_COUNT);
    put_metrics(&out, figures->metrics);
    json_write(&out, "undefined", "{");
    for (size_t i = 0; i < MARKET_FIGURE_COUNT; i++) {
        if (figures->why_null[i])
            json_write_text(&out, MARKET_FIGURES[i].text, figures->why_null[i]);
    }
    json_write_end(&out, "}");
    json_write_text(&out, "digest", figures->digest.text);
    json_write(&out, "sellers", "[");
    for (size_t i = 0; i < n; i++)
        put_seller(&out, &figures->sellers[i]);
    json_write_end(&out, "]}");
    return out.text;
}

struct writing {
    const struct figures *figures;
    const char *title;
    struct arena arena;
    json_t *tree;
};

static bool write_tree(void *context)
{
    struct writing *work = context;
    work->tree = json_loads(summary_write_text(work->figures, work->title, &work->arena), 0, NULL);
    return true;
}

json_t *summary_write(const struct figures *figures, const char *title)
{
    struct writing work = {figures, .title = title};
    struct error ignored;
    memory_guard(write_tree, &work, &ignored);
    arena_free(&work.arena);
    if (!work.tree)
        memory_ran_out();
    return work.tree;
}

/* Returns whether the member is one of these figures. They mostly come in order, so the search
 * starts after the last that was found. */
static bool take_figure(const struct json_reader *member, const struct figure_name *names,
                        double *values, size_t count, size_t *next)
{
    for (size_t tried = 0; tried < count; tried++) {
        size_t i = (*next + tried) % count;
        if (json_read_key_is(member, names[i].text)) {
            values[i] = json_read_figure(member);
            *next = i + 1;
            return true;
        }
    }
    return false;
}

static struct metric_list read_metrics(const struct json_reader *holder, struct arena *arena)
{
    struct metric_list list = {arena_new(arena, json_read_count(holder), sizeof *list.items), 0};
    for (struct json_reader each = {.rest = holder->value}; json_read_next(&each);) {
        struct metric *metric = &list.items[list.count++];
        *metric = (struct metric){arena_text(arena, each.key, each.key_length), NAN, NAN};
        for (struct json_reader part = {.rest = each.value}; json_read_next(&part);)
            *(json_read_key_is(&part, "mean") ? &metric->mean : &metric->closing) =
                json_read_figure(&part);
    }
    return list;
}

static struct numbers read_numbers(const struct json_reader *holder, struct arena *arena)
{
    struct numbers numbers = {arena_doubles(arena, json_read_count(holder)), 0};
    for (struct json_reader each = {.rest = holder->value}; json_read_next(&each);)
        numbers.values[numbers.count++] = json_read_figure(&each);
    return numbers;
}

static void take_sellers_member(struct seller_figures *seller, const struct json_reader *member,
                                struct arena *arena)
{
    if (json_read_key_is(member, "name"))
        seller->name = json_read_text(member, arena);
    else if (json_read_key_is(member, "policy"))
        seller->policy = json_read_text(member, arena);
    else if (json_read_key_is(member, "error"))
        seller->error = json_read_text(member, arena);
    else if (json_read_key_is(member, "errors"))
        seller->errors = strtoll(member->value, NULL, 10);
    else if (json_read_key_is(member, "error_round"))
        seller->error_round = strtoll(member->value, NULL, 10);
    else if (json_read_key_is(member, "metrics"))
        seller->metrics = read_metrics(member, arena);
    else if (json_read_key_is(member, "deviation_prices"))
        seller->deviation_prices = read_numbers(member, arena);
}

static struct seller_figures read_seller(const char *object, struct arena *arena)
{
    struct seller_figures seller = {.name = "", .policy = "", .error = ""};
    for (size_t i = 0; i < SELLER_FIGURE_COUNT; i++)
        seller.of[i] = NAN;
    size_t next = 0;
    for (struct json_reader member = {.rest = object}; json_read_next(&member);) {
        if (!take_figure(&member, SELLER_FIGURES, seller.of, SELLER_FIGURE_COUNT, &next))
            take_sellers_member(&seller, &member, arena);
    }
    /* The first release stored a firm's profit gain even where it has no meaning. */
    if (!profit_gain_is_defined(seller.of[SELLER_NASH_PROFIT], seller.of[SELLER_MONOPOLY_PROFIT]))
        seller.of[SELLER_PROFIT_GAIN] = NAN;
    return seller;
}

static void read_sellers(struct figures *figures, const char *list, struct arena *arena)
{
    size_t capacity = 0;
    figures->sellers = NULL;
    figures->seller_count = 0;
    for (struct json_reader each = {.rest = list}; json_read_next(&each);) {
        figures->sellers = arena_grow(arena, figures->sellers, figures->seller_count, &capacity,
                                      sizeof *figures->sellers);
        figures->sellers[figures->seller_count++] = read_seller(each.value, arena);
    }
}

static void take_member(struct figures *figures, const struct json_reader *member,
                        struct arena *arena)
{
    struct error ignored;
    if (json_read_key_is(member, "seed") && *member->value == '"')
        seed_parse(json_read_text(member, arena), &figures->seed, &ignored);
    else if (json_read_key_is(member, "seed"))
        figures->seed.low = strtoull(member->value, NULL, 10);
    else if (json_read_key_is(member, "finished"))
        figures->is_finished = *member->value == 't';
    else if (json_read_key_is(member, "digest"))
        snprintf(figures->digest.text, sizeof figures->digest.text, "%s",
                 json_read_text(member, arena));
    else if (json_read_key_is(member, "metrics"))
        figures->metrics = read_metrics(member, arena);
    else if (json_read_key_is(member, "sellers"))
        read_sellers(figures, member->value, arena);
}

struct figures summary_read(const char *text, struct arena *arena)
{
    struct figures figures = {0};
    for (size_t i = 0; i < MARKET_FIGURE_COUNT; i++)
        figures.of[i] = NAN;
    size_t next = 0;
    for (struct json_reader member = {.rest = text}; json_read_next(&member);) {
        if (!take_figure(&member, MARKET_FIGURES, figures.of, MARKET_FIGURE_COUNT, &next))
            take_member(&figures, &member, arena);
    }
    return figures;
}
