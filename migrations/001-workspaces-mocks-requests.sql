-- Times are milliseconds since 1970.

CREATE TABLE workspaces (
  id TEXT PRIMARY KEY,
  name TEXT,
  created_at BIGINT NOT NULL,
  expires_at BIGINT NOT NULL,
  version BIGINT NOT NULL,
  dropped_requests BIGINT NOT NULL DEFAULT 0
);

CREATE INDEX workspaces_by_expiry ON workspaces (expires_at);

CREATE TABLE mocks (
  workspace_id TEXT NOT NULL,
  id TEXT NOT NULL,
  position BIGINT NOT NULL,
  created_at BIGINT NOT NULL,
  call_count BIGINT NOT NULL DEFAULT 0,
  kind TEXT NOT NULL,
  spec TEXT NOT NULL,
  PRIMARY KEY (workspace_id, id)
);

-- The log. entries holds the JSON of one or more calls, a line each; first_id and last_id bound their request ids.
CREATE TABLE request_batches (
  workspace_id TEXT NOT NULL,
  last_id TEXT NOT NULL,
  calls INTEGER NOT NULL,
  bytes INTEGER NOT NULL,
  first_id TEXT NOT NULL,
  entries BYTEA NOT NULL
);

-- With calls and bytes in the index, a log's size is known without reading its rows.
CREATE UNIQUE INDEX request_batches_in_order ON request_batches (workspace_id, last_id, calls, bytes);
