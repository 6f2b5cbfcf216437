ALTER TABLE workspaces ADD COLUMN onc_port INTEGER;

CREATE UNIQUE INDEX workspaces_by_onc_port ON workspaces (onc_port) WHERE onc_port IS NOT NULL;
