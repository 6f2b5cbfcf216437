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

-- entry is the JSON that the API gives; the columns before it are for filters.
CREATE TABLE requests (
  workspace_id TEXT NOT NULL,
  id TEXT NOT NULL,
  bytes INTEGER NOT NULL,
  started_at BIGINT NOT NULL,
  method TEXT NOT NULL,
  trace_id TEXT,
  mock_id TEXT,
  matched INTEGER NOT NULL,
  status_code INTEGER,
  entry TEXT NOT NULL
);

-- The only index, since each one costs every call. With bytes in it, the log's size is known without reading rows.
CREATE UNIQUE INDEX requests_in_order ON requests (workspace_id, id, bytes);
