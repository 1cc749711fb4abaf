CREATE TABLE run (
    name TEXT NOT NULL,
    rounds INTEGER NOT NULL,       -- T: rounds 0 to T are to be played
    seller_count INTEGER NOT NULL,
    seed TEXT NOT NULL,            -- in decimal; it may have 128 bits
    finished INTEGER NOT NULL,
    scenario TEXT NOT NULL,        -- YAML, with every default and override resolved
    scenario_path TEXT NOT NULL,   -- of the file that it came from
    id TEXT NOT NULL,              -- of a served run; empty for a local one
    command TEXT NOT NULL,         -- that repeats the run
    release TEXT NOT NULL,
    started TEXT NOT NULL          -- UTC
);

CREATE TABLE sellers (
    seat INTEGER PRIMARY KEY,      -- the place in the price vector, from 0
    name TEXT NOT NULL,
    policy TEXT NOT NULL,
    cost REAL NOT NULL,
    nash_price REAL                -- in round 0
);

CREATE TABLE plays (
    id INTEGER PRIMARY KEY,        -- round * seller_count + seat
    price REAL,
    demand REAL,
    regret REAL,
    best_response REAL,
    best_payoff REAL,
    flags INTEGER,                 -- 1: missed, 2: rejected, 4: forced, 8: the run's last round, 16: sold out
    information_age INTEGER,
    response_ns INTEGER,           -- -1 if no price came in this round
    time_ns INTEGER
);

CREATE VIEW rounds AS
SELECT plays.id / run.seller_count AS round,
       sellers.name AS seller,
       price,
       demand,
       price * demand AS revenue,
       regret,
       (price - cost) * demand AS profit,
       best_response,
       best_payoff,
       flags & 1 AS missed,
       flags >> 1 & 1 AS rejected,
       flags >> 2 & 1 AS forced,
       information_age,
       nullif(response_ns, -1) / 1e6 AS response_ms,
       time_ns / 1e9 AS seconds
FROM run CROSS JOIN plays CROSS JOIN sellers
WHERE sellers.seat = plays.id % run.seller_count;

CREATE VIEW totals AS
SELECT seller,
       count(*) AS rounds,
       avg(price) AS mean_price,
       sum(revenue) AS revenue,
       sum(profit) AS profit,
       sum(regret) AS regret,
       sum(regret) / sum(best_payoff) AS regret_share,
       sum(missed) AS missed_rounds
FROM rounds
WHERE round > 0
GROUP BY seller;
