import { describe, expect, test } from 'vitest';
import { readBytes } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { allShown, coresFor, globalsByName, localsOf, shown } from '../support/variables.ts';
import { programsFor } from './build.ts';
import { watch } from './watch.ts';

const member = (node, name) =>
  node.children(0, Infinity).find((child) => child.describe().name === name);
const idsIn = (list) => list.children(0, Infinity).map((task) => Number(shown(member(task, 'id'))));
const addressOf = (node) => Number(node.describe().address);

describe.for(['gcc m4f -O0', 'clang m3 -O1 -gdwarf-4 -fdebug-types-section'])('%s', (build) => {
  let run;

  /** The firmware's one stop, after `change` has written words to its stack. */
  function stopped(context, change = undefined) {
    needPrograms(context, ...programsFor(`steps ${build}`));
    if (!run) {
      const { elf, stops } = watch(scratch(), build, ['containers.cc']);
      run = { coreOf: coresFor(readBytes(elf)), snapshot: stops[0].snapshot };
    }
    const { coreOf, snapshot } = run;
    const [thread] = snapshot.threads;
    const rawStack = Buffer.from(thread.rawStack);
    const write = (address, word) => rawStack.writeUInt32LE(word, address - thread.stackPointer);
    change?.(localsOf(coreOf(snapshot), 2), write);
    const core = coreOf({ ...snapshot, threads: [{ ...thread, rawStack }] });
    return { core, erased: localsOf(core, 1), main: localsOf(core, 2) };
  }

  test('containers and statuses show as their contents', (context) => {
    const { core, main } = stopped(context);
    expect(allShown(main)).toMatchObject({
      samples: '2 of 3 {{channel = 1, ticks = -5000000000}, {channel = 2, ticks = 6}}',
      empty: '0 of 2 {}',
      deque: '4 of 4 {30, 40, 50, 60}',
      queue: '3 of 3 {-2, -3, -4}',
      idle: '0 items {}',
      status: 'NOT_FOUND',
      strange: 'status 29',
      written: 'RESOURCE_EXHAUSTED, size 100000000',
      other: '{max_size_ = 2, size_ = 1, array_ = {8, 9}}',
    });
    expect(main.bytes.children(248, 10).map(shown)).toEqual(['248', '249']);
    expect(idsIn(main.ready)).toEqual([3, 2, 1]);
    expect(idsIn(main.all)).toEqual([1, 2, 3]);
    expect(addressOf(main.all.child(1))).toBe(addressOf(main.second));
    expect(shown(main.timers)).toMatch(/^1 item \{.*due = 500\}\}$/);
    expect(shown(globalsByName(core).kNames).replace(/0x\w+ /g, '')).toBe(
      '2 entries {[-1] = "off", [4] = "<b>\\x1b[2J</b>"}',
    );
  });

  test('a reference to a container of any size shows the same', (context) => {
    const { erased, main } = stopped(context);
    for (const name of ['samples', 'deque', 'queue'])
      expect(shown(erased[name])).toBe(shown(main[name]));
    expect(shown(erased.bytes.child(0))).toBe(shown(main.bytes));
  });

  const [FORWARD, NEXT, PREVIOUS] = [4, 8, 12];
  test.for([
    ['ready', FORWARD, () => 0, [3, 2], /corrupt: item 1 has a null link/],
    [
      'ready',
      FORWARD,
      (at) => at('third') + FORWARD,
      [3, 2],
      /corrupt: item 1 links back to item 0/,
    ],
    ['ready', FORWARD, (at) => at('second') + FORWARD, [3, 2], /corrupt: item 1 links to itself/],
    [
      'ready',
      FORWARD,
      () => 0xdeadbeef,
      [3, 2],
      /corrupt: item 1 links to the misaligned 0xdeadbeef/,
    ],
    ['all', NEXT, () => 0x60000000, [1, 2], /item 1 links to 0x60000000, which was not captured/],
    ['all', PREVIOUS, () => 0, [1], /corrupt: item 0 links to 0x\w+, which does not link back/],
  ])('a corrupt list ends with a note: %#', ([list, link, value, ids, note], context) => {
    const { main } = stopped(context, (intact, write) => {
      const at = (name) => addressOf(intact[name]);
      write(at('second') + link, value(at));
    });
    expect(idsIn(main[list])).toEqual(ids);
    expect(main[list].describe().note).toMatch(note);
  });

  test('a container with impossible counters shows them, and no elements', (context) => {
    const { main } = stopped(context, ({ samples, deque, empty }, write) => {
      write(addressOf(samples), 3 | (4 << 16));
      write(addressOf(empty), 900 | (800 << 16));
      write(addressOf(deque) + 4, 7);
    });
    const notes = ['samples', 'empty', 'deque'].map((name) => main[name].describe().note);
    expect(notes).toEqual([
      'It is corrupt: it claims 4 elements, but its capacity is 3.',
      'It is corrupt: it claims a capacity of 900, but has room for 2.',
      'It is corrupt: its head, 7, is beyond its capacity of 4.',
    ]);
    expect(shown(main.samples)).toContain('max_size_ = 3, size_ = 4');
  });
});
