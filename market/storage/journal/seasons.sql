-- Only a run with seasons has these.
CREATE TABLE stock (
    seat INTEGER PRIMARY KEY,
    season_length INTEGER NOT NULL,
    units REAL                     -- at the start of each season; NULL for no limit
);

CREATE VIEW seasons AS
SELECT round,
       seller,
       round / season_length + 1 AS season,
       round % season_length + 1 AS period,
       CASE WHEN sold_out THEN 0
            ELSE units - sum(demand) OVER (PARTITION BY seat, round / season_length ORDER BY round)
       END AS stock                -- left after the round
FROM (SELECT plays.id / run.seller_count AS round, sellers.name AS seller, stock.*, demand,
             flags >> 4 & 1 AS sold_out
      FROM run CROSS JOIN plays CROSS JOIN sellers JOIN stock USING (seat)
      WHERE sellers.seat = plays.id % run.seller_count);
