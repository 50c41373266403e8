import type { TokenEntry } from '../../../app/firmware/tokens/database.ts';
import type { Store } from '../../store/store.ts';
import type { Library } from '../../firmware/library/library.ts';
import { changeSettings, projectSettings } from './settings.ts';

/** The token database that keeps the tokens of pruned builds. */
export const PRUNED_TOKENS_NAME = 'pruned-builds.csv';

export interface BuildOrigin {
  root: string;
  path: string;
  stamp: string;
  builtAt: number;
}

export interface RecordedBuild {
  stamp: string;
  libraryId: number | null;
  buildId: string | null;
  tokenCount: number | null;
}

/** The builds that project watchers added to the library, and the limit on their size. */
export class KeptBuilds {
  private readonly store: Store;
  private readonly library: Library;

  constructor({ store, library }: { store: Store; library: Library }) {
    [this.store, this.library] = [store, library];
  }

  get limit(): number {
    return projectSettings(this.store).buildLimit;
  }

  get usedBytes(): number {
    return this.store.value('SELECT total(size) FROM library JOIN watched_files USING (id)')!;
  }

  /** Gives how many builds were pruned. */
  setLimit(buildLimit: number): number {
    changeSettings(this.store, { buildLimit });
    return this.prune(projectSettings(this.store).lastProject ?? '');
  }

  /** What each output of a project was when it was last read, by path. */
  recorded(root: string): Map<string, RecordedBuild> {
    const rows = this.store.all<RecordedBuild & { path: string }>(
      `SELECT path, stamp, id AS libraryId, build_id AS buildId, token_count AS tokenCount
       FROM watched_paths LEFT JOIN library ON id = file_id WHERE root = ?`,
      root,
    );
    return new Map(rows.map((row) => [row.path, row]));
  }

  /**
   * Calls `add` to put these bytes in the library, unless they are there already. Gives whether
   * they were new.
   */
  record(
    { root, path, stamp, builtAt }: BuildOrigin,
    bytes: Uint8Array,
    add: () => unknown,
  ): boolean {
    const { store, library } = this;
    return store.write(() => {
      const known = library.idOf(bytes);
      if (known === undefined) add();
      const id = known ?? library.idOf(bytes)!;
      if (known === undefined) store.run('INSERT INTO watched_files VALUES (?, 0)', id);
      store.run('UPDATE watched_files SET built_at = max(built_at, ?) WHERE id = ?', builtAt, id);
      const before = store.value<number | null>(
        'SELECT file_id FROM watched_paths WHERE root = ? AND path = ?',
        root,
        path,
      );
      store.run('INSERT OR REPLACE INTO watched_paths VALUES (?, ?, ?, ?)', root, path, stamp, id);
      if (before && before !== id) this.dropIfOutgrown(before);
      return known === undefined;
    });
  }

  forget(root: string, path: string): void {
    this.store.run('DELETE FROM watched_paths WHERE root = ? AND path = ?', root, path);
  }

  /**
   * Removes the oldest builds until the rest fit, and gives how many it removed. Builds that `root`
   * still has on disk are removed last, and the newest build is never removed.
   */
  prune(root: string): number {
    const { store, library, limit } = this;
    if (this.usedBytes <= limit) return 0;
    return store.write(() => {
      const { files, rules } = library.contents();
      const needed = new Set([
        ...rules.map(({ firmwareId }) => firmwareId),
        ...files.filter((one) => one.crashCount > 0 || one.contextLayout).map(({ id }) => id),
        store.value<number>(
          `SELECT id FROM watched_files JOIN library USING (id) WHERE kind = 'firmware'
           ORDER BY built_at DESC, id DESC`,
        ),
      ]);
      const oldestFirst = store.all<{ id: number; size: number }>(
        `SELECT id, size FROM watched_files JOIN library USING (id)
         ORDER BY EXISTS (SELECT 1 FROM watched_paths WHERE file_id = id AND root = ?), built_at, id`,
        root,
      );
      const orphans: TokenEntry[][] = [];
      let used = this.usedBytes;
      for (const { id, size } of oldestFirst) {
        if (used <= limit) break;
        if (needed.has(id)) continue;
        orphans.push(library.tokensOnlyIn(id));
        library.removeUnused(id);
        used -= size;
      }
      library.bequeath(PRUNED_TOKENS_NAME, orphans.flat());
      return orphans.length;
    });
  }

  /** Removes the earlier version of a token database if the new one has all its entries. */
  private dropIfOutgrown(id: number): void {
    const isSpare = this.store.get(
      `SELECT 1 FROM watched_files JOIN library USING (id) WHERE id = ? AND kind = 'tokens'
       AND NOT EXISTS (SELECT 1 FROM watched_paths WHERE file_id = id)`,
      id,
    );
    if (isSpare && this.library.tokensOnlyIn(id).length === 0) this.library.removeUnused(id);
  }
}
