#include "market/core/measure/monopoly.h"

#include "common/math/peak.h"
#include "common/math/vector.h"
#include "market/core/measure/newton.h"
#include "market/core/nature/numerical.h"

enum {
    TUNING_LIMIT = 8 /* sellers */
};

struct point {
    double *prices;
    double *gradient;
    double value;
};

static struct range range_of(const struct nature *nature, size_t seat)
{
    return nature->scenario->seats[seat].config.price;
}

static void evaluate(const struct nature *nature, struct point *point)
{
    const struct scenario *scenario = nature->scenario;
    point->value = 0;
    vector_clear(scenario->seat_count, point->gradient);
    for (size_t i = 0; i < scenario->seat_count; i++) {
        struct link_value link =
            scenario->seats[i].demand.family->link(nature_index(nature, i, point->prices));
        double margin = point->prices[i] - scenario->seats[i].config.cost;
        point->value += margin * link.mean;
        point->gradient[i] += link.mean;
        nature->index->add_gradient(scenario, nature->truths, i, point->prices, margin * link.slope,
                                    point->gradient);
    }
}

/* Takes a step of this length along the gradient, with each range scaled to a width of 1. Returns
 * the squared distance moved, on that scale. */
static double step(const struct nature *nature, const struct point *from, struct point *to,
                   double length)
{
    double moved = 0;
    for (size_t i = 0; i < nature->scenario->seat_count; i++) {
        struct range range = range_of(nature, i);
        double width = range.high - range.low;
        to->prices[i] =
            range_clamp(range, from->prices[i] + length * width * width * from->gradient[i]);
        double share = (to->prices[i] - from->prices[i]) / width;
        moved += share * share;
    }
    evaluate(nature, to);
    return moved;
}

/* Projected gradient ascent with Barzilai and Borwein's step lengths. Their speed comes from steps
 * that lose ground for a while, so only one that falls below an earlier value is cut back. */
static void climb(const struct nature *nature, struct point *here, struct point *next)
{
    enum {
        MEMORY = 10
    };
    size_t n = nature->scenario->seat_count;
    evaluate(nature, here);
    double length = 0.1 / (fabs(here->value) + 1e-100);
    double to_keep = here->value;
    double lowest_lately = here->value;
    for (size_t i = 1; i <= (n <= 64 ? 2000U : 60U); i++) {
        double moved = step(nature, here, next, length);
        if (moved < 1e-26)
            return;
        if (!(next->value >= to_keep - 1e-13 * fabs(to_keep))) {
            length /= 4;
            continue;
        }
        double bend = 0;
        for (size_t j = 0; j < n; j++)
            bend += (next->prices[j] - here->prices[j]) * (here->gradient[j] - next->gradient[j]);
        length = bend > 0 ? moved / bend : least(4 * length, 1e200);
        struct point left = *here;
        *here = *next;
        *next = left;
        lowest_lately = least(lowest_lately, here->value);
        if (i % MEMORY == 0) {
            to_keep = lowest_lately;
            lowest_lately = here->value;
        }
    }
}

static double *best_of_climbs(const struct nature *nature, const double *nash, struct arena *arena)
{
    static const double EVEN_STARTS[] = {0.5, 1, 0};
    size_t n = nature->scenario->seat_count;
    struct point here = {arena_doubles(arena, n), arena_doubles(arena, n), 0};
    struct point next = {arena_doubles(arena, n), arena_doubles(arena, n), 0};
    double *best = arena_doubles(arena, n);
    double best_value = -INFINITY;
    size_t starts = n <= 64 ? 4 + 4 * (n < 12 ? n : 12) : 3;
    for (size_t start = 0; start < starts; start++) {
        for (size_t i = 0; i < n; i++) {
            double share = start > 0 && start <= COUNT_OF(EVEN_STARTS)
                               ? EVEN_STARTS[start - 1]
                               : random_uniform((struct seed){0}, RANDOM_SEARCH, i, (int64_t)start);
            here.prices[i] = start == 0 && nash ? nash[i] : range_at(range_of(nature, i), share);
        }
        climb(nature, &here, &next);
        if (start == 0 || here.value > best_value + 1e-12 * fabs(best_value)) {
            best_value = here.value;
            vector_copy(n, best, here.prices);
        }
    }
    return best;
}

/* On ticks, and where demand is not smooth, one price is moved at a time, or all as one. */
struct tuning {
    const struct nature *nature;
    double *prices;
    size_t seat; /* or ALL_SEATS */
};

static double joint_payoff(void *context, double price)
{
    struct tuning *tuning = context;
    const struct scenario *scenario = tuning->nature->scenario;
    for (size_t i = 0; i < scenario->seat_count; i++) {
        if (tuning->seat == i || tuning->seat == ALL_SEATS)
            tuning->prices[i] = range_clamp(scenario->seats[i].prices, price);
    }
    double payoffs[SELLER_LIMIT];
    nature_payoffs(tuning->nature, tuning->prices, payoffs);
    double total = 0;
    for (size_t i = 0; i < scenario->seat_count; i++)
        total += payoffs[i];
    return total;
}

