-- What the schema's compiler left out, as a JSON list, so that a call to a service in it can be told why.
ALTER TABLE workspaces ADD COLUMN schema_warnings TEXT NOT NULL DEFAULT '[]';
