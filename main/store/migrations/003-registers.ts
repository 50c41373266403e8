export default `
-- The bytes are the file as received. The cache is its parsed form, made again when it is stale.
CREATE TABLE register_maps (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  sha256 BLOB NOT NULL UNIQUE,
  name TEXT NOT NULL,
  format TEXT NOT NULL,
  source TEXT NOT NULL,
  imported_at INTEGER NOT NULL,
  register_count INTEGER NOT NULL,
  cache_version TEXT NOT NULL,
  cache BLOB NOT NULL,
  bytes BLOB NOT NULL
) STRICT;

-- Dumps and scripts name their map, which may be one that ships, and they outlive it.
CREATE TABLE register_records (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  kind TEXT NOT NULL,
  map_name TEXT NOT NULL,
  name TEXT NOT NULL,
  saved_at INTEGER NOT NULL,
  text TEXT NOT NULL
) STRICT;
`;
