import type {
  CrashFilter,
  CrashPlace,
  CrashRow,
  Facet,
  Facets,
  GroupDetail,
  GroupRow,
  GroupNote,
  Tally,
} from '../../../app/crash/groups/model.ts';
import { isoTime, type Store } from '../../store/store.ts';
import { conditionFor, type SqlCondition } from './crash-filter.ts';
import { IN_LIST } from './crash-ids.ts';
import { noSuchGroup } from './grouping.ts';
import { sampleCrashIds } from './samples.ts';

/** How many versions, devices, tags or call paths are listed: the most frequent. */
const MAX_TALLIES = 500;

const FACETS: Record<Facet, [expression: string, table: string]> = {
  version: ['version', 'crashes'],
  device: ['device', 'crashes'],
  tag: ["key || '=' || value", 'crash_tags'],
};

const NO_CRASHES = { count: 0, versionCount: 0, deviceCount: 0, withoutFirmware: 0 };

const inGroup = (id: number): SqlCondition => ({ sql: 'group_id = ?', values: [id] });

type Timed<Row, Keys extends keyof Row> = Omit<Row, Keys> & Record<Keys, number>;

const RETURNED_CRASHES = `FROM crashes AS later WHERE later.group_id = groups.id
  AND later.build NOT IN (SELECT build FROM resolved_builds WHERE resolved_builds.group_id = groups.id)`;

/** Reads groups and their crashes. With a filter, figures count only the crashes that pass it. */
export class GroupQueries {
  constructor(private readonly store: Store) {}

  /** Groups that have returned come first, and then the largest. */
  list(filter: CrashFilter): GroupRow[] {
    const { status } = filter;
    const wanted = (row: GroupRow): boolean =>
      status === 'unresolved' ? row.status !== 'resolved' : row.status === (status ?? row.status);
    const rank = (row: GroupRow): number => ['returned', 'open', 'resolved'].indexOf(row.status);
    return this.rows(conditionFor(this.store, filter))
      .filter(wanted)
      .sort((a, b) => rank(a) - rank(b) || b.count - a.count || a.id - b.id);
  }

  row(id: number): GroupRow {
    const [row] = this.rows(inGroup(id));
    if (!row) throw noSuchGroup(id);
    return row;
  }

  /** If no crash of the group passes the filter, its counts are 0. */
  detail(id: number, filter: CrashFilter = {}): GroupDetail {
    const { store } = this;
    return store.read(() => {
      const whole = this.row(id);
      const narrowed = this.passing(id, filter);
      const own = narrowed ?? inGroup(id);
      const row = narrowed ? (this.rows(own)[0] ?? { ...whole, ...NO_CRASHES }) : whole;
      const { merged, split } = store.get<{ merged: number; split: number }>(
        'SELECT merged, split FROM groups WHERE id = ?',
        id,
      )!;
      const reasons = store.all<{ why: string }>(
        'SELECT DISTINCT why FROM signatures WHERE id IN (SELECT signature_id FROM crashes WHERE group_id = ?)',
        id,
      );
      const notes = store.all<Timed<GroupNote, 'writtenAt'>>(
        'SELECT id, text, written_at AS writtenAt FROM notes JOIN group_notes ON note_id = id WHERE group_id = ? ORDER BY id',
        id,
      );
      const returnedIn = store.all<{ name: string }>(
        `SELECT DISTINCT coalesce(version, build) AS name FROM crashes
         WHERE group_id = @id AND build NOT IN (SELECT build FROM resolved_builds WHERE group_id = @id)`,
        { id },
      );
      return {
        ...row,
        totalCount: whole.count,
        why: [
          ...(merged ? ['You merged these.'] : []),
          ...(split ? ['You split these off.'] : []),
          ...reasons.map(({ why }) => why),
        ],
        versions: this.tally('version', `crashes WHERE ${own.sql}`, ...own.values),
        devices: this.tally('device', `crashes WHERE ${own.sql}`, ...own.values),
        paths: this.tally(
          "nullif(path, '')",
          `(SELECT id FROM crashes WHERE ${own.sql}) JOIN crash_texts USING (id)`,
          ...own.values,
        ),
        returnedIn: row.status === 'returned' ? returnedIn.map(({ name }) => name) : [],
        notes: notes.map((note) => ({ ...note, writtenAt: isoTime(note.writtenAt) })),
      };
    });
  }

