import { memoize, once } from '../../../../app/base/memoize.ts';
import type { Store } from '../../../store/store.ts';

type Row = Record<string, string | number | null>;

/** The tables that hold something of a crash, each before those that refer to it, and the column of its id. */
const DERIVED = [
  ['crashes', 'id'],
  ['crash_texts', 'id'],
  ['crash_builds', 'crash_id'],
  ['crash_tags', 'crash_id'],
  ['crash_logs', 'crash_id'],
  ['crash_lines', 'crash_id'],
] as const;

type Derived = Record<(typeof DERIVED)[number][0], Row[]> & { analysis: string };

const ONE_DELETED = 'FROM deleted_crashes WHERE step_id = ? AND crash_id = ?';

/** Takes crashes out of the store, and keeps them with the step that can undo it. Make one for each transaction. */
export class DeletedCrashes {
  /** The names of the columns come from the table, never from the stored JSON. */
  private readonly insertInto = memoize((table: string) => {
    const sql = "SELECT group_concat('@' || name ORDER BY cid) FROM pragma_table_info(?)";
    return `INSERT OR REPLACE INTO ${table} VALUES (${this.store.value<string>(sql, table)})`;
  });

  /** Differs whenever the same bytes could be analysed differently. */
  private readonly analysis = once(() =>
    ['libraryRevision', 'summaryVersion'].map((key) => this.store.setting<number>(key)).join(),
  );

  constructor(private readonly store: Store) {}

  delete(stepId: number, crashId: number): void {
    const { store } = this;
    const derived: Partial<Derived> = { analysis: this.analysis() };
    for (const [table, column] of DERIVED.toReversed())
      derived[table] = store.all(`DELETE FROM ${table} WHERE ${column} = ? RETURNING *`, crashId);
    store.run(
      'INSERT INTO deleted_crashes SELECT ?, id, sha256, source, imported_at, ?, bytes FROM snapshots WHERE id = ?',
      stepId,
      JSON.stringify(derived),
      crashId,
    );
    store.run('DELETE FROM snapshots WHERE id = ?', crashId);
  }

  /** Puts a crash that is not stored into a group. */
  restore(stepId: number, crashId: number, groupId: number): void {
    const { store } = this;
    const derived = this.derivedOf(stepId, crashId)!;
    store.run(
      `INSERT INTO snapshots SELECT crash_id, sha256, source, imported_at, bytes ${ONE_DELETED}`,
      stepId,
      crashId,
    );
    const crash = derived.crashes[0]!;
    crash['group_id'] = groupId;
    if (derived.analysis !== this.analysis()) crash['stale'] = 1;
    for (const [table] of DERIVED)
      for (const row of derived[table]) store.run(this.insertInto(table), row);
  }

  /** If the step deleted a crash that has been imported again, it gets its first source, time and log back. */
  restoreOrigin(stepId: number, crashId: number): void {
    const { store } = this;
    const derived = this.derivedOf(stepId, crashId);
    if (!derived) return;
    store.run(
      `UPDATE snapshots SET (source, imported_at) = (SELECT source, imported_at ${ONE_DELETED}) WHERE id = ?`,
      stepId,
      crashId,
      crashId,
    );
    store.run('UPDATE crashes SET seen = ? WHERE id = ?', derived.crashes[0]!['seen'], crashId);
    for (const table of ['crash_logs', 'crash_lines'] as const)
      for (const row of derived[table]) store.run(this.insertInto(table), row);
  }

  /** A link to a capture that has gone since is left out. */
  private derivedOf(stepId: number, crashId: number): Derived | undefined {
    const { store } = this;
    const json = store.value<string>(`SELECT derived ${ONE_DELETED}`, stepId, crashId);
    if (json === undefined) return undefined;
    const derived = JSON.parse(json) as Derived;
    // An earlier release had no such table.
    derived.crash_lines ??= [];
    derived.crash_logs = derived.crash_logs.filter((log) =>
      store.get('SELECT 1 FROM captures WHERE id = ?', log['capture_id']),
    );
    return derived;
  }
}
