import { SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import type { DiagnosisKind, Signature } from '../../../app/crash/analysis/report.ts';
import type { CorePlace } from '../../../app/crash/places.ts';
import type { StoredCrash } from '../../../app/crash/groups/model.ts';
import type { AnalysedCore } from '../../../app/crash/analysis/steps.ts';
import {
  summariseSnapshot,
  SUMMARY_VERSION,
  type CrashSummary,
} from '../../../app/crash/analysis/summary.ts';
import { plainBytes } from '../../base/read.ts';
import { sha256, type Store } from '../../store/store.ts';
import { describeDamage, repairBytes, repairCount } from '../../store/stored-bytes.ts';
import { Grouping, type PlacedCrash, type RouteKey } from './grouping.ts';
import type { Library } from '../../firmware/library/library.ts';
import type { NewCrash } from './new-crash.ts';
import { OpenedCrash } from './opened-crash.ts';
import { findPadded, notePaddedSnapshots } from './padded-snapshots.ts';

/** A clock that was never set counts from 1970, 1980 or 2000. */
const EARLIEST_SET_CLOCK = Date.UTC(2001, 0, 1);
/** Allows for a clock that keeps local time. */
const MAX_CLOCK_LEAD_MS = 24 * 3600 * 1000;

export type { NewCrash };

export interface AddedCrash {
  id: number;
  groupId: number;
  isNew: boolean;
}

/** The store's snapshots, and what is derived from each. */
export class Crashes {
  private readonly grouping: Grouping;
  private lastCore: { key: string; core: AnalysedCore } | undefined;

  constructor(
    private readonly store: Store,
    private readonly library: Library,
  ) {
    this.grouping = new Grouping(store);
  }

  /** `libraryRevision` is the one that the summaries were made with. */
  add(batch: NewCrash[], libraryRevision: number): AddedCrash[] {
    return this.store.write(() => {
      this.adoptSummaryVersion();
      if (batch.length > 0) notePaddedSnapshots(this.store);
      const stale = this.library.revision !== libraryRevision;
      const added = batch.map((crash) => this.addOne(crash, stale));
      if (added.some(({ isNew }) => isNew)) this.store.touch();
      return added;
    });
  }

  /** The report of a copy that is damaged says so first. */
  analyse(id: number): OpenedCrash {
    const { bytes, damage } = this.checked(id);
    const open = (): OpenedCrash =>
      new OpenedCrash(`Crash ${id}`, bytes, this.library.catalog().catalog, this.deviceOf(id));
    if (!damage) return open();
    const crash = unlessDamaged(open);
    const report = unlessDamaged(() => crash?.report);
    if (!crash || !report) throw new SnoutError('DATA_LOSS', damage);
    report.problems.unshift(damage);
    return crash;
  }

  /** A crash's report, with where it is in the store and where it came from. */
  open(id: number): StoredCrash {
    const { report } = this.analyse(id);
    const origin = this.store.get<Pick<StoredCrash, 'groupId' | 'source'>>(
      'SELECT group_id AS groupId, source FROM crashes JOIN snapshots USING (id) WHERE id = ?',
      id,
    );
    if (!origin) throw noSuchCrash(id);
    const log = this.store.get<StoredCrash['log']>(
      'SELECT capture_id AS captureId, row FROM crash_logs WHERE crash_id = ?',
      id,
    );
    return { id, ...origin, log: log ?? null, printed: this.printedIn(id), report };
  }

  printedIn(id: number): StoredCrash['printed'] {
    const sql = 'SELECT log, path, row, lines AS linesBefore FROM crash_lines WHERE crash_id = ?';
    return this.store.get<StoredCrash['printed']>(sql, id) ?? null;
  }

  /** The snapshot as it was received. */
  bytesOf(id: number): Uint8Array {
    const bytes = this.findBytes(id);
    if (!bytes) throw noSuchCrash(id);
    return bytes;
  }

  /** Refuses a damaged copy. Use it for exports, since the receiver could not detect the damage. */
  wholeBytesOf(id: number): Uint8Array {
    const { bytes, damage } = this.checked(id);
    if (damage) throw new SnoutError('DATA_LOSS', damage);
    return bytes;
  }

  /** The last core is cached, because the window sends many requests about the same one. */
  coreAt({ crashId, core }: CorePlace): AnalysedCore {
    const { revision, catalog } = this.library.catalog();
    const key = `${revision}/${repairCount(this.store)}/${crashId}/${core}`;
    if (this.lastCore?.key === key) return this.lastCore.core;
    const crash = new OpenedCrash(
      `Crash ${crashId}`,
      this.bytesOf(crashId),
      catalog,
      this.deviceOf(crashId),
    );
    this.lastCore = { key, core: crash.core(core) };
    return this.lastCore.core;
  }

  groupOf(id: number): number {
    const groupId = this.store.value<number>('SELECT group_id FROM crashes WHERE id = ?', id);
    if (groupId === undefined) throw noSuchCrash(id);
    return groupId;
  }

  /** How many crashes wait to be analysed again. */
  countStale(): number {
    if (this.store.setting('summaryVersion') !== SUMMARY_VERSION)
      this.store.write(() => this.adoptSummaryVersion());
    return this.store.value<number>('SELECT count(*) FROM crashes WHERE stale')!;
  }

  /** Analyses up to `limit` stale crashes again, and gives how many. */
  reanalyse(limit: number): number {
    const { store } = this;
    const { revision, catalog } = this.library.catalog();
    const ids = store.all<{ id: number }>(
      'SELECT id FROM crashes WHERE stale ORDER BY id LIMIT ?',
      limit,
    );
    // The analysis runs outside the transaction, so that other writers wait only for the updates.
    const summaries = ids.flatMap(({ id }) => {
      const bytes = this.findBytes(id);
      // Another process may have deleted it.
      if (!bytes) return [];
      // A damaged copy keeps its group until an import repairs it, and holds up no other crash.
      const isWhole = store.get('SELECT 1 FROM snapshots WHERE sha256 = ?', sha256(bytes));
      return {
        id,
        summary: isWhole ? summariseSnapshot(bytes, catalog, this.deviceOf(id)) : undefined,
      };
    });
    if (ids.length === 0) return 0;
    store.write(() => {
      if (this.library.revision !== revision) return;
      for (const { id, summary } of summaries)
        if (summary) this.update(id, summary);
        else store.run('UPDATE crashes SET stale = 0 WHERE id = ?', id);
      store.touch();
    });
    return ids.length;
  }

  private checked(id: number): { bytes: Uint8Array; damage: string | null } {
    const row = this.store.get<{ source: string; bytes: Buffer; hash: Buffer }>(
      'SELECT source, bytes, sha256 AS hash FROM crashes JOIN snapshots USING (id) WHERE id = ?',
      id,
    );
    if (!row) throw noSuchCrash(id);
    const { source, bytes, hash } = row;
    const damage = sha256(bytes).equals(hash) ? null : describeDamage(`crash ${id}`, source);
    return { bytes: plainBytes(bytes), damage };
  }

  /** The device that printed the crash, which its bytes do not name. */
  private deviceOf(id: number): string | undefined {
    return this.store.value(
      'SELECT device FROM crash_lines WHERE crash_id = ? AND device IS NOT NULL',
      id,
    );
  }

  private findBytes(id: number): Uint8Array | undefined {
    const bytes = this.store.value<Buffer>('SELECT bytes FROM snapshots WHERE id = ?', id);
    return bytes && plainBytes(bytes);
  }

  private adoptSummaryVersion(): void {
    if (this.store.setting('summaryVersion') === SUMMARY_VERSION) return;
    this.store.run('UPDATE crashes SET stale = 1');
    this.store.setSetting('summaryVersion', SUMMARY_VERSION);
  }

  /** The crash with exactly these bytes, whose stored copy is repaired if it is damaged. */
  private findSame(bytes: Uint8Array, hash = sha256(bytes)): number | undefined {
    const { store } = this;
    const id = store.value<number>('SELECT id FROM snapshots WHERE sha256 = ?', hash);
    // What was derived from damaged bytes is derived again.
    if (id !== undefined && repairBytes(store, 'snapshots', id, bytes))
      store.run('UPDATE crashes SET stale = 1 WHERE id = ?', id);
    return id;
  }

  private addOne({ bytes, received, source, summary }: NewCrash, stale: boolean): AddedCrash {
    const { store } = this;
    const hash = sha256(bytes);
    const known =
      (received === bytes ? undefined : this.findSame(received)) ??
      this.findSame(bytes, hash) ??
      findPadded(store, hash);
    if (known !== undefined) return { id: known, groupId: this.groupOf(known), isNew: false };

    const now = Date.now();
    // A deleted crash gets its old id back, so that a later undo does not store it twice.
    const { id } = store.run(
      `INSERT INTO snapshots (id, sha256, source, imported_at, bytes)
       VALUES ((SELECT crash_id FROM deleted_crashes WHERE sha256 = @hash), @hash, @source, @now, @bytes)`,
      { hash, source, now, bytes },
    );
    const [signatureId, groupId] = this.withRoute(
      summary,
      (key) => [key.signatureId, this.grouping.place(key)] as const,
    );
    store.run(
      `INSERT INTO crashes (id, group_id, stale, signature_id, seen, version, device, build, firmware, unknown_tokens, uuid)
       VALUES (@id, @groupId, @stale, @signatureId, coalesce(@happenedAt, @now), @version, @device, @build, @firmware, @unknownTokens, @uuid)`,
      { ...columnsOf(summary), id, groupId, signatureId, now, stale: Number(stale) },
    );
    this.writeTexts(id, summary);
    this.writeBuilds(id, summary);
    for (const [key, value] of Object.entries(summary.tags))
      store.run('INSERT INTO crash_tags VALUES (?, ?, ?)', key, value, id);
    return { id, groupId, isNew: true };
  }

  private update(id: number, summary: CrashSummary): void {
    const before = this.store.get<PlacedCrash>(
      `SELECT id, group_id AS groupId, signature_id AS signatureId, path, pinned
       FROM crashes JOIN crash_texts USING (id) WHERE id = ?`,
      id,
    );
    if (!before) return;
    this.withRoute(summary, (key) => this.grouping.regroup(before, key));
    // The new analysis may blame another core. That core's build must not count as a return of a
    // resolved bug.
    this.store.run(
      'INSERT OR IGNORE INTO resolved_builds SELECT group_id, ? FROM crashes JOIN resolved_builds USING (group_id, build) WHERE id = ?',
      columnsOf(summary)['build'],
      id,
    );
    this.store.run(
      `UPDATE crashes SET stale = 0, seen = coalesce(@happenedAt, seen), version = @version, device = @device,
         build = @build, firmware = @firmware, unknown_tokens = @unknownTokens, uuid = @uuid WHERE id = @id`,
      { ...columnsOf(summary), id },
    );
    this.writeTexts(id, summary);
    this.store.run('DELETE FROM crash_builds WHERE crash_id = ?', id);
    this.writeBuilds(id, summary);
  }

  private writeBuilds(id: number, { buildIds, imageIds, chosenBuild }: CrashSummary): void {
    for (const buildId of new Set([
      ...buildIds,
      ...imageIds,
      ...(chosenBuild ? [chosenBuild] : []),
    ]))
      this.store.run('INSERT INTO crash_builds VALUES (?, ?)', buildId, id);
  }

  private writeTexts(
    id: number,
    { path, diagnosis, words, uuid, version, device, buildId, tags }: CrashSummary,
  ): void {
    const searchable = [words, uuid, version, device, buildId, ...Object.values(tags)]
      .join('\n')
      .toLowerCase();
    this.store.run(
      'INSERT OR REPLACE INTO crash_texts VALUES (?, ?, ?, ?)',
      id,
      path,
      diagnosis,
      searchable,
    );
  }

  /** An alias may have had its group first, or may get it from this crash. */
  private withRoute<T>(summary: CrashSummary, place: (key: RouteKey) => T): T {
    const { signature, kind } = summary;
    const signatureId = this.signatureId(signature, kind);
    const aliasId = signature.alias && this.signatureId(signature.alias, kind);
    if (aliasId !== undefined) this.grouping.joinAlias(signatureId, aliasId);
    const placed = place({ signatureId, path: summary.path });
    if (aliasId !== undefined) this.grouping.joinAlias(signatureId, aliasId);
    return placed;
  }

  private signatureId({ key, title, why }: Signature, kind: DiagnosisKind): number {
    return (
      this.store.value<number>('SELECT id FROM signatures WHERE key = ?', key) ??
      this.store.run(
        'INSERT INTO signatures (key, kind, title, why) VALUES (?, ?, ?, ?)',
        key,
        kind,
        title,
        why,
      ).id
    );
  }
}

const noSuchCrash = (id: number): SnoutError =>
  new SnoutError('NOT_FOUND', `There is no crash ${id}.`);

function columnsOf(summary: CrashSummary): Record<string, string | number | null> {
  const { happenedAt, version, device, buildId, uuid } = summary;
  const isBelievable =
    happenedAt !== null &&
    happenedAt >= EARLIEST_SET_CLOCK &&
    happenedAt <= Date.now() + MAX_CLOCK_LEAD_MS;
  return {
    happenedAt: isBelievable ? happenedAt : null,
    version,
    device,
    uuid,
    build: buildId ?? version ?? summary.chosenBuild ?? '',
    firmware: summary.firmwareStatus,
    unknownTokens: Number(summary.hasUnknownTokens),
  };
}