/* One price at a time is slow to climb a ridge, which Newton's method leaps. Returns the joint
 * payoff, which was `value`. */
static double polish(struct tuning *tuning, double value)
{
    size_t n = tuning->nature->scenario->seat_count;
    double prices[NEWTON_SEAT_LIMIT];
    if (!tuning->nature->numerical || n > NEWTON_SEAT_LIMIT)
        return value;
    memcpy(prices, tuning->prices, n * sizeof *prices);
    if (!newton_solve(tuning->nature, OF_JOINT_PAYOFF, prices))
        return value;
    double polished = joint_payoff(&(struct tuning){tuning->nature, prices, 0}, prices[0]);
    if (polished < value - 1e-13 * fabs(value))
        return value;
    memcpy(tuning->prices, prices, n * sizeof *prices);
    return polished;
}

static double tune(struct tuning *tuning, size_t seat, struct range range)
{
    tuning->seat = seat;
    if (tuning->nature->numerical)
        return joint_payoff(tuning,
                            numerical_joint_best(tuning->nature, tuning->prices, seat, range));
    return joint_payoff(tuning, peak_find((struct objective){joint_payoff, tuning}, range,
                                          tuning->nature->scenario->tick));
}

/* Takes the moves that gain, from the seat `first` on. Returns the joint payoff. */
static double tune_each(struct tuning *tuning, size_t first)
{
    const struct scenario *scenario = tuning->nature->scenario;
    size_t n = scenario->seat_count;
    tuning->seat = 0;
    double value = joint_payoff(tuning, tuning->prices[0]);
    bool can_tune = n <= TUNING_LIMIT || tuning->nature->numerical;
    for (size_t turn = 0, idle = 0; can_tune && idle < n && turn < 20 * n; turn++, idle++) {
        if (turn % n == 0 && turn > 0)
            value = polish(tuning, value);
        size_t seat = (first + turn) % n;
        double before = tuning->prices[seat];
        double tuned = tune(tuning, seat, scenario->seats[seat].prices);
        if (tuned > value + 1e-12 * fabs(value)) {
            value = tuned;
            idle = 0;
        } else {
            tuning->prices[seat] = before;
        }
    }
    return polish(tuning, value);
}

/* The starts are the best common price, and then each seller alone beneath the others' highest. */
static double *best_of_tunings(const struct nature *nature, struct arena *arena)
{
    size_t n = nature->scenario->seat_count;
    struct tuning best = {nature, arena_doubles(arena, n), ALL_SEATS};
    struct range all = RANGE_EMPTY;
    for (size_t i = 0; i < n; i++)
        all = range_with(range_with(all, nature->scenario->seats[i].prices.low),
                         nature->scenario->seats[i].prices.high);
    joint_payoff(&best, all.high); /* a search starts from prices in range */
    tune(&best, ALL_SEATS, all);
    double best_value = tune_each(&best, 0);
    for (size_t first = 0; n <= TUNING_LIMIT && first < n; first++) {
        struct tuning other = {nature, arena_doubles(arena, n), ALL_SEATS};
        joint_payoff(&other, all.high);
        double value = tune_each(&other, first);
        if (value > best_value + 1e-12 * fabs(best_value)) {
            best_value = value;
            best = other;
        }
    }
    return best.prices;
}

void monopoly_follow(const struct nature *nature, double *prices, double *work)
{
    size_t n = nature->scenario->seat_count;
    if (nature->numerical) {
        struct tuning tuning = {nature, prices, 0};
        double value = polish(&tuning, -INFINITY);
        if (!(numerical_joint_ceiling(nature, prices) - value <= 1e-9 * fabs(value)) ||
            isinf(value))
            tune_each(&tuning, 0);
        return;
    }
    struct point here = {prices, work, 0};
    climb(nature, &here, &(struct point){work + n, work + 2 * n, 0});
    memmove(prices, here.prices, n * sizeof *prices);
}

double *monopoly_prices(const struct nature *nature, const double *nash, struct arena *arena)
{
    const struct scenario *scenario = nature->scenario;
    if (!scenario->traits.is_smooth)
        return best_of_tunings(nature, arena);
    double *prices = best_of_climbs(nature, nash, arena);
    if (scenario->tick.size > 0) {
        for (size_t i = 0; i < scenario->seat_count; i++)
            prices[i] = tick_snap(scenario->tick, scenario->seats[i].prices, prices[i]);
        tune_each(&(struct tuning){nature, prices, 0}, 0);
    }
    return prices;
}
