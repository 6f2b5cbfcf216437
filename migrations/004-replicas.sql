-- The workspace's version when each of these last happened, so that a replica can fetch only what has changed.
ALTER TABLE mocks ADD COLUMN version BIGINT NOT NULL DEFAULT 0;
ALTER TABLE workspaces ADD COLUMN schema_version BIGINT NOT NULL DEFAULT 0;
ALTER TABLE workspaces ADD COLUMN deletion_version BIGINT NOT NULL DEFAULT 0;

-- Messages between replicas that are too large for a notification. A row lasts only moments.
CREATE TABLE parcels (
  id TEXT PRIMARY KEY,
  created_at BIGINT NOT NULL,
  body TEXT NOT NULL
);
