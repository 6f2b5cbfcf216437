ALTER TABLE workspaces ADD COLUMN seed BIGINT;

-- uses drives times and sequences, and draws drives seeded chance. Both start again when the mock is replaced.
ALTER TABLE mocks ADD COLUMN uses BIGINT NOT NULL DEFAULT 0;
ALTER TABLE mocks ADD COLUMN draws BIGINT NOT NULL DEFAULT 0;

-- A scenario without a row is in the state "start".
CREATE TABLE scenarios (
  workspace_id TEXT NOT NULL,
  name TEXT NOT NULL,
  state TEXT NOT NULL,
  PRIMARY KEY (workspace_id, name)
);
