// Sentences on the store, for the terminal and the window.
import { formatSize } from '../base/size.ts';
import { plural } from '../base/text.ts';
import type { Compaction, DamagedFile, HeldForUndo, StoreHealth } from './health.ts';

export const describeDamagedFile = ({ kind, id, source }: DamagedFile): string =>
  `${kind} ${id}, from ${source}, has changed since it was stored`;

/** The first thing that is wrong, as part of a sentence. Undefined if the store is whole. */
export function firstDamage({ faults, damagedFiles }: StoreHealth): string | undefined {
  const [first, ...others] = damagedFiles;
  if (!first) return faults[0]?.replaceAll('\n', ' ');
  const more =
    others.length > 0
      ? `, as ${others.length > 1 ? 'have' : 'has'} ${plural(others.length, 'other file')}`
      : '';
  return describeDamagedFile(first) + more;
}

export const remedyFor = ({ faults }: StoreHealth): string =>
  faults.length > 0
    ? 'Use `snout store restore` or `snout store rescue`.'
    : 'Import the original file again to repair its copy, or delete the copy.';

export function describeUndoLoss({ crashes, changes }: HeldForUndo): string {
  const removes =
    crashes > 0
      ? `removes ${plural(crashes, 'deleted crash', 'deleted crashes')} for good, and `
      : '';
  const last = changes > 1 ? plural(changes, 'change') : 'change';
  return `Compacting ${removes}ends undo for the last ${last} to groups, notes and crashes.`;
}

export function describeCompaction(result: Compaction): string {
  const { bytesAfter, freedBytes, forgotten, isDelayed } = result;
  return [
    freedBytes > 0
      ? `Gave ${formatSize(freedBytes)} back to the disk.`
      : !isDelayed && 'There was no space to give back.',
    `The store now takes ${formatSize(bytesAfter)}.`,
    forgotten.changes > 0 && `${plural(forgotten.changes, 'change')} can no longer be undone.`,
    isDelayed &&
      'Another program is reading the store. Compact it again afterwards to get the rest.',
  ]
    .filter(Boolean)
    .join(' ');
}
