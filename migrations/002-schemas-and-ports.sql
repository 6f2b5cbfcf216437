-- name is the file's name as uploaded; the name that imports know it by is inside descriptor.
-- source is null for a file that came in a descriptor set.
CREATE TABLE schema_files (
  workspace_id TEXT NOT NULL,
  name TEXT NOT NULL,
  source TEXT,
  descriptor BYTEA NOT NULL,
  PRIMARY KEY (workspace_id, name)
);

ALTER TABLE workspaces ADD COLUMN port INTEGER;

CREATE UNIQUE INDEX workspaces_by_port ON workspaces (port) WHERE port IS NOT NULL;
