import { SnoutError } from '../../app/base/error.ts';
import { isoTime, type Store } from '../store/store.ts';

export interface SavedRecord {
  id: number;
  kind: 'dump' | 'script';
  name: string;
  savedAt: string;
}

/** Saved dumps, as JSON, and bring-up scripts, as text. Each belongs to a map by its name. */
export class RegisterRecords {
  constructor(private readonly store: Store) {}

  /** The newest first. */
  list(mapName: string): SavedRecord[] {
    const rows = this.store.all<Omit<SavedRecord, 'savedAt'> & { savedAt: number }>(
      'SELECT id, kind, name, saved_at AS savedAt FROM register_records WHERE map_name = ? ORDER BY id DESC',
      mapName,
    );
    return rows.map((row) => ({ ...row, savedAt: isoTime(row.savedAt) }));
  }

  /** Gives its id. */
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

  text(id: number): string {
    const text = this.store.value<string>('SELECT text FROM register_records WHERE id = ?', id);
    if (text !== undefined) return text;
    throw new SnoutError('NOT_FOUND', `There is no saved dump or script ${id}.`);
  }

  remove(id: number): void {
    this.store.change('DELETE FROM register_records WHERE id = ?', id);
  }
}
