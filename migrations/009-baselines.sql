-- What a workspace that was made from another started with, so that a reset can put it back. A page is JSON: some
-- mocks, or some records of one collection.
CREATE TABLE baseline_pages (
  workspace_id TEXT NOT NULL,
  part TEXT NOT NULL,
  place INTEGER NOT NULL,
  page TEXT NOT NULL,
  PRIMARY KEY (workspace_id, part, place)
);
