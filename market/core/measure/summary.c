#include "market/core/measure/summary.h"

#include <math.h>

/* Readers of JSON round numbers past 2^53, so such a seed is given as text. */
static json_t *seed_to_json(struct seed seed)
{
    if (seed.high == 0 && seed.low <= UINT64_C(1) << 53)
        return json_integer((json_int_t)seed.low);
    return json_string(seed_format(seed).text);
}

static json_t *responses_to_json(const struct histogram *responses)
{
    json_t *object = json_object();
    json_put_figure(object, "p50", histogram_percentile(responses, 50));
    json_put_figure(object, "p90", histogram_percentile(responses, 90));
    json_put_figure(object, "p99", histogram_percentile(responses, 99));
    json_put_figure(object, "max", histogram_percentile(responses, 100));
    return object;
}

void summary_put_poles(json_t *seller, const struct poles *poles, size_t seat)
{
    json_put_figure(seller, "nash_profit", poles->nash ? poles->nash_payoffs[seat] : NAN);
    json_put_figure(seller, "monopoly_profit", poles->monopoly_payoffs[seat]);
}

static json_t *seller_to_json(const struct tally *tally, size_t seat)
{
    const struct seller_totals *totals = &tally->now.sellers[seat];
    double rounds = (double)later(tally->now.round, 0);
    json_t *seller = json_pack("{s:s, s:s}", "name", tally->scenario->names.items[seat], "policy",
                               seat_policy_name(&tally->scenario->seats[seat]));
    json_put_figure(seller, "revenue", totals->revenue);
    json_put_figure(seller, "profit", totals->profit);
    json_put_figure(seller, "regret", totals->regret);
    json_put_figure(seller, "regret_share", totals_regret_share(totals));
    json_put_figure(seller, "growth_exponent", tally_growth_exponent(tally, seat));
    json_put_figure(seller, "mean_price", totals->price / rounds);
    summary_put_poles(seller, &tally->window.poles, seat);
    json_put_figure(seller, "profit_gain",
                    closing_window_profit_gain(&tally->window, seat, seat + 1));
    json_object_set_new(seller, "missed_rounds", json_integer(totals->missed));
    json_object_set_new(seller, "rejected_prices", json_integer(totals->rejected));
    json_put_figure(seller, "mean_information_age", (double)totals->information_age / rounds);
    json_object_set_new(seller, "response_ms", responses_to_json(&tally->responses[seat]));
    return seller;
}

json_t *summary_of_rounds(const struct tally *tally)
{
    const struct scenario *scenario = tally->scenario;
    int64_t rounds = later(tally->now.round, 0);
    struct seller_totals all = tally_totals(tally, &tally->now, ALL_SELLERS);
    json_t *summary = json_pack("{s:s, s:I, s:b, s:o, s:o}", "name", scenario->title, "rounds",
                                (json_int_t)rounds, "finished", tally->is_complete, "seed",
                                seed_to_json(scenario->seed), "nash",
                                json_figures(tally->nash, scenario->seat_count));
    json_object_set_new(summary, "monopoly",
                        json_figures(tally->window.poles.monopoly, scenario->seat_count));
    json_put_figure(summary, "profit_gain",
                    closing_window_profit_gain(&tally->window, 0, scenario->seat_count));
    json_put_figure(summary, "mean_squared_distance", tally->now.squared_distance / (double)rounds);
    json_put_figure(summary, "regret_share", totals_regret_share(&all));
    json_put_figure(summary, "growth_exponent", tally_growth_exponent(tally, ALL_SELLERS));
    json_put_figure(summary, "missed_share",
                    (double)all.missed / ((double)rounds * (double)scenario->seat_count));
    json_put_figure(summary, "duration_seconds", tally->time / SECOND);
    json_object_set_new(summary, "digest", json_string(tally_digest(tally).text));
    json_t *sellers = json_array();
    for (size_t i = 0; i < scenario->seat_count; i++)
        json_array_append_new(sellers, seller_to_json(tally, i));
    json_object_set_new(summary, "sellers", sellers);
    return summary;
}
