-- Goes up each time the log is cleared, so that the writer of an open call can tell that its row is gone.
ALTER TABLE workspaces ADD COLUMN log_epoch BIGINT NOT NULL DEFAULT 0;

-- A server claims a workspace before it answers calls there, and withdraws once all of them are written.
-- So the claim of a server that has died or is silent marks a gap in the log.
CREATE TABLE log_claims (
  workspace_id TEXT NOT NULL,
  token TEXT NOT NULL,
  server_id TEXT NOT NULL,
  PRIMARY KEY (workspace_id, token)
);

-- For a row of one call. open_on is the server that holds the call open. whole is its entry with large messages uncut;
-- it is what bytes counts, and the first thing that a full log gives up.
ALTER TABLE request_batches ADD COLUMN open_on TEXT;
ALTER TABLE request_batches ADD COLUMN whole BYTEA;

CREATE INDEX request_batches_open ON request_batches (workspace_id, open_on) WHERE open_on IS NOT NULL;
CREATE INDEX request_batches_whole ON request_batches (workspace_id, last_id, bytes) WHERE whole IS NOT NULL;

-- A large change to mocks is written in several transactions, and takes effect in one. A mock's row counts if its
-- version is from mocks_since to its workspace's version. has_strays is 1 while there may be other rows.
ALTER TABLE workspaces ADD COLUMN mocks_since BIGINT NOT NULL DEFAULT 0;
ALTER TABLE workspaces ADD COLUMN has_strays INTEGER NOT NULL DEFAULT 0;

-- The same goes for a schema. A file whose version is above its workspace's does not count.
CREATE TABLE versioned_schema_files (
  workspace_id TEXT NOT NULL,
  name TEXT NOT NULL,
  source TEXT,
  descriptor BYTEA NOT NULL,
  version BIGINT NOT NULL DEFAULT 0,
  PRIMARY KEY (workspace_id, version, name)
);
INSERT INTO versioned_schema_files (workspace_id, name, source, descriptor)
  SELECT workspace_id, name, source, descriptor FROM schema_files;
DROP TABLE schema_files;
ALTER TABLE versioned_schema_files RENAME TO schema_files;
