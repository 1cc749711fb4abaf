-- Only a sweep whose runs are not virtual has this.
CREATE TABLE medium (
    name TEXT NOT NULL,            -- local, served or replayed
    replayed TEXT                  -- the digest of the run that is replayed
);
