// A resolved group knows the builds that had its bug, and a crash from any other build shows that
// the bug has returned. A crash that was stored before the group was resolved is never a return,
// even if it joins the group only later.
import type { Store } from '../../store/store.ts';
import { crashIdsIn, IN_LIST } from './crash-ids.ts';

export interface Resolution {
  builds: string[];
  /** The id of the newest crash in the store when the group was resolved. */
  through: number;
}

export class Resolutions {
  constructor(private readonly store: Store) {}

  isResolved(groupId: number): boolean {
    return this.store.value('SELECT resolved FROM groups WHERE id = ?', groupId) === 1;
  }

  /** Null if the group is open. */
  of(groupId: number): Resolution | null {
    const { store } = this;
    const through = store.value<number>(
      'SELECT resolved_through FROM groups WHERE id = ? AND resolved',
      groupId,
    );
    if (through === undefined) return null;
    const sql = 'SELECT build FROM resolved_builds WHERE group_id = ? ORDER BY build';
    return {
      through,
      builds: store.all<{ build: string }>(sql, groupId).map(({ build }) => build),
    };
  }

  /** Resolves the group for the builds that its crashes have now. */
  resolve(groupId: number): void {
    this.reopen(groupId);
    this.extend(groupId, []);
    this.excuse(groupId);
  }

  /** Resolves the group for these builds, beside those that it is resolved for already. */
  extend(groupId: number, builds: string[]): void {
    const sql = "SELECT seq FROM sqlite_sequence WHERE name = 'snapshots'";
    const through = this.store.value<number>(sql)!;
    this.add(groupId, { builds, through });
  }

  reopen(groupId: number): void {
    this.store.run('UPDATE groups SET resolved = 0, resolved_through = 0 WHERE id = ?', groupId);
    this.store.run('DELETE FROM resolved_builds WHERE group_id = ?', groupId);
  }

  add(groupId: number, { builds, through }: Resolution): void {
    this.store.run(
      'UPDATE groups SET resolved = 1, resolved_through = max(resolved_through, ?) WHERE id = ?',
      through,
      groupId,
    );
    this.store.run(
      'INSERT OR IGNORE INTO resolved_builds SELECT ?, value FROM json_each(?)',
      groupId,
      JSON.stringify(builds),
    );
  }

  /** Takes back a change from `before` to `after`, and keeps the builds that were added since. */
  revert(groupId: number, before: Resolution | null, after: Resolution | null): void {
    if (!before) return this.reopen(groupId);
    const now = this.of(groupId);
    this.reopen(groupId);
    this.add(groupId, before);
    if (now)
      this.add(groupId, {
        builds: now.builds.filter((build) => !after?.builds.includes(build)),
        through: now.through === after?.through ? 0 : now.through,
      });
  }

  /** Adds the builds of those of these crashes that were stored before the group was resolved. */
  excuse(groupId: number, crashIds = crashIdsIn(this.store, groupId)): void {
    this.store.run(
      `INSERT OR IGNORE INTO resolved_builds
       SELECT DISTINCT groups.id, build FROM crashes CROSS JOIN groups ON groups.id = group_id
       WHERE crashes.id ${IN_LIST} AND groups.id = ? AND resolved AND crashes.id <= resolved_through`,
      JSON.stringify(crashIds),
      groupId,
    );
  }

  /**
   * Call it when crashes move between groups. A bug that had returned in either group still counts
   * as returned.
   */
  inherit(from: number, to: number, movedIds: number[]): void {
    const resolution = this.of(from);
    if (!resolution) return this.excuse(to, movedIds);
    const wasOpen = !this.isResolved(to);
    this.add(to, resolution);
    if (wasOpen) this.excuse(to);
  }
}
