import { SnoutError } from '../../../app/base/error.ts';
import { isoTime, type Store } from '../../store/store.ts';

export interface SavedRecord {
  id: number;
  kind: 'dump' | 'script' | 'samples';
  name: string;
  savedAt: string;
}

/**
 * Saved dumps and sensor samples, as JSON, and bring-up scripts, as text. Each belongs to a map by
 * its name.
 */
export class RegisterRecords {
  constructor(private readonly store: Store) {}

  /** The newest first. */
  list(...mapNames: string[]): SavedRecord[] {
    const rows = this.store.all<Omit<SavedRecord, 'savedAt'> & { savedAt: number }>(
      `SELECT id, kind, name, saved_at AS savedAt FROM register_records
       WHERE folded(map_name) IN (SELECT folded(value) FROM json_each(?)) ORDER BY id DESC`,
      JSON.stringify(mapNames),
    );
    return rows.map((row) => ({ ...row, savedAt: isoTime(row.savedAt) }));
  }

  /** Returns its id. */
  save(kind: SavedRecord['kind'], mapName: string, name: string, text: string): number {
    return this.store.change(
      'INSERT INTO register_records VALUES (NULL, ?, ?, ?, ?, ?)',
      kind,
      mapName,
      name,
      Date.now(),
      text,
    );
  }

  replace(id: number, mapName: string, name: string, text: string): void {
    this.store.change(
      'UPDATE register_records SET map_name = ?, name = ?, saved_at = ?, text = ? WHERE id = ?',
      mapName,
      name,
      Date.now(),
      text,
      id,
    );
  }

  text(id: number, kind?: SavedRecord['kind']): string {
    const text = this.store.value<string>(
      'SELECT text FROM register_records WHERE id = ? AND kind = coalesce(?, kind)',
      id,
      kind ?? null,
    );
    if (text !== undefined) return text;
    throw new SnoutError('NOT_FOUND', `There is no saved dump, script or recording ${id}.`);
  }

  /** Returns what is saved under the name `from` to the name `to`. */
  rename(from: string, to: string): void {
    this.store.change('UPDATE register_records SET map_name = ? WHERE map_name = ?', to, from);
  }

  remove(id: number): void {
    this.store.change('DELETE FROM register_records WHERE id = ?', id);
  }
}
