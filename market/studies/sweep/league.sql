-- Only a tournament or a contest has these. One that lacks them is ranked by regret.
CREATE TABLE IF NOT EXISTS league (
    ranking TEXT NOT NULL          -- regret, revenue or profit
);

CREATE TABLE IF NOT EXISTS entrants (
    number INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    absence TEXT                   -- why it could not start; NULL if it plays
);

DELETE FROM league;
DELETE FROM entrants;
