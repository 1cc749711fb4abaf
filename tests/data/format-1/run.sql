PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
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
INSERT INTO run VALUES('duopoly',10,2,'1',0,replace('name: duopoly\nrounds: 10\nseed: 1\ntiming: {mode: lockstep, patience: 5min}\nsellers:\n- name: north\n  price: [1, 5]\n  cost: 0\n  knows:\n    beta: [1, 3]\n    gamma: [0, 1.6]\n  policy: {name: pml-glucb-tuned, lambda: 1, tolerance: 0.01, forgetting: 1, radius_scale: 1}\n  think: 0s\n  demand: {family: linear, intercept: 10, noise_sd: 1, noise_slope: 0, dispersion: 1, beta: 2.1, gamma: 0.6}\n  link: {latency: 0s, jitter: 0s, distribution: uniform, loss: 0}\n  reprice: {every: 1, offset: 0, probability: 1}\n  price_lag: 0\n- name: south\n  price: [1, 5]\n  cost: 0\n  knows:\n    beta: [1, 3]\n    gamma: [0, 1.6]\n  policy: {name: pml-glucb-tuned, lambda: 1, tolerance: 0.01, forgetting: 1, radius_scale: 1}\n  think: 0s\n  demand: {family: linear, intercept: 10, noise_sd: 1, noise_slope: 0, dispersion: 1, beta: 1.7, gamma: 0.9}\n  link: {latency: 0s, jitter: 0s, distribution: uniform, loss: 0}\n  reprice: {every: 1, offset: 0, probability: 1}\n  price_lag: 0\n','\n',char(10)),'the built-in scenario','','market run --virtual --rounds 10 --seed 1','0.1.0','2026-12-20 02:31:24');
CREATE TABLE sellers (
    seat INTEGER PRIMARY KEY,      -- the place in the price vector, from 0
    name TEXT NOT NULL,
    policy TEXT NOT NULL,
    cost REAL NOT NULL,
    nash_price REAL                -- in round 0
);
INSERT INTO sellers VALUES(0,'north','pml-glucb-tuned',0.0,2.9112081513828234058);
INSERT INTO sellers VALUES(1,'south','pml-glucb-tuned',0.0,3.7117903930131004308);
CREATE TABLE plays (
    id INTEGER PRIMARY KEY,        -- round * seller_count + seat
    price REAL,
    demand REAL,
    regret REAL,
    best_response REAL,
    best_payoff REAL,
    flags INTEGER,                 -- 1: missed, 2: rejected, 4: forced, 8: the run's last round
    information_age INTEGER,
    response_ns INTEGER,           -- -1 if no price came in this round
    time_ns INTEGER
);
INSERT INTO plays VALUES(0,3.076130011091237737,4.1311849326811245219,0.0,2.644100896953365698,14.68166606186614409,0,1,0,0);
INSERT INTO plays VALUES(1,1.8420396120068933676,9.2735463961066972871,0.0,3.7554461794065043811,23.975739210912141885,0,1,0,0);
INSERT INTO plays VALUES(2,2.4797619696634081165,7.9161520473683992804,0.33509692334853014017,2.8792240623571943025,17.408855522638997826,0,1,0,0);
INSERT INTO plays VALUES(3,3.4879017698336944874,5.7855758798078040783,0.020451344686037487008,3.5975840507932552725,22.002438704287413883,0,1,0,0);
INSERT INTO plays VALUES(4,2.9871899099553407275,4.8571290503942741167,0.019574883782972563039,2.8906426509057672191,17.547211363994595246,0,1,0,0);
INSERT INTO plays VALUES(5,3.5678318896737040155,7.5553809731200987087,0.045762977674904448122,3.7319032114587669113,23.676072685483635638,0,1,0,0);
INSERT INTO plays VALUES(6,2.7195840993210742553,5.4240978564094062264,0.29634344176169591378,3.0952380952380948997,20.1190476190476204,0,1,0,0);
INSERT INTO plays VALUES(7,5.0,3.3290146086984071516,3.0476635093987169966,3.6610663792320492504,22.78579195634355159,0,1,0,0);
INSERT INTO plays VALUES(8,3.0234506267374081645,5.2848904910591310013,0.04043565145482830303,2.8846879800296312268,17.474991958467612108,0,1,0,0);
INSERT INTO plays VALUES(9,3.5261491935407520692,7.8875297023814647801,0.078840346962653740092,3.7415016364893136646,23.798018642948765232,0,1,0,0);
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
COMMIT;
PRAGMA application_id = 1113944692;
PRAGMA user_version = 1;
