export default `
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;

-- Firmware and token databases, as received.
CREATE TABLE library (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  sha256 TEXT NOT NULL UNIQUE,
  kind TEXT NOT NULL,
  name TEXT NOT NULL,
  source TEXT NOT NULL,
  size INTEGER NOT NULL,
  imported_at INTEGER NOT NULL,
  token_count INTEGER NOT NULL,
  build_id TEXT,
  family TEXT,
  detail TEXT,
  context_layout TEXT
) STRICT;
CREATE TABLE library_bytes (
  id INTEGER PRIMARY KEY REFERENCES library ON DELETE CASCADE,
  bytes BLOB NOT NULL
) STRICT;
CREATE TABLE tokens (
  file_id INTEGER NOT NULL REFERENCES library ON DELETE CASCADE,
  token INTEGER NOT NULL,
  domain TEXT NOT NULL,
  text TEXT NOT NULL,
  removed TEXT
) STRICT;
CREATE INDEX tokens_by_value ON tokens (token);
CREATE INDEX tokens_by_file ON tokens (file_id);
CREATE TABLE device_rules (
  pattern TEXT PRIMARY KEY,
  firmware_id INTEGER NOT NULL REFERENCES library ON DELETE CASCADE
) STRICT;

-- Snapshots, as received.
CREATE TABLE snapshots (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  sha256 BLOB NOT NULL UNIQUE,
  source TEXT NOT NULL,
  imported_at INTEGER NOT NULL,
  bytes BLOB NOT NULL
) STRICT;

-- The user's work.
CREATE TABLE groups (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  title TEXT,
  merged INTEGER NOT NULL DEFAULT 0,
  split INTEGER NOT NULL DEFAULT 0,
  resolved INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE TABLE resolved_builds (
  group_id INTEGER NOT NULL REFERENCES groups ON DELETE CASCADE,
  build TEXT NOT NULL,
  PRIMARY KEY (group_id, build)
) STRICT;
CREATE TABLE notes (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  text TEXT NOT NULL,
  written_at INTEGER NOT NULL
) STRICT;
CREATE TABLE group_notes (
  group_id INTEGER NOT NULL REFERENCES groups ON DELETE CASCADE,
  note_id INTEGER NOT NULL REFERENCES notes ON DELETE CASCADE,
  PRIMARY KEY (group_id, note_id)
) STRICT;

CREATE TABLE signatures (
  id INTEGER PRIMARY KEY,
  key TEXT NOT NULL UNIQUE,
  kind TEXT NOT NULL,
  title TEXT NOT NULL,
  why TEXT NOT NULL
) STRICT;
-- The group that a signature's crashes go to. A route for one call path wins over that for ''.
CREATE TABLE routes (
  signature_id INTEGER NOT NULL REFERENCES signatures,
  path TEXT NOT NULL,
  group_id INTEGER NOT NULL REFERENCES groups ON DELETE CASCADE,
  PRIMARY KEY (signature_id, path)
) STRICT;

-- Derived from a snapshot and the library, but for group_id and pinned.
CREATE TABLE crashes (
  id INTEGER PRIMARY KEY REFERENCES snapshots,
  group_id INTEGER NOT NULL REFERENCES groups,
  pinned INTEGER NOT NULL DEFAULT 0,
  stale INTEGER NOT NULL,
  signature_id INTEGER NOT NULL REFERENCES signatures,
  seen INTEGER NOT NULL,
  version TEXT,
  device TEXT,
  build TEXT NOT NULL,
  firmware TEXT NOT NULL,
  unknown_tokens INTEGER NOT NULL,
  uuid TEXT
) STRICT;
CREATE INDEX crashes_by_group ON crashes (group_id, seen, signature_id, version, device, firmware, build);
CREATE INDEX crashes_by_signature ON crashes (signature_id);
CREATE INDEX stale_crashes ON crashes (id) WHERE stale;
CREATE TABLE crash_texts (
  id INTEGER PRIMARY KEY REFERENCES crashes,
  path TEXT NOT NULL,
  diagnosis TEXT NOT NULL,
  words TEXT NOT NULL
) STRICT;
CREATE TABLE crash_builds (
  build_id TEXT NOT NULL,
  crash_id INTEGER NOT NULL REFERENCES crashes,
  PRIMARY KEY (build_id, crash_id)
) STRICT, WITHOUT ROWID;
CREATE TABLE crash_tags (
  key TEXT NOT NULL,
  value TEXT NOT NULL,
  crash_id INTEGER NOT NULL REFERENCES crashes,
  PRIMARY KEY (key, value, crash_id)
) STRICT, WITHOUT ROWID;
`;
