// What the journal keeps of a change. It is stored as JSON, so a release that alters these shapes
// must still read the old ones, or empty the journal in its migration.
import { isDeepStrictEqual } from 'node:util';
import type { Store } from '../../../store/store.ts';
import { crashIdsIn, IN_LIST } from '../crash-ids.ts';
import { GroupLabels, type StoredNote } from '../group-labels.ts';
import type { PlacedCrash, RouteKey } from '../grouping.ts';
import { MergedParts, type MergedPart } from '../merged-parts.ts';
import { Resolutions, type Resolution } from '../resolutions.ts';
import type { RemovedSamples } from '../samples.ts';

export interface SignatureRoute extends RouteKey {
  groupId: number;
}

export interface GroupState {
  id: number;
  title: string | null;
  notes: StoredNote[];
  resolution: Resolution | null;
  merged: number;
  split: number;
  parts: MergedPart[];
  routes: SignatureRoute[];
  crashIds: number[];
}

/** What a change is about. Changes to different aspects of a group can be undone in any order. */
export type ChangeAspect = 'title' | 'status' | `note ${number}` | 'crashes';

/** Crashes that had the same group, signature and call path. */
export interface MovedCrashes extends Omit<PlacedCrash, 'id'> {
  crashIds: number[];
}

export interface UndoStep {
  aspect: ChangeAspect;
  before: GroupState[];
  after: GroupState[];
  /** Where the moved or deleted crashes were before the change. */
  moved: MovedCrashes[];
  samples?: RemovedSamples;
}

/** A group that does not exist is left out. */
export function statesOf(store: Store, groupIds: number[]): GroupState[] {
  const labels = new GroupLabels(store);
  const resolutions = new Resolutions(store);
  const parts = new MergedParts(store);
  return [...new Set(groupIds)].flatMap((id) => {
    const row = store.get<Pick<GroupState, 'id' | 'title' | 'merged' | 'split'>>(
      'SELECT id, title, merged, split FROM groups WHERE id = ?',
      id,
    );
    if (!row) return [];
    return {
      ...row,
      notes: labels.notes(id),
      resolution: resolutions.of(id),
      parts: parts.of(id),
      routes: store.all<SignatureRoute>(
        'SELECT signature_id AS signatureId, path, group_id AS groupId FROM routes WHERE group_id = ? ORDER BY 1, 2',
        id,
      ),
      crashIds: crashIdsIn(store, id),
    };
  });
}

export function placesIn(store: Store, groupIds: number[]): MovedCrashes[] {
  const rows = store.all<Omit<MovedCrashes, 'crashIds'> & { ids: string }>(
    `SELECT group_id AS groupId, pinned, signature_id AS signatureId, path, json_group_array(id ORDER BY id) AS ids
     FROM crashes JOIN crash_texts USING (id) WHERE group_id ${IN_LIST} GROUP BY 1, 2, 3, 4 ORDER BY min(id)`,
    JSON.stringify(groupIds),
  );
  return rows.map(({ ids, ...place }) => ({ ...place, crashIds: JSON.parse(ids) as number[] }));
}

/** Those of the crashes that are no longer in the same group. */
export function movedFrom(places: MovedCrashes[], after: GroupState[]): MovedCrashes[] {
  const members = new Map(after.map(({ id, crashIds }) => [id, new Set(crashIds)]));
  return places
    .map((place) => ({
      ...place,
      crashIds: place.crashIds.filter((id) => !members.get(place.groupId)?.has(id)),
    }))
    .filter(({ crashIds }) => crashIds.length > 0);
}

export const changesNothing = ({ before, after, samples }: UndoStep): boolean =>
  isDeepStrictEqual(before, after) &&
  (!samples || samples.firmware.length + samples.sourceFolders.length === 0);

/** Whether a later step builds on an earlier one, which then cannot be undone before it. */
export function buildsOn(later: UndoStep, earlier: UndoStep): boolean {
  const movesCrashes = [later, earlier].some(({ aspect }) => aspect === 'crashes');
  if (!movesCrashes && later.aspect !== earlier.aspect) return false;
  const share = (idsOf: (state: GroupState) => number[]): boolean => {
    const ids = new Set([...earlier.before, ...earlier.after].flatMap(idsOf));
    return [...later.before, ...later.after].flatMap(idsOf).some((id) => ids.has(id));
  };
  return (
    share(({ id }) => [id]) ||
    share(({ crashIds }) => crashIds) ||
    (later.aspect === 'crashes' && share(({ routes }) => routes.map((one) => one.signatureId)))
  );
}
