-- Only a run with seasons has these.
CREATE TABLE stock (
    seat INTEGER PRIMARY KEY,
    season_length INTEGER NOT NULL,
    units REAL                     -- at the start of each season; NULL for no limit
);

CREATE VIEW seasons AS
SELECT round,
       seller,
       CAST(season AS INTEGER) AS season,
       CAST(period AS INTEGER) AS period,
       nullif(stock, 9e999) AS stock -- left after the round
FROM signals;
