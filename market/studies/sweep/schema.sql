CREATE TABLE sweep (
    name TEXT NOT NULL,
    seeds INTEGER NOT NULL,        -- replicates of each cell
    drawn_seed TEXT NOT NULL,      -- what `seed: random` stands for; empty if no cell has it
    is_tournament INTEGER NOT NULL,
    command TEXT NOT NULL,
    release TEXT NOT NULL
);

CREATE TABLE cells (
    cell INTEGER PRIMARY KEY,      -- from 0
    scenario TEXT NOT NULL         -- resolved YAML, with the seed of replicate 0
);

CREATE TABLE settings (
    cell INTEGER,
    position INTEGER,              -- of the key, in the order given
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (cell, position)
) WITHOUT ROWID;

CREATE TABLE runs (
    cell INTEGER,
    replicate INTEGER,
    summary TEXT,                  -- JSON, as from `market run --json`; NULL if the run failed
    failure TEXT,
    PRIMARY KEY (cell, replicate)
);

-- Totals from round 1 up to each of ten rounds a decade.
CREATE TABLE curves (
    cell INTEGER,
    replicate INTEGER,
    round INTEGER,
    seat INTEGER,
    regret REAL,
    best_payoff REAL,
    profit REAL,
    mean_price REAL,
    mean_squared_distance REAL,    -- of the whole price vector
    PRIMARY KEY (cell, replicate, round, seat)
) WITHOUT ROWID;

CREATE VIEW results AS
SELECT cell,
       replicate,
       json_extract(summary, '$.seed') AS seed,
       json_extract(summary, '$.rounds') AS rounds,
       seller.key AS seat,
       json_extract(seller.value, '$.name') AS seller,
       json_extract(seller.value, '$.policy') AS policy,
       json_extract(seller.value, '$.revenue') AS revenue,
       json_extract(seller.value, '$.profit') AS profit,
       json_extract(seller.value, '$.regret') AS regret,
       json_extract(seller.value, '$.regret_share') AS regret_share,
       json_extract(seller.value, '$.growth_exponent') AS growth_exponent,
       json_extract(seller.value, '$.mean_price') AS mean_price,
       json_extract(seller.value, '$.profit_gain') AS profit_gain,
       json_extract(seller.value, '$.missed_rounds') AS missed_rounds,
       json_extract(seller.value, '$.mean_information_age') AS mean_information_age,
       json_extract(summary, '$.mean_squared_distance') AS mean_squared_distance,
       json_extract(summary, '$.digest') AS digest
FROM runs, json_each(summary, '$.sellers') AS seller;
