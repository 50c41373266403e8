export default `
-- The library files that only a project's watcher added. No others are ever pruned.
CREATE TABLE watched_files (
  id INTEGER PRIMARY KEY REFERENCES library ON DELETE CASCADE,
  built_at INTEGER NOT NULL
) STRICT;

-- What each output of a project last was, so that it is read again only when it changes.
CREATE TABLE watched_paths (
  root TEXT NOT NULL,
  path TEXT NOT NULL,
  stamp TEXT NOT NULL,
  file_id INTEGER REFERENCES library ON DELETE SET NULL,
  PRIMARY KEY (root, path)
) STRICT;
CREATE INDEX watched_paths_by_file ON watched_paths (file_id);
`;
