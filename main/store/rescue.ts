import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';
import { onFile } from '../files/read.ts';
import { explaining, sqliteCode } from './errors.ts';
import { openToRead } from './inspect.ts';

/** What was received or typed; the rest can be derived again. Each query gives a name and contents. */
const PRECIOUS = {
  snapshots: "SELECT 'crash.snapshot', bytes FROM snapshots",
  library: 'SELECT name, bytes FROM library JOIN library_bytes USING (id)',
  register_maps: "SELECT name || '.' || format, bytes FROM register_maps",
  register_records: "SELECT name || '.txt', text FROM register_records",
  notes: "SELECT 'note.txt', text FROM notes",
};

export interface Rescue {
  copied: number;
  lost: number;
}

/** Copies out, as files, all that a damaged store still gives. It goes row by row, so one bad page costs little. */
export function rescue(home: string, folder: string): Rescue {
  if (existsSync(folder))
    throw new SnoutError('ALREADY_EXISTS', `${folder}: This exists already. Name a new folder.`);
  const database = openToRead(home);
  const result = { copied: 0, lost: 0 };
  try {
    // A file that was cut short is read all the same under this setting.
    database.unsafeMode().pragma('writable_schema = ON');
    const lastIds = explaining(database.name, () =>
      database.prepare<[], [string, number]>('SELECT name, seq FROM sqlite_sequence').raw().all(),
    );
    for (const [table, lastId] of lastIds) {
      if (!Object.hasOwn(PRECIOUS, table)) continue;
      const sql = `${PRECIOUS[table as keyof typeof PRECIOUS]} WHERE id = ?`;
      const query = database.prepare<[number], [string, Buffer | string]>(sql).raw();
      onFile(folder, () => mkdirSync(join(folder, table), { recursive: true }));
      for (let id = 1; id <= lastId; id++) {
        try {
          const [name, contents] = query.get(id) ?? [];
          if (name === undefined) continue;
          const path = join(folder, table, `${id}-${name.replace(/[^\w.-]/g, '_').slice(-100)}`);
          onFile(path, () => writeFileSync(path, contents!));
          result.copied++;
        } catch (error) {
          if (sqliteCode(error) === '') throw error;
          result.lost++;
        }
      }
    }
    return result;
  } finally {
    database.close();
  }
}
