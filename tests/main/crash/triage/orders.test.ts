import fc from 'fast-check';
import { expect, test } from 'vitest';
import { altered, corpusCase } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';

const NAMES = ['wild-pointer-O0', 'wild-pointer-clang', 'null-call', 'fpu-frame'];
const ACTIONS = ['crash', 'crash', 'elf', 'elf', 'remove', 'merge', 'split', 'resolve', 'note'];
const step = fc.tuple(fc.constantFrom(...ACTIONS), fc.nat(11), fc.nat(11));
const SPLIT_AFTER_MERGE = [
  ['crash', 5, 0],
  ['merge', 4, 0],
  ['elf', 5, 0],
  ['elf', 0, 0],
  ['split', 0, 1],
  ['remove', 1, 0],
];
const pick = (list, index) => list[index % list.length];

test("in any order of files and choices, the user's notes, merges and splits hold", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 12, maxLength: 24 }), async (steps) => {
      const triage = openTriage();
      const { crashes, grouping, groups, library } = triage;
      const ids = [];
      const notes = [];
      let pairs = [];
      const isTogether = (a, b) => crashes.groupOf(a) === crashes.groupOf(b);
      const addCrash = async (index) => {
        const bytes = altered(pick(NAMES, index), ({ metadata }) => {
          metadata.snapshotUuid = Uint8Array.of(ids.length);
        });
        ids.push((await triage.add(bytes)).lastCrash.id);
      };
      for (const index of [0, 1, 2, 0]) await addCrash(index);

      for (const [action, i, j] of steps) {
        const [a, b] = [pick(ids, i), pick(ids, j)];
        const group = crashes.groupOf(a);
        if (action === 'crash') await addCrash(i);
        if (action === 'elf') await triage.add(...corpusCase(pick(NAMES, i)).elfs);
        if (action === 'remove' && library.files().length > 0) {
          library.remove(pick(library.files(), i).id);
          await triage.reanalyse();
        }
        if (action === 'resolve') grouping.setResolved(group, j % 2 === 0);
        if (action === 'note') grouping.addNote(group, String(notes.push(a)));
        const isMerge = action === 'merge' && !isTogether(a, b);
        const isSplit = action === 'split' && a !== b && isTogether(a, b);
        if (isMerge) grouping.merge(group, [crashes.groupOf(b)]);
        if (isSplit) grouping.splitCrashes(group, [b]);
        // A newer choice overrules an older one.
        if (isMerge || isSplit)
          pairs = [...pairs, [a, b, isMerge]].filter(([x, y, was]) => isTogether(x, y) === was);

        expect(pairs.filter(([x, y, was]) => isTogether(x, y) !== was)).toEqual([]);
        const all = groups.list({}).map(({ id }) => groups.detail(id));
        expect(all.reduce((sum, { count }) => sum + count, 0)).toBe(ids.length);
        expect(new Set(all.flatMap((one) => one.notes.map(({ id }) => id))).size).toBe(
          notes.length,
        );
      }
    }),
    { numRuns: 10, examples: [[SPLIT_AFTER_MERGE]] },
  );
});
