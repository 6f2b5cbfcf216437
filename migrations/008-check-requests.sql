-- 1 if the workspace refuses requests that break their schema's rules.
ALTER TABLE workspaces ADD COLUMN check_requests INTEGER NOT NULL DEFAULT 0;
