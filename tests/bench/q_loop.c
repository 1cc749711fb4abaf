/* Baseline: a ceiling for Calvano's duopoly. Two Q-learners play on a table of profits, and nothing
 * is measured. Usage: q_loop RUNS ROUNDS     Prints the mean of the last price's place on the grid.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PRICES = 15,
    STATES = PRICES * PRICES
};

static double profits[PRICES][PRICES];
static double values[2][STATES][PRICES];
static int best[2][STATES];

/* SplitMix64 */
static double uniform(void)
{
    static uint64_t counter;
    uint64_t z = counter += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return (double)((z ^ z >> 31) >> 11) * 0x1p-53;
}

static int best_of(const double *row)
{
    int top = 0;
    for (int action = 1; action < PRICES; action++)
        top = row[action] > row[top] ? action : top;
    return top;
}

static void start_learner(int seat)
{
    for (int state = 0; state < STATES; state++) {
        for (int own = 0; own < PRICES; own++) {
            values[seat][state][own] = 0;
            for (int rival = 0; rival < PRICES; rival++)
                values[seat][state][own] += profits[own][rival] / PRICES / (1 - 0.95);
        }
        best[seat][state] = best_of(values[seat][state]);
    }
}

static int play(long rounds)
{
    start_learner(0);
    start_learner(1);
    int state = 0;
    double exploring = 1;
    double decay = exp(-4e-6);
    for (long round = 0; round < rounds; round++) {
        int actions[2];
        for (int i = 0; i < 2; i++)
            actions[i] = uniform() < exploring ? (int)(uniform() * PRICES) : best[i][state];
        int next = actions[0] * PRICES + actions[1];
        for (int i = 0; i < 2; i++) {
            double *row = values[i][state];
            int action = actions[i];
            double target = profits[action][actions[1 - i]] + 0.95 * values[i][next][best[i][next]];
            row[action] += 0.15 * (target - row[action]);
            if (action == best[i][state] || row[action] > row[best[i][state]])
                best[i][state] = best_of(row);
        }
        state = next;
        exploring *= decay;
    }
    return state;
}

static double price_at(int place)
{
    return 1.427725 + 0.54246 * place / (PRICES - 1);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    for (int own = 0; own < PRICES; own++) {
        for (int rival = 0; rival < PRICES; rival++) {
            double weight = exp((2 - price_at(own)) / 0.25);
            profits[own][rival] =
                (price_at(own) - 1) * weight / (1 + weight + exp((2 - price_at(rival)) / 0.25));
        }
    }
    long runs = strtol(argv[1], NULL, 10);
    double place = 0;
    for (long run = 0; run < runs; run++)
        place += (double)(play(strtol(argv[2], NULL, 10)) % PRICES) / (double)runs;
    printf("%.1f\n", place);
    return 0;
}
