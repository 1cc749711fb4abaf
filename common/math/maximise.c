#include "common/math/maximise.h"

#include <math.h>

/* The budget ends the search where overflow has made the bounds meaningless. */
enum {
    SPLIT_BUDGET = 400,
    NEWTON_LIMIT = 60
};

struct search {
    const struct objective *objective;
    struct sample best;
    int splits_left;
};

static void probe(struct search *search, double x, struct sample *sample)
{
    sample->x = x;
    search->objective->evaluate(search->objective->context, sample);
    if (sample->value > search->best.value)
        search->best = *sample;
}

/* Where the slope crosses zero, by Hermite's cubic for x as a function of the slope. */
static double first_guess(const struct sample *left, const struct sample *right)
{
    struct range piece = {left->x, right->x};
    double fall = left->slope - right->slope;
    double share = left->slope / fall;
    double chord = -fall / (right->x - left->x);
    double bow =
        (1 - share) * (chord / left->curvature - 1) - share * (chord / right->curvature - 1);
    double bowed = share + share * (1 - share) * bow;
    return range_at(piece, bowed > 0 && bowed < 1 ? bowed : share);
}

/* Finds where the slope crosses zero in a concave piece, if it does. */
static void climb(struct search *search, const struct sample *left, const struct sample *right)
{
    if (!(left->slope > 0 && right->slope < 0))
        return;
    struct range bracket = {left->x, right->x};
    double close_enough = 1e-5 * (right->x - left->x);
    double x = first_guess(left, right);
    struct sample sample;
    for (int i = 0; i < NEWTON_LIMIT; i++) {
        probe(search, x, &sample);
        double step = -sample.slope / sample.curvature;
        if (fabs(step) <= close_enough) {
            sample.x = range_clamp(bracket, x + step); /* this step errs by its square */
            sample.value += 0.5 * step * sample.slope;
            break;
        }
        if (sample.slope > 0)
            bracket.low = x;
        else
            bracket.high = x;
        x = range_holds(bracket, x + step) ? x + step : range_at(bracket, 0.5);
    }
    /* Values this near a peak differ only by rounding, so the last step is the one to trust. */
    if (sample.value >= search->best.value - 1e-14 * fabs(search->best.value))
        search->best = sample;
}

/* The most that a function can reach between two samples if its curvature is at least -sag. */
static double ceiling(const struct sample *left, const struct sample *right, double sag)
{
    double width = right->x - left->x;
    double bulge = 0.5 * sag * width * width;
    double rise = fabs(right->value - left->value);
    double top = greatest(left->value, right->value);
    return bulge <= rise ? top : top + 0.25 * (bulge - rise) * (1 - rise / bulge);
}

static void explore(struct search *search, const struct sample *left, const struct sample *right)
{
    struct range curvature = search->objective->curvature(search->objective->context, left, right);
    double to_beat = search->best.value + 1e-13 * fabs(search->best.value);
    if (ceiling(left, right, -curvature.low) <= to_beat)
        return;
    if (curvature.high <= 0) {
        climb(search, left, right);
        return;
    }
    if (search->splits_left-- <= 0)
        return;
    struct sample middle;
    probe(search, 0.5 * (left->x + right->x), &middle);
    if (middle.slope > 0) {
        explore(search, &middle, right);
        explore(search, left, &middle);
    } else {
        explore(search, left, &middle);
        explore(search, &middle, right);
    }
}

struct sample maximise(const struct objective *objective, const struct cuts *cuts)
{
    struct sample samples[CUT_LIMIT];
    samples[0] = (struct sample){0};
    size_t top = 0;
    for (size_t i = 0; i < cuts->count; i++) {
        samples[i].x = cuts->at[i];
        objective->evaluate(objective->context, &samples[i]);
    }
    for (size_t i = 1; i < cuts->count; i++)
        top = samples[i].value > samples[top].value ? i : top;
    struct search search = {objective, samples[top], SPLIT_BUDGET};

    /* The piece uphill of the best sample most likely holds the peak, which rules out the rest. */
    bool is_to_the_left = top + 1 == cuts->count || (top > 0 && samples[top].slope < 0);
    size_t first = top - is_to_the_left;
    explore(&search, &samples[first], &samples[first + 1]);
    for (size_t i = 0; i + 1 < cuts->count; i++) {
        if (i != first)
            explore(&search, &samples[i], &samples[i + 1]);
    }
    return search.best;
}
