PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE sweep (
    name TEXT NOT NULL,
    seeds INTEGER NOT NULL,        -- replicates of each cell
    drawn_seed TEXT NOT NULL,      -- what `seed: random` stands for; empty if no cell has it
    is_tournament INTEGER NOT NULL,
    command TEXT NOT NULL,
    release TEXT NOT NULL
);
INSERT INTO sweep VALUES('duopoly',1,'',0,'market sweep deploy/examples/duopoly.yaml --seeds 1 --rounds 3 --vary policy=fixed,greedy','0.1.0');
CREATE TABLE cells (
    cell INTEGER PRIMARY KEY,      -- from 0
    scenario TEXT NOT NULL         -- resolved YAML, with the seed of replicate 0
);
INSERT INTO cells VALUES(0,replace('name: duopoly\nrounds: 3\nseed: 1\ntiming: {mode: lockstep, patience: 5min}\nsellers:\n- name: north\n  price: [1, 5]\n  cost: 0\n  knows:\n    beta: [1, 3]\n    gamma: [0, 1.6]\n  policy: {name: fixed}\n  think: 0s\n  demand: {family: linear, intercept: 10, noise_sd: 1, noise_slope: 0, dispersion: 1, beta: 2.1, gamma: 0.6}\n  link: {latency: 0s, jitter: 0s, distribution: uniform, loss: 0}\n  reprice: {every: 1, offset: 0, probability: 1}\n  price_lag: 0\n- name: south\n  price: [1, 5]\n  cost: 0\n  knows:\n    beta: [1, 3]\n    gamma: [0, 1.6]\n  policy: {name: fixed}\n  think: 0s\n  demand: {family: linear, intercept: 10, noise_sd: 1, noise_slope: 0, dispersion: 1, beta: 1.7, gamma: 0.9}\n  link: {latency: 0s, jitter: 0s, distribution: uniform, loss: 0}\n  reprice: {every: 1, offset: 0, probability: 1}\n  price_lag: 0\n','\n',char(10)));
INSERT INTO cells VALUES(1,replace('name: duopoly\nrounds: 3\nseed: 1\ntiming: {mode: lockstep, patience: 5min}\nsellers:\n- name: north\n  price: [1, 5]\n  cost: 0\n  knows:\n    beta: [1, 3]\n    gamma: [0, 1.6]\n  policy: {name: greedy, lambda: 1, tolerance: 0.01, forgetting: 1}\n  think: 0s\n  demand: {family: linear, intercept: 10, noise_sd: 1, noise_slope: 0, dispersion: 1, beta: 2.1, gamma: 0.6}\n  link: {latency: 0s, jitter: 0s, distribution: uniform, loss: 0}\n  reprice: {every: 1, offset: 0, probability: 1}\n  price_lag: 0\n- name: south\n  price: [1, 5]\n  cost: 0\n  knows:\n    beta: [1, 3]\n    gamma: [0, 1.6]\n  policy: {name: greedy, lambda: 1, tolerance: 0.01, forgetting: 1}\n  think: 0s\n  demand: {family: linear, intercept: 10, noise_sd: 1, noise_slope: 0, dispersion: 1, beta: 1.7, gamma: 0.9}\n  link: {latency: 0s, jitter: 0s, distribution: uniform, loss: 0}\n  reprice: {every: 1, offset: 0, probability: 1}\n  price_lag: 0\n','\n',char(10)));
CREATE TABLE settings (
    cell INTEGER,
    position INTEGER,              -- of the key, in the order given
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (cell, position)
) WITHOUT ROWID;
INSERT INTO settings VALUES(0,0,'sellers.*.policy','fixed');
INSERT INTO settings VALUES(1,0,'sellers.*.policy','greedy');
CREATE TABLE runs (
    cell INTEGER,
    replicate INTEGER,
    summary TEXT,                  -- JSON, as from `market run --json`; NULL if the run failed
    failure TEXT,
    PRIMARY KEY (cell, replicate)
);
INSERT INTO runs VALUES(1,0,'{"rounds":3,"finished":true,"seed":1,"nash":[2.9112081513828234,3.7117903930131004],"monopoly":[4.0731504571903576,4.7381546134663344],"profit_gain":-0.31159769402032195,"mean_squared_distance":0.20199788603233212,"regret_share":0.0074052623862884371,"growth_exponent":null,"missed_share":0.0,"duration_seconds":0.0,"digest":"918ef43a17f52268f4a9a8a952a192834f9f0372ba13c82df04ae5eaf8ede714","sellers":[{"name":"north","policy":"greedy","revenue":46.384023578911211,"profit":46.384023578911211,"regret":0.47613626013489707,"regret_share":0.0091360092231799334,"growth_exponent":null,"mean_price":2.6410061034340617,"nash_profit":17.797779091423376,"monopoly_profit":17.470869791439934,"profit_gain":0.084270536839344684,"missed_rounds":0,"rejected_prices":0,"mean_information_age":1.0,"response_ms":{"p50":0.0,"p90":0.0,"p99":0.0,"max":0.0}},{"name":"south","policy":"greedy","revenue":66.184483093288293,"profit":66.184483093288293,"regret":0.41031996850676222,"regret_share":0.0060707364967445146,"growth_exponent":null,"mean_price":3.4654291176981631,"nash_profit":23.42155946682939,"monopoly_profit":26.58565556184352,"profit_gain":-0.2706972275522076,"missed_rounds":0,"rejected_prices":0,"mean_information_age":1.0,"response_ms":{"p50":0.0,"p90":0.0,"p99":0.0,"max":0.0}}]}',NULL);
INSERT INTO runs VALUES(0,0,'{"rounds":3,"finished":true,"seed":1,"nash":[2.9112081513828234,3.7117903930131004],"monopoly":[4.0731504571903576,4.7381546134663344],"profit_gain":-3.2348270141065996,"mean_squared_distance":3.5231672028830032,"regret_share":0.17114121231038942,"growth_exponent":null,"missed_share":0.0,"duration_seconds":0.0,"digest":"dbe91d763504ee4f39d6fbc335e4a4c1bf8ecb8b5fc3a629db12f8c639f22b87","sellers":[{"name":"north","policy":"fixed","revenue":37.195692152694114,"profit":37.195692152694114,"regret":1.1758896794153522,"regret_share":0.026697462319338623,"growth_exponent":null,"mean_price":3.0761300110912377,"nash_profit":17.797779091423376,"monopoly_profit":17.470869791439934,"profit_gain":10.731038414039331,"missed_rounds":0,"rejected_prices":0,"mean_information_age":1.0,"response_ms":{"p50":0.0,"p90":0.0,"p99":0.0,"max":0.0}},{"name":"south","policy":"fixed","revenue":52.881246122768708,"profit":52.881246122768708,"regret":18.671735930056595,"regret_share":0.25959207855634442,"growth_exponent":null,"mean_price":1.8420396120068936,"nash_profit":23.42155946682939,"monopoly_profit":26.58565556184352,"profit_gain":-1.7918963464911639,"missed_rounds":0,"rejected_prices":0,"mean_information_age":1.0,"response_ms":{"p50":0.0,"p90":0.0,"p99":0.0,"max":0.0}}]}',NULL);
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
INSERT INTO curves VALUES(0,0,1,0,0.39196322647178405418,14.68166606186614409,17.460919475812151091,3.076130011091237737,3.5231672028830032239);
INSERT INTO curves VALUES(0,0,1,1,6.223911976685531755,23.975739210912141885,16.799903743012322365,1.8420396120068933676,3.5231672028830032239);
INSERT INTO curves VALUES(0,0,2,0,0.78392645294356810836,29.363332123732288181,28.642281304512231088,3.076130011091237737,3.5231672028830032239);
INSERT INTO curves VALUES(0,0,2,1,12.44782395337106351,47.951478421824283771,36.268925003600500645,1.8420396120068933676,3.5231672028830032239);
INSERT INTO curves VALUES(0,0,3,0,1.1758896794153521625,44.044998185598430496,37.195692152694114439,3.076130011091237737,3.5231672028830032239);
INSERT INTO curves VALUES(0,0,3,1,18.671735930056595265,71.927217632736429207,52.881246122768708062,1.8420396120068935896,3.5231672028830032239);
INSERT INTO curves VALUES(1,0,1,0,0.32995849057116188873,17.142509304011230852,19.349340943537910675,2.4607263192230042214,0.34631725148920233792);
INSERT INTO curves VALUES(1,0,1,1,0.1144032440680540219,21.940847750101276857,20.103959749785595078,3.3331304263106051877,0.34631725148920233792);
INSERT INTO curves VALUES(1,0,2,0,0.33510046335370091696,34.205172140615111686,33.576562841549858263,2.6308477863523100914,0.2696715370819861568);
INSERT INTO curves VALUES(1,0,2,1,0.38113994841062748264,44.99558949383923334,45.955718427917503277,3.3098144550422685661,0.2696715370819861568);
INSERT INTO curves VALUES(1,0,3,0,0.47613626013489707133,52.116438206612301087,46.384023578911211414,2.6410061034340617247,0.20199788603233212458);
INSERT INTO curves VALUES(1,0,3,1,0.41031996850676222265,67.58981694013566255,66.184483093288292822,3.4654291176981630862,0.20199788603233212458);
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
COMMIT;
PRAGMA application_id = 1114863472;
PRAGMA user_version = 1;
