import type { Store } from '../../store/store.ts';

/** SQL for a list of ids, which is bound as one JSON array. */
export const IN_LIST = 'IN (SELECT value FROM json_each(?))';

export function crashIdsIn(store: Store, groupId: number): number[] {
  const sql = 'SELECT json_group_array(id ORDER BY id) FROM crashes WHERE group_id = ?';
  return JSON.parse(store.value<string>(sql, groupId)!) as number[];
}

/** The groups that hold these crashes now. A crash that is not stored is passed over. */
export function groupsHolding(store: Store, crashIds: number[]): number[] {
  return store
    .all<{ id: number }>(
      `SELECT DISTINCT group_id AS id FROM crashes WHERE crashes.id ${IN_LIST} ORDER BY 1`,
      JSON.stringify(crashIds),
    )
    .map(({ id }) => id);
}
