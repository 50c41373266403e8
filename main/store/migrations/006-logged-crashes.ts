export default `
-- Where a printed crash was found, with a copy of the lines before it, since a log may not last.
-- The path is that of a log file, and a capture has its row in crash_logs.
CREATE TABLE crash_lines (
  crash_id INTEGER PRIMARY KEY REFERENCES snapshots,
  log TEXT NOT NULL,
  path TEXT,
  device TEXT,
  row INTEGER NOT NULL,
  lines TEXT NOT NULL
) STRICT;

-- Every crash that was found in a log. One that is not stored was deleted, and must stay so.
CREATE TABLE logged_crashes (sha256 BLOB PRIMARY KEY) STRICT, WITHOUT ROWID;
`;
