import { shortened } from '../../../app/base/text.ts';
import type { CaptureRow } from '../../../app/bench/captures/capture-list.ts';
import { storedFormOf } from '../../../app/crash/formats/list.ts';
import type { LoggedCrash } from '../../../app/crash/wrappings/line-finder.ts';
import { isFile } from '../../base/stat.ts';
import type { AddedCrash } from '../../crash/triage/crashes.ts';
import { Grouping } from '../../crash/triage/grouping.ts';
import { newCrash } from '../../crash/triage/new-crash.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import { DeletedCrashes } from '../../crash/triage/undo/deleted-crashes.ts';
import { Journal } from '../../crash/triage/undo/journal.ts';
import { sha256, type Store } from '../../store/store.ts';
import { Captures } from '../captures/captures.ts';

const MAX_KEPT_LINE_CHARACTERS = 500;

/** Where a crash was printed. A log that is kept nowhere has neither a path nor a capture. */
export interface LogOrigin {
  /** What the user knows the log as. */
  log: string;
  path?: string;
  captureId?: number;
  device?: string;
}

export type CrashStore = Pick<Triage, 'store' | 'library' | 'crashes'>;

export function captureOrigin({ id, name, isImported }: CaptureRow, device: string): LogOrigin {
  // Raw bytes that were imported have their file's name in place of a device's.
  const isDevice = !isImported || device !== name;
  return { log: device, captureId: id, device: isDevice ? device : undefined };
}

export const hashOf = (crash: LoggedCrash): Buffer => sha256(storedFormOf(crash.bytes));

/** Links a stored crash to the lines before it. Its first log stays, unless that file is gone. */
export function linkToLog(
  store: Store,
  { id, isNew }: AddedCrash,
  { first: row, before }: Pick<LoggedCrash, 'first' | 'before'>,
  { log, path, captureId, device }: LogOrigin,
): void {
  const lines = before.map((line) => shortened(line, MAX_KEPT_LINE_CHARACTERS)).join('\n');
  store.run('INSERT OR IGNORE INTO logged_crashes SELECT sha256 FROM snapshots WHERE id = ?', id);
  if (captureId !== undefined) new Captures(store).linkCrash(id, captureId, row);
  store.run(
    `INSERT INTO crash_lines VALUES (@id, @log, @path, @device, @row, @lines)
     ON CONFLICT DO UPDATE SET (log, path, row, lines) = (@log, @path, @row, @lines) WHERE @path IS NOT NULL`,
    // A crash that was stored before has been analysed without the device's name.
    { id, log, path: path ?? null, device: (isNew && device) || null, row, lines },
  );
}

/** Stores the crashes that are found in logs. */
export class LoggedCrashes {
  /** What this object added to the store, and the user's last change at that time. */
  private readonly added = new WeakMap<LoggedCrash, { id: number; lastChange: number }>();
  private readonly store: Store;

  constructor(private readonly triage: CrashStore) {
    this.store = triage.store;
  }

  /** Undefined unless it is stored. */
  find(hash: Buffer): { id: number; groupId: number; diagnosis: string } | undefined {
    return this.store.get(
      `SELECT id, group_id AS groupId, diagnosis
       FROM snapshots JOIN crashes USING (id) JOIN crash_texts USING (id) WHERE sha256 = ?`,
      hash,
    );
  }

  wasDeleted(hash: Buffer): boolean {
    const sql = `SELECT 1 FROM logged_crashes WHERE sha256 = @hash
      UNION SELECT 1 FROM deleted_crashes WHERE sha256 = @hash`;
    return !this.find(hash) && this.store.get(sql, { hash }) !== undefined;
  }

  /** Stores the crash, even if it was deleted before, in place of its shorter forms. */
  add(crash: LoggedCrash, origin: LogOrigin, replaced: LoggedCrash[] = []): AddedCrash {
    const { store, triage } = this;
    const known = this.find(hashOf(crash));
    // A reboot loop prints one crash many times, and each write would wait for the disk.
    if (known && replaced.length === 0 && !this.needsLink(known.id, origin))
      return { id: known.id, groupId: known.groupId, isNew: false };
    const { revision, catalog } = triage.library.catalog();
    const source = `${origin.log}:${crash.first + 1}`;
    const made = newCrash(crash.bytes, source, catalog, origin.device);
    return store.write(() => {
      const added = triage.crashes.add([made], revision)[0]!;
      if (this.needsLink(added.id, origin)) linkToLog(store, added, crash, origin);
      if (added.isNew) this.added.set(crash, { id: added.id, lastChange: this.lastChange() });
      for (const shorter of replaced) this.takeBack(shorter, added.id);
      return added;
    });
  }

  private needsLink(id: number, { path }: LogOrigin): boolean {
    const linked = this.store.get<{ path: string | null }>(
      'SELECT path FROM crash_lines WHERE crash_id = ?',
      id,
    );
    return !linked || (path !== undefined && (linked.path === null || !isFile(linked.path)));
  }

  private lastChange(): number {
    return this.store.value('SELECT coalesce(max(id), 0) FROM undo_steps')!;
  }

  /** A crash stays if the user has changed anything since, because that may refer to it. */
  private takeBack(crash: LoggedCrash, keptId: number): void {
    const { store } = this;
    const { id, lastChange } = this.added.get(crash) ?? {};
    const hash = hashOf(crash);
    const stored = this.find(hash);
    if (!stored || stored.id !== id || id === keptId || lastChange !== this.lastChange()) return;
    const journal = new Journal(store);
    const step = journal.begin();
    new DeletedCrashes(store).delete(step, id);
    journal.remove(step);
    store.run('DELETE FROM logged_crashes WHERE sha256 = ?', hash);
    new Grouping(store).dropIfEmpty(stored.groupId);
    store.touch();
  }
}
