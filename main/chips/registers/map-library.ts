import { deserialize, serialize } from 'node:v8';
import { SnoutError } from '../../../app/base/error.ts';
import { countRegisters, type RegisterMap } from '../../../app/chips/registers/model.ts';
import { readMap } from '../../../app/chips/registers/read-map.ts';
import { version } from '../../../package.json';
import { isoTime, sha256, type Store } from '../../store/store.ts';
import { repairBytes } from '../../store/stored-bytes.ts';

/** Any release may read a map better than the one before. */
const CACHE_VERSION = version;

export interface StoredMap {
  id: number;
  name: string;
  format: RegisterMap['format'];
  source: string;
  importedAt: string;
  registerCount: number;
}

/** Undefined if a newer V8 wrote it: Electron and Node may share a store. */
function fromCache(cache: Uint8Array): RegisterMap | undefined {
  try {
    return deserialize(cache) as RegisterMap;
  } catch {
    return undefined;
  }
}

/** The imported maps. V8's form of them keeps shared parts shared, which JSON would repeat. */
export class MapLibrary {
  constructor(private readonly store: Store) {}

  /** The newest first. */
  list(): StoredMap[] {
    const rows = this.store.all<Omit<StoredMap, 'importedAt'> & { importedAt: number }>(
      `SELECT id, name, format, source, imported_at AS importedAt, register_count AS registerCount
       FROM register_maps ORDER BY id DESC`,
    );
    return rows.map((row) => ({ ...row, importedAt: isoTime(row.importedAt) }));
  }

  /** `map` is what `bytes` were read as. */
  add(bytes: Uint8Array, source: string, map: RegisterMap): { id: number; isNew: boolean } {
    const { store } = this;
    const hash = sha256(bytes);
    return store.write(() => {
      const known = store.value<number>('SELECT id FROM register_maps WHERE sha256 = ?', hash);
      if (known !== undefined) {
        if (repairBytes(store, 'register_maps', known, bytes))
          store.run("UPDATE register_maps SET cache_version = '' WHERE id = ?", known);
        return { id: known, isNew: false };
      }
      const summary = [map.name, map.format, source, Date.now(), countRegisters(map)];
      const { id } = store.run(
        'INSERT INTO register_maps VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
        hash,
        ...summary,
        CACHE_VERSION,
        serialize(map),
        bytes,
      );
      store.touch();
      return { id, isNew: true };
    });
  }

  async open(id: number): Promise<RegisterMap> {
    const { store } = this;
    const cache = store.value<Uint8Array>(
      'SELECT cache FROM register_maps WHERE id = ? AND cache_version = ?',
      id,
      CACHE_VERSION,
    );
    const cached = cache && fromCache(cache);
    if (cached) return cached;
    const row = store.get<{ bytes: Uint8Array; source: string }>(
      'SELECT bytes, source FROM register_maps WHERE id = ?',
      id,
    );
    if (!row) throw new SnoutError('NOT_FOUND', `There is no register map ${id} in the store.`);
    const map = await readMap(row.bytes, row.source);
    store.run(
      'UPDATE register_maps SET cache = ?, cache_version = ?, register_count = ? WHERE id = ?',
      serialize(map),
      CACHE_VERSION,
      countRegisters(map),
      id,
    );
    return map;
  }

  remove(id: number): void {
    this.store.change('DELETE FROM register_maps WHERE id = ?', id);
  }
}
