// Takes back what a change did to titles, notes and resolutions. Since the change, regrouping may
// have joined a group to another or parted it, so a group is found again by its crashes. Only the
// difference that the change made is taken back, so whatever a group has gained since stays.
import { isDeepStrictEqual } from 'node:util';
import type { Store } from '../../../store/store.ts';
import { crashIdsIn, groupsHolding } from '../crash-ids.ts';
import { GroupLabels, titleInNote } from '../group-labels.ts';
import { MergedParts } from '../merged-parts.ts';
import { Resolutions } from '../resolutions.ts';
import type { GroupState, UndoStep } from './step.ts';

const blank = (id: number): GroupState => ({
  id,
  title: null,
  notes: [],
  resolution: null,
  merged: 0,
  split: 0,
  parts: [],
  routes: [],
  crashIds: [],
});

/** Gives, for each group that there was before the change, the group that stands for it now. */
export function revertGroups(store: Store, step: UndoStep): Map<number, number> {
  const exists = (id: number): boolean => !!store.get('SELECT 1 FROM groups WHERE id = ?', id);
  const afters = new Map(step.after.map((state) => [state.id, state]));
  const homes = new Map<number, number>();
  for (const before of step.before) {
    const { id } = before;
    const after = afters.get(id);
    const stayed = new Set(after?.crashIds);
    const holders = groupsHolding(
      store,
      before.crashIds.filter((crashId) => stayed.has(crashId)),
    );
    const heirs = new Set(exists(id) ? [id, ...holders] : holders);
    if (heirs.size === 0) {
      store.run('INSERT INTO groups (id) VALUES (?)', id);
      revert(store, id, before, blank(id));
    }
    for (const heir of heirs) revert(store, heir, before, after ?? blank(id));
    homes.set(id, [...heirs][0] ?? id);
  }
  for (const created of step.after)
    if (!homes.has(created.id) && exists(created.id))
      revert(store, created.id, blank(created.id), created);

  // Regrouping may have copied a new note to a group that has none of the change's crashes.
  const earlier = new Set(step.before.flatMap(({ notes }) => notes.map(({ id }) => id)));
  for (const { id } of step.after.flatMap(({ notes }) => notes))
    if (!earlier.has(id)) store.run('DELETE FROM notes WHERE id = ?', id);
  return homes;
}

function revert(store: Store, id: number, before: GroupState, after: GroupState): void {
  const differs = (key: keyof GroupState): boolean => !isDeepStrictEqual(before[key], after[key]);
  const labels = new GroupLabels(store);

  if (differs('title')) {
    if (labels.title(id) === after.title) labels.setTitle(id, before.title);
    else if (after.title === null || labels.hasTitle(id, after.title)) {
      labels.withdrawTitle(id, after.title);
      labels.offerTitle(id, before.title);
    }
  }

  const has = ({ notes }: GroupState, noteId: number): boolean =>
    notes.some((note) => note.id === noteId);
  for (const note of after.notes) if (!has(before, note.id)) labels.removeNote(id, note.id);
  for (const note of before.notes) if (!has(after, note.id)) labels.attachNote(id, note);

  // If another group has joined since, its title was kept as a note. That becomes the title now.
  if (differs('title') && labels.title(id) === null)
    for (const { text } of labels.notes(id).filter((note) => !has(before, note.id)))
      labels.offerTitle(id, titleInNote(text) ?? null);

  if (differs('resolution')) {
    const resolutions = new Resolutions(store);
    const own = new Set([...before.crashIds, ...after.crashIds]);
    resolutions.revert(id, before.resolution, after.resolution);
    resolutions.excuse(
      id,
      crashIdsIn(store, id).filter((crashId) => !own.has(crashId)),
    );
  }

  // Another group that has taken these crashes in keeps its own merges and splits.
  if (id !== before.id) return;
  for (const flag of ['merged', 'split'] as const)
    if (differs(flag)) store.run(`UPDATE groups SET ${flag} = ? WHERE id = ?`, before[flag], id);
  if (differs('parts')) new MergedParts(store).set(id, before.parts);
}
