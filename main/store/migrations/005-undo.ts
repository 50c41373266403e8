export default `
-- The id of the newest crash in the store when the group was resolved. Only a later one is a return.
ALTER TABLE groups ADD COLUMN resolved_through INTEGER NOT NULL DEFAULT 0;
UPDATE groups SET resolved_through = (SELECT coalesce(max(id), 0) FROM snapshots) WHERE resolved;

-- The groups that a merge made one, so that a split can give each its title and notes back.
-- Both lists are JSON, and may name what has been deleted since.
CREATE TABLE merged_parts (
  group_id INTEGER NOT NULL REFERENCES groups ON DELETE CASCADE,
  title TEXT,
  note_ids TEXT NOT NULL,
  crash_ids TEXT NOT NULL
) STRICT;
CREATE INDEX merged_parts_by_group ON merged_parts (group_id);

-- The changes that can be undone. The record is JSON.
CREATE TABLE undo_steps (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  made_at INTEGER NOT NULL,
  description TEXT NOT NULL,
  record TEXT NOT NULL
) STRICT;

-- A deleted crash waits here for as long as its deletion can be undone. What was derived is JSON.
CREATE TABLE deleted_crashes (
  step_id INTEGER NOT NULL REFERENCES undo_steps ON DELETE CASCADE,
  crash_id INTEGER NOT NULL,
  sha256 BLOB NOT NULL,
  source TEXT NOT NULL,
  imported_at INTEGER NOT NULL,
  derived TEXT NOT NULL,
  bytes BLOB NOT NULL,
  PRIMARY KEY (step_id, crash_id)
) STRICT;
CREATE INDEX deleted_crashes_by_hash ON deleted_crashes (sha256);

-- The simulated board's crashes count as samples, but each has a hash of its own.
CREATE INDEX simulated_snapshots ON snapshots (id) WHERE source GLOB 'Simulated board:*';

-- Without these, deleting one crash, note or group would read a whole table.
CREATE INDEX crash_builds_by_crash ON crash_builds (crash_id);
CREATE INDEX crash_tags_by_crash ON crash_tags (crash_id);
CREATE INDEX group_notes_by_note ON group_notes (note_id);
CREATE INDEX routes_by_group ON routes (group_id);
`;
