import fc from 'fast-check';
import { expect, test } from 'vitest';
import { corpusCase } from '../../../support/snapshots.ts';
import { crashLike, storeOf } from '../../../support/triage-work.ts';

/** The first two are one bug in two builds, which only their ELFs can tell. */
const NAMES = ['wild-pointer-O0', 'wild-pointer-clang', 'null-call', 'fpu-frame'];
const START = [0, 1, 2, 0, 3, 2].map((index) => NAMES[index]);
const TABLES = [
  'groups',
  'resolved_builds',
  'notes',
  'group_notes',
  'routes',
  'merged_parts',
].concat(['snapshots', 'crashes', 'crash_texts', 'crash_builds', 'crash_tags', 'deleted_crashes']);
const RUNS = 12;

const pick = (list, index) => list[index % list.length];
const crashIds = ({ store }) => store.all('SELECT id FROM crashes ORDER BY id').map(({ id }) => id);

/** Each gives its change, or nothing where it does not apply. */
const CHANGES = {
  note: ({ changes }, { group }, n) => changes.addNote(group, `note ${n}`),
  removeNote({ changes, groups }, { group }, n) {
    const note = pick(groups.detail(group).notes, n);
    return note && changes.removeNote(group, note.id);
  },
  rename: ({ changes }, { group, crash }, n) =>
    changes.rename(group, n % 5 === 0 ? '' : `title ${crash}.${n}`),
  resolve: ({ changes }, { group }, n) => changes.setResolved(group, n % 3 > 0),
  merge: ({ changes }, { group, otherGroup }) =>
    group !== otherGroup && changes.merge(group, [otherGroup]),
  split: ({ changes, groups }, { group, crash }) =>
    groups.row(group).count > 1 && changes.split(group, [crash]),
  deleteCrash: ({ changes }, { crash, other }) => changes.deleteCrashes([crash, other]),
  deleteGroup: ({ changes }, { group }) => changes.deleteGroups([group]),
};

function change(triage, [kind, i, j]) {
  const ids = crashIds(triage);
  if (ids.length === 0) return null;
  const [crash, other] = [pick(ids, i), pick(ids, j)];
  const [group, otherGroup] = [crash, other].map(triage.groupOf);
  return CHANGES[kind](triage, { crash, other, group, otherGroup }, j);
}

/** `again` imports a crash of the start, which may have been deleted. */
function arrive(triage, [kind, i], serial) {
  if (kind === 'elf') return triage.add(...corpusCase(pick(NAMES, i)).elfs);
  if (kind === 'crash') return triage.add(crashLike(pick(NAMES, i), 100 + serial));
  return triage.add(crashLike(pick(START, i), (i % START.length) + 1));
}

const rowsOf = ({ store }) =>
  TABLES.map((table) =>
    store
      .all(`SELECT * FROM ${table}`)
      .map((row) => JSON.stringify({ table, ...row, bytes: row.bytes?.length }))
      .sort(),
  );

const stepOf = (kinds) => fc.tuple(fc.constantFrom(...kinds), fc.nat(11), fc.nat(11));
const aChange = stepOf([...Object.keys(CHANGES), 'merge', 'split', 'rename']);
const anArrival = stepOf(['elf', 'elf', 'crash', 'crash', 'again']);

test('each undo puts every row back as it was before its change', async () => {
  const steps = fc.array(fc.oneof({ arbitrary: aChange, weight: 4 }, fc.constant('undo')), {
    minLength: 10,
    maxLength: 25,
  });
  await fc.assert(
    fc.asyncProperty(steps, async (steps) => {
      const triage = await storeOf(START, ...corpusCase('null-call').elfs);
      const earlier = [];
      const undo = async () => {
        await triage.changes.undo();
        expect(rowsOf(triage)).toEqual(earlier.pop());
      };
      for (const step of steps) {
        const rows = rowsOf(triage);
        if (step !== 'undo' && change(triage, step)) earlier.push(rows);
        if (step === 'undo' && earlier.length > 0) await undo();
      }
      while (earlier.length > 0) await undo();
      expect(triage.changes.list()).toEqual([]);
    }),
    { numRuns: RUNS },
  );
});

test('changes that are undone after imports and regrouping leave what a store without them holds', async () => {
  const aStep = fc.oneof(
    { arbitrary: aChange, weight: 3 },
    { arbitrary: anArrival, weight: 2 },
    stepOf(['undo']),
  );
  const steps = fc.array(aStep, { minLength: 5, maxLength: 14 });
  await fc.assert(
    fc.asyncProperty(fc.array(aChange, { maxLength: 3 }), steps, async (kept, steps) => {
      const [tried, plain] = [await storeOf(START), await storeOf(START)];
      for (const step of kept.filter(([kind]) => !kind.startsWith('delete')))
        for (const triage of [tried, plain]) change(triage, step);
      tried.changes.forgetAll();
      /** Any change, as from an older notice. It may only be refused for a later one. */
      const undo = (index) =>
        tried.changes
          .undo(pick(tried.changes.list(), index)?.id)
          .catch(({ message }) => expect(message).toMatch(/builds on it|nothing to undo/));
      for (const [serial, step] of steps.entries()) {
        if (step[0] === 'undo') await undo(step[1]);
        else if (step[0] in CHANGES) change(tried, step);
        else for (const triage of [tried, plain]) await arrive(triage, step, serial);
      }
      for (let turn = 1; tried.changes.list().length > 0; turn++) await undo(turn % 3);
      expect(tried.view()).toEqual(plain.view());

      // Later crashes go to the same groups too.
      for (const triage of [tried, plain])
        await triage.add(...NAMES.map((name, index) => crashLike(name, 200 + index)));
      expect(tried.view()).toEqual(plain.view());
      expect(tried.store.all('PRAGMA foreign_key_check')).toEqual([]);
    }),
    { numRuns: RUNS },
  );
});
