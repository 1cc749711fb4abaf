-- A run of an earlier release gains these when it is resumed.
ALTER TABLE plays ADD COLUMN round_trip_ns INTEGER; -- -1 if it is not known
ALTER TABLE plays ADD COLUMN rounds_late INTEGER;   -- of the price that came in this round; -1 if none

CREATE TABLE event_log (
    id INTEGER PRIMARY KEY,        -- in order
    time_ns INTEGER NOT NULL,
    round INTEGER NOT NULL,        -- the open one
    seat INTEGER,                  -- NULL for the market itself
    kind TEXT NOT NULL,
    detail TEXT NOT NULL,
    own_settings TEXT              -- where a seller departs from the scenario, or a link was steered
);

CREATE VIEW events AS
SELECT time_ns / 1e9 AS seconds, round, sellers.name AS seller, kind, detail
FROM event_log LEFT JOIN sellers USING (seat)
ORDER BY id;

-- Rounds that a seller passed over. A replay does not ask its policy for them either.
CREATE TABLE skips (
    seat INTEGER NOT NULL,
    first_round INTEGER NOT NULL,
    last_round INTEGER NOT NULL
);
