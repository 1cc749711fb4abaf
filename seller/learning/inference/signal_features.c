#include "seller/learning/inference/signal_features.h"

#include "common/base/clock.h"

size_t signal_features_count(const struct signals *shown)
{
    size_t count = 0;
    for (size_t k = 0; k < shown->count; k++)
        count += shown->items[k].timing == SIGNAL_BEFORE_PRICING
                     ? signal_size(shown, &shown->items[k])
                     : 0;
    return count;
}

struct signal_features signal_features_new(const struct signals *shown, size_t seat,
                                           struct arena *arena)
{
    struct signal_features features = {
        arena_new(arena, signal_features_count(shown), sizeof *features.items), 0, 0};
    for (const struct signal *each = shown->items; each && each < shown->items + shown->count;
         each++) {
        for (size_t j = 0; each->timing == SIGNAL_BEFORE_PRICING && j < signal_size(shown, each);
             j++)
            features.items[features.count++] = (struct signal_feature){
                each->offset + j,
                .can_lag = each->visibility == SIGNAL_PUBLIC && !(each->is_by_seat && j == seat)};
    }
    return features;
}

void signal_features_observe(struct signal_features *features, const double *signals,
                             double *values)
{
    for (size_t k = 0; k < features->count; k++) {
        struct signal_feature *feature = &features->items[k];
        values[k] = signals[feature->place];
        feature->origin = features->rounds == 0 ? values[k] : feature->origin;
        double distance = values[k] - feature->origin;
        feature->sum += distance;
        feature->squares += distance * distance;
        feature->products += distance * feature->last;
        feature->last = distance;
    }
    features->rounds++;
}

static double mean_of(const struct signal_features *features, double sum)
{
    return sum / (double)later(features->rounds, 1);
}

static double variance_of(const struct signal_features *features, size_t k)
{
    double mean = mean_of(features, features->items[k].sum);
    return greatest(mean_of(features, features->items[k].squares) - mean * mean, 0);
}

double signal_features_mean(const struct signal_features *features, size_t k)
{
    return features->items[k].origin + mean_of(features, features->items[k].sum);
}

void signal_features_expect(const struct signal_features *features, int64_t round,
                            const double *signals, double *values)
{
    for (size_t k = 0; k < features->count; k++) {
        const struct signal_feature *feature = &features->items[k];
        values[k] = signals[feature->place];
        if (round <= features->rounds || !feature->can_lag || variance_of(features, k) == 0)
            continue;
        double mean = mean_of(features, feature->sum);
        double lasting = range_clamp((struct range){-1, 1},
                                     (mean_of(features, feature->products) - mean * mean) /
                                         variance_of(features, k));
        double kept = 1;
        for (int64_t lag = round - features->rounds; lag > 0; lag /= 2, lasting *= lasting)
            kept *= lag % 2 ? lasting : 1;
        values[k] += (1 - kept) * (signal_features_mean(features, k) - values[k]);
    }
}

double signal_features_spread(const struct signal_features *features, size_t k)
{
    double size = fabs(features->items[k].origin);
    double spread = sqrt(variance_of(features, k) +
                         size * size / (double)(1 + features->rounds * features->rounds));
    return spread > 0 ? spread : 1;
}
