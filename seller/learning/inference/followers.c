#include "seller/learning/inference/followers.h"

#include "common/math/range.h"
#include "common/math/vector.h"

/* A score gains 1 for a move that was followed, and loses for each sign to the contrary. */
static const struct range SCORES = {-1, 12};
#define CONVINCING 4
#define SUSPICIOUS 1 /* and a move of a few ticks can raise it no further */

struct followers followers_new(size_t seller_count, size_t own, double tick, size_t width,
                               struct arena *arena)
{
    return (struct followers){seller_count,
                              own,
                              tick,
                              width,
                              arena_doubles(arena, FOLLOWERS_ROUNDS * seller_count * width),
                              .scores = arena_doubles(arena, seller_count * width)};
}

static double *prices_of(const struct followers *followers, int64_t round)
{
    return followers->recent +
           (size_t)(round % FOLLOWERS_ROUNDS) * followers->seller_count * followers->width;
}

void followers_note(struct followers *followers, const double *prices)
{
    vector_copy(followers->seller_count * followers->width,
                prices_of(followers, followers->noted++), prices);
}

static double price_ago(const struct followers *followers, size_t lane, size_t seller, int64_t ago)
{
    return prices_of(followers, followers->noted - 1 - ago)[seller * followers->width + lane];
}

/* A repricer keeps its gap, as an amount or as a share. */
static double evidence_of(const struct followers *followers, size_t lane, size_t rival,
                          double score)
{
    double own = price_ago(followers, lane, followers->own, 1);
    double own_before = price_ago(followers, lane, followers->own, 2);
    double answer = price_ago(followers, lane, rival, 0);
    double answer_before = price_ago(followers, lane, rival, 1);
    double move = own - own_before;
    if (answer > own || answer < 0.75 * own)
        return -1;
    if (fabs(move) <= 1e-6 * own || own_before <= 0 || answer_before > own_before)
        return 0;
    if (fabs(move) <= 3 * followers->tick)
        return fabs(answer - answer_before - move) <= 0.1 * fabs(move)
                   ? greatest(SUSPICIOUS - score, 0)
                   : 0;
    double miss =
        least(fabs(answer - answer_before - move), fabs(answer - answer_before * own / own_before));
    return miss <= 1.01 * followers->tick + 1e-9 * fabs(move) ? 1 : -2;
}

bool followers_review(struct followers *followers, size_t lane, double *follows)
{
    bool is_in_doubt = false;
    for (size_t j = 0; followers->noted >= FOLLOWERS_ROUNDS && j < followers->seller_count; j++) {
        double *score = &followers->scores[lane * followers->seller_count + j];
        if (j != followers->own)
            *score = range_clamp(SCORES, *score + evidence_of(followers, lane, j, *score));
        follows[j] = *score >= CONVINCING;
        is_in_doubt |= *score >= SUSPICIOUS && *score < CONVINCING;
    }
    return is_in_doubt;
}
