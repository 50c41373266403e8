import { isAbsolute } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { ChangeDebouncer } from '../../base/change-debouncer.ts';
import { plainBytes, readBytesSync } from '../../base/read.ts';
import { stampOf, statsOf } from '../../base/stat.ts';
import { isoTime, type Store } from '../../store/store.ts';
import type { Library } from './library.ts';
import { parseFile } from '../tokens/sources.ts';
import { whyHalfWritten } from '../tokens/watched-sources.ts';

/** A file that changed this shortly before its import may have changed after it was read. */
const CLOCK_SLACK_MS = 60_000;

/** The token database that inherits what followed ones drop. */
const DROPPED_TOKENS_NAME = 'dropped-strings.csv';

interface Followed {
  id: number;
  source: string;
  importedAt: number;
}

/** Keeps the token databases that were imported by their paths as those files are now. */
export class FollowedDatabases {
  private readonly changes = new Map<string, ChangeDebouncer>();

  constructor(
    private readonly into: { store: Store; library: Library },
    private readonly warn: (message: string) => void,
  ) {}

  /** Reloads each that changed before the last call and not since. Says if any was. */
  check(): boolean {
    // A project watches its own.
    const files = this.into.store.all<Followed>(
      `SELECT max(id) AS id, source, imported_at AS importedAt FROM library
       WHERE kind = 'tokens' AND id NOT IN (SELECT id FROM watched_files) GROUP BY source`,
    );
    return files.map((file) => isAbsolute(file.source) && this.checkOne(file)).includes(true);
  }

  private checkOne(file: Followed): boolean {
    const { source } = file;
    const stats = statsOf(source);
    if (!stats?.isFile()) return false;
    const stamp = stampOf(stats);
    if (!this.changes.has(source))
      this.changes.set(
        source,
        new ChangeDebouncer(stats.ctimeMs < file.importedAt - CLOCK_SLACK_MS ? stamp : undefined),
      );
    if (!this.changes.get(source)!.isDue(stamp)) return false;
    try {
      const bytes = readBytesSync(source);
      return stampOf(statsOf(source)) === stamp && this.reload(file, bytes);
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      this.warn(`${error.message} The tokens read earlier stay in use until it changes again.`);
      return false;
    }
  }

  private reload({ id, source }: Followed, bytes: Uint8Array): boolean {
    const { store, library } = this.into;
    const stored = store.value<Buffer>('SELECT bytes FROM library_bytes WHERE id = ?', id);
    if (!stored || library.idOf(bytes) !== undefined) return false;
    const fresh = parseFile(bytes, source);
    const cause = whyHalfWritten(source, parseFile(plainBytes(stored), source), fresh);
    if (cause !== null) throw new SnoutError('DATA_LOSS', cause);
    store.write(() => {
      library.addTokens(bytes, source, fresh.entries);
      const dropped = library.tokensOnlyIn(id);
      if (dropped.length === 0) return library.removeUnused(id);
      library.remove(id);
      // As removed ones, they still decode old logs, and give way to a new string of their token.
      const today = isoTime(Date.now()).slice(0, 10);
      library.bequeath(
        DROPPED_TOKENS_NAME,
        dropped.map((entry) => ({ ...entry, removed: entry.removed ?? today })),
      );
    });
    return true;
  }
}