  /** The newest first. A limit of -1 gives them all. */
  crashes(groupId: number, filter: CrashFilter, offset = 0, limit = -1): CrashRow[] {
    const { sql, values } = conditionFor(this.store, filter);
    const rows = this.store.all<Timed<CrashRow, 'seen'>>(
      `SELECT id, uuid, source, seen, version, device, diagnosis, firmware
       FROM (SELECT * FROM crashes WHERE group_id = ? AND ${sql} ORDER BY seen DESC, id DESC LIMIT ? OFFSET ?)
       JOIN snapshots USING (id) JOIN crash_texts USING (id) ORDER BY seen DESC, id DESC`,
      groupId,
      ...values,
      limit,
      offset,
    );
    return rows.map((row) => ({ ...row, seen: isoTime(row.seen) }));
  }

  place(groupId: number, filter: CrashFilter, crashId = 0): CrashPlace | null {
    const { sql, values } = conditionFor(this.store, filter);
    const ids = this.store
      .all<{ id: number }>(
        `SELECT id FROM crashes WHERE group_id = ? AND ${sql} ORDER BY seen DESC, id DESC`,
        groupId,
        ...values,
      )
      .map(({ id }) => id);
    const index = Math.max(0, ids.indexOf(crashId));
    const id = ids[index];
    return id === undefined
      ? null
      : { id, groupId, index, newer: ids[index - 1] ?? null, older: ids[index + 1] ?? null };
  }

  /**
   * Gives the group's id while it exists, and otherwise the id of the group that now holds the
   * crash.
   */
  follow(id: number, crashId: number): number | null {
    return this.store.value<number | null>(
      'SELECT coalesce((SELECT id FROM groups WHERE id = ?), (SELECT group_id FROM crashes WHERE id = ?))',
      id,
      crashId,
    )!;
  }

  facets(): Facets {
    return this.store.read(() => ({
      listLimit: MAX_TALLIES,
      crashCount: this.store.value<number>('SELECT count(*) FROM crashes')!,
      sampleCount: sampleCrashIds(this.store).length,
      versions: this.tally(...FACETS.version),
      devices: this.tally(...FACETS.device),
      tags: this.tally(...FACETS.tag),
    }));
  }

  /** The most frequent of the values that hold this text, for a filter with more values than `facets` lists. */
  facetValues(facet: Facet, text: string): Tally[] {
    const [expression, table] = FACETS[facet];
    const from = `${table} WHERE instr(folded(${expression}), ?)`;
    return this.tally(expression, from, text.trim().toLowerCase());
  }

  /** The crashes of a group that pass, as a list, so that a search runs only once. Null with no filter. */
  private passing(groupId: number, filter: CrashFilter): SqlCondition | null {
    const { sql, values } = conditionFor(this.store, filter);
    if (values.length === 0) return null;
    const ids = this.store.value(
      `SELECT json_group_array(id) FROM crashes WHERE group_id = ? AND ${sql}`,
      groupId,
      ...values,
    );
    return { sql: `crashes.id ${IN_LIST}`, values: [ids] };
  }

  private tally(expression: string, from: string, ...values: unknown[]): Tally[] {
    return this.store.all(
      `SELECT item AS value, count(*) AS count FROM (SELECT ${expression} AS item FROM ${from})
       WHERE item IS NOT NULL GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${MAX_TALLIES}`,
      ...values,
    );
  }

  private rows({ sql, values }: SqlCondition): GroupRow[] {
    const rows = this.store.all<Timed<GroupRow, 'firstSeen' | 'lastSeen'>>(
      `SELECT groups.id, coalesce(groups.title, signatures.title) AS title, kind,
         CASE WHEN NOT resolved THEN 'open' WHEN EXISTS (SELECT 1 ${RETURNED_CRASHES}) THEN 'returned' ELSE 'resolved' END AS status,
         count, versionCount, deviceCount, firstSeen, lastSeen, withoutFirmware, firstCrashId,
         (SELECT count(*) FROM group_notes WHERE group_notes.group_id = groups.id) AS noteCount
       FROM (SELECT group_id, count(*) AS count, count(DISTINCT version) AS versionCount,
               count(DISTINCT device) AS deviceCount, min(seen) AS firstSeen, max(seen) AS lastSeen,
               sum(firmware = 'missing') AS withoutFirmware, min(crashes.id) AS firstCrashId,
               coalesce(min(iif(firmware = 'missing', NULL, signature_id)), min(signature_id)) AS namesake
             FROM crashes WHERE ${sql} GROUP BY group_id) AS figures
       JOIN groups ON groups.id = figures.group_id JOIN signatures ON signatures.id = namesake`,
      ...values,
    );
    return rows.map((row) => ({
      ...row,
      firstSeen: isoTime(row.firstSeen),
      lastSeen: isoTime(row.lastSeen),
    }));
  }
}
