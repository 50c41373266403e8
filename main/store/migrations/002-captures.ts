export default `
-- A capture's bytes are in the folder captures/<id>. Only an imported one has a hash.
CREATE TABLE captures (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  started_at INTEGER NOT NULL,
  sha256 TEXT UNIQUE
) STRICT;

-- The last row that a device logged before a crash.
CREATE TABLE crash_logs (
  crash_id INTEGER PRIMARY KEY REFERENCES snapshots,
  capture_id INTEGER NOT NULL REFERENCES captures ON DELETE CASCADE,
  row INTEGER NOT NULL
) STRICT;
`;
