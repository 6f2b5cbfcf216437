-- value is JSON text, and bytes the size of key and value together.
CREATE TABLE records (
  workspace_id TEXT NOT NULL,
  collection TEXT NOT NULL,
  key TEXT NOT NULL,
  bytes INTEGER NOT NULL,
  value TEXT NOT NULL,
  PRIMARY KEY (workspace_id, collection, key)
);

-- For lists whose keys are numbers, where 2 comes before 10.
CREATE INDEX records_by_length ON records (workspace_id, collection, length(key), key);

-- Totals, kept in step with records so that nothing has to count them. last_number is the last that was given out for
-- an id, and seed a hash of what mock files put into the collection.
CREATE TABLE collections (
  workspace_id TEXT NOT NULL,
  name TEXT NOT NULL,
  records BIGINT NOT NULL DEFAULT 0,
  bytes BIGINT NOT NULL DEFAULT 0,
  last_number BIGINT NOT NULL DEFAULT 0,
  seed TEXT,
  PRIMARY KEY (workspace_id, name)
);

-- The number of keys that are the same up to their last slash: the total of a list under one parent.
CREATE TABLE record_folders (
  workspace_id TEXT NOT NULL,
  collection TEXT NOT NULL,
  folder TEXT NOT NULL,
  records BIGINT NOT NULL,
  PRIMARY KEY (workspace_id, collection, folder)
);
