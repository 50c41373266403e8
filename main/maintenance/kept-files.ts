// Everything that the store keeps with a hash, and how to compare the two.
import { dirname, join } from 'node:path';
import type Database from 'better-sqlite3';
import type { DamagedFile } from '../../app/store/health.ts';
import { digestKey, isCaptureWhole } from '../bench/captures/capture-digest.ts';
import { CAPTURES_FOLDER, sha256 } from '../store/store.ts';

interface Row {
  id: number;
  source: string;
  hash: string;
}

type Verifier = (row: Row) => boolean;

interface Kind {
  kind: DamagedFile['kind'];
  /** The first format of the store that has it. */
  since: number;
  list: string;
  verifier: (database: Database.Database) => Verifier;
}

const bytesIn =
  (table: string): Kind['verifier'] =>
  (database) => {
    const bytesOf = database
      .prepare<[number], Buffer>(`SELECT bytes FROM ${table} WHERE id = ?`)
      .pluck();
    return ({ id, hash }) => sha256(bytesOf.get(id) ?? new Uint8Array()).toString('hex') === hash;
  };

function captureVerifier(database: Database.Database): Verifier {
  const setting = database
    .prepare<[string], string>(
      "SELECT value ->> '$' FROM settings WHERE key = ? AND json_valid(value)",
    )
    .pluck();
  return ({ id }) =>
    isCaptureWhole(
      join(dirname(database.name), CAPTURES_FOLDER, String(id)),
      setting.get(digestKey(id)),
    );
}

const KINDS: Kind[] = [
  {
    kind: 'crash',
    since: 1,
    list: 'SELECT id, source, lower(hex(sha256)) AS hash FROM snapshots',
    verifier: bytesIn('snapshots'),
  },
  {
    kind: 'library file',
    since: 1,
    list: 'SELECT id, source, sha256 AS hash FROM library',
    verifier: bytesIn('library_bytes'),
  },
  {
    kind: 'capture',
    since: 2,
    // A recording has no hash, and an import that is under way has a mark in its place.
    list: "SELECT id, name AS source, sha256 AS hash FROM captures WHERE sha256 NOT LIKE 'unfinished%'",
    verifier: captureVerifier,
  },
  {
    kind: 'register map',
    since: 3,
    list: 'SELECT id, source, lower(hex(sha256)) AS hash FROM register_maps',
    verifier: bytesIn('register_maps'),
  },
];

/** No bytes are read until `isWhole` is called. */
export function keptFiles(
  database: Database.Database,
  format: number,
): { file: DamagedFile; isWhole: () => boolean }[] {
  return KINDS.filter(({ since }) => since <= format).flatMap(({ kind, list, verifier }) => {
    const verify = verifier(database);
    return database
      .prepare<[], Row>(list)
      .all()
      .map((row) => ({
        file: { kind, id: row.id, source: row.source },
        isWhole: () => verify(row),
      }));
  });
}
