import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makeCoreFile } from '../../../../app/crash/core-file/core-file.ts';
import { findAddress } from '../../../../app/crash/memory/find-address.ts';
import { hexDumpLines } from '../../../../app/crash/memory/hex-dump.ts';
import { MemoryInspector } from '../../../../app/crash/memory/inspector.ts';
import { coresOf, corpusCore } from '../../../support/cores.ts';
import { altered, corpusCases } from '../../../support/snapshots.ts';

function stackOf(name, thread, bytes = undefined) {
  const inspector = new MemoryInspector(corpusCore(name, bytes));
  const index = inspector.stacks().find((one) => one.name === thread).thread;
  const stack = inspector.stack(index);
  const words = inspector.words(index, 0, stack.wordCount);
  const wordsOf = (title) => words.filter(({ share }) => stack.shares[share].title === title);
  return { ...stack, words, wordsOf };
}

test('each corpus stack is divided, without gaps, among the frames that GDB saw', () => {
  for (const { name, bytes, elfs, expected } of corpusCases()) {
    const inspector = new MemoryInspector(coresOf(bytes, elfs)[0]);
    expected.threads.forEach(({ frames, stackUsed, name: thread }, index) => {
      const label = `${name}: ${thread}`;
      const { shares, wordCount } = inspector.stack(index);
      expect(
        shares.reduce((sum, { size }) => sum + size, 0),
        label,
      ).toBe(stackUsed);
      for (const { frame, title } of shares.filter(({ frame }) => frame !== null))
        expect(frames[frame], label).toMatchObject({ function: title, inlined: false });
      if (/truncated|no-pc|backtrace-only/.test(name)) return;
      expect(
        shares.filter(({ kind }) => kind === 'unknown' || kind === 'guess'),
        label,
      ).toEqual([]);
      // A frame's return address leads to the line of the next one.
      for (const word of inspector.words(index, 0, wordCount)) {
        const caller = frames[(shares[word.share].frame ?? NaN) + 1];
        if (word.label === 'return address' && caller)
          expect(word.pointsAt, label).toBe(`${caller.function} (${caller.file}:${caller.line})`);
      }
    });
  }
});

test('the cause of an overflow is named, and a guess is called one', () => {
  const guarded = stackOf('overflow-guard', 'storage');
  expect(guarded.overflow).toBe(72);
  expect(guarded.verdict).toBe(
    '7 frames of directory_size take 1,288 bytes, 96% of what is in use. The variable "name" is 176 of each frame\'s 184 bytes.',
  );
  const scanned = stackOf('overflow-no-pc', 'storage');
  expect(scanned.users[0]).toEqual({
    kind: 'guess',
    title: 'chain_length',
    count: 151,
    size: 1208,
  });
  expect(scanned.verdict).toContain('by a scan of the stack');
});

test('words are labelled as locals, saved registers and what they point at', () => {
  const { wordsOf } = stackOf('wild-pointer-O0', 'radio');
  expect(wordsOf('route_lookup')).toContainEqual(
    expect.objectContaining({ role: 'variable', label: 'route', value: '0x9badf00c' }),
  );
  expect(
    wordsOf('on_forward')
      .filter(({ role }) => role)
      .map(({ label, pointsAt }) => [label, pointsAt]),
  ).toEqual([
    ['packet', 'packet of radio_main'],
    ['hop', null],
    ['saved r7', 'the frame of dispatch'],
    ['return address', 'dispatch (radio.c:57)'],
  ]);
  expect(wordsOf('radio_main').map(({ label }) => label)).toContain('packet.destination');
});

test('saved contexts and exception frames have each word named', () => {
  const namesIn = (stack, title) =>
    stack.wordsOf(title).map(({ label }) => label?.replace(/^saved | \(.*/g, ''));
  expect(namesIn(stackOf('fault-in-isr', 'display'), 'Exception frame').join(' ')).toBe(
    'r0 r1 r2 r3 r12 lr pc xPSR padding',
  );
  const riscv = namesIn(stackOf('wild-pointer-riscv', 'sensor'), 'Saved context');
  expect([riscv.length, ...riscv.slice(0, 3), riscv.at(-1)]).toEqual([
    31,
    'pc',
    'ra',
    't0',
    'mstatus',
  ]);
  for (const thread of ['radio', 'storage', 'display']) {
    const { wordsOf } = stackOf('fpu-frame', thread);
    const context = wordsOf('Saved context');
    expect(context.filter(({ label }) => label === null)).toEqual([]);
    expect(Number(context.find(({ label }) => label === 'saved xPSR').value) & 0x010001ff).toBe(
      1 << 24,
    );
  }
});

test('what was not captured is null, and the ELF gives only what is read-only', () => {
  const { words, users } = stackOf('recursion-truncated', 'storage');
  expect(words.map(({ value }) => value !== null)).toEqual(words.map((_, i) => i < 50));
  expect(users).toContainEqual({ kind: 'unknown', title: 'Not captured', count: 1, size: 216 });

  const core = corpusCore('null-call');
  const inspector = new MemoryInspector(core);
  const [table, code, sp] = ['packet_handlers', 'dispatch', 'sp'].map(
    (name) => findAddress(core, name).address,
  );
  expect(inspector.window(table, 4).bytes).toEqual([null, null, null, null]);
  expect(inspector.describe(table)).toMatchObject({
    source: null,
    name: 'packet_handlers',
    word: null,
  });
  expect(inspector.window(code, 2)).toMatchObject({
    bytes: [0x38, 0xb5],
    spans: [{ tone: 'muted' }, { label: 'dispatch' }],
  });
  expect(inspector.describe(code).source).toBe('elf');
  expect(inspector.window(sp - 1, 2).bytes).toEqual([null, 0x40]);
  expect(inspector.describe(sp + 12)).toMatchObject({
    source: 'captured',
    name: 'dispatch: return address',
    stack: { thread: 1 },
  });
  expect(hexDumpLines(0x1e, [0x41, null, 0])).toEqual([
    `0x00000010 ${' '.repeat(43)} 41 ··  |${' '.repeat(14)}A |`,
    `0x00000020  00${' '.repeat(46)}  |.${' '.repeat(15)}|`,
  ]);
});

test('an address may be typed in hex, or as a register or symbol with an offset', () => {
  const core = corpusCore('cpp-templates');
  const find = (text) => findAddress(core, text).address;
  expect(['0x20000010', '2000_0010', ' 0X2000000C + 4 ', '20000020-0x10'].map(find)).toEqual(
    Array(4).fill(0x20000010),
  );
  expect(find('$r2')).toBe(0x9dddddd0);
  expect(find('control_update+2') - find('control_update')).toBe(2);
  expect(find('thermo::control::Regulate')).toBeGreaterThan(0);
  for (const text of ['', 'nothing', 'constructor', '0x', '1-2', '0x100000000'])
    expect(() => find(text), text).toThrow(/is not an address|outside/);
});

test('damaged stacks and pointers are still divided into whole, ordered shares', () => {
  const near = fc.integer({ min: -2000, max: 2000 });
  const pointer = fc.oneof(near, near, fc.constantFrom(undefined, -0x20000000, 2 ** 31, 2 ** 60));
  const noise = fc.array(fc.tuple(fc.nat(140), fc.nat(255)), { maxLength: 6 });
  const names = fc.constantFrom('fault-in-isr', 'wild-pointer-riscv', 'backtrace-only');
  const property = fc.property(
    names,
    fc.nat(3),
    pointer,
    pointer,
    noise,
    (name, index, sp, start, changes) => {
      const move = (address, by) => (by === undefined ? undefined : Math.max(0, address + by));
      const bytes = altered(name, ({ threads }) => {
        const thread = threads[index];
        thread.stackPointer = move(thread.stackPointer, sp);
        thread.stackStartPointer = move(thread.stackStartPointer, start);
        if (thread.rawStack) thread.rawStack = Uint8Array.from(thread.rawStack);
        for (const [at, byte] of thread.rawStack ? changes : []) thread.rawStack[at] = byte;
      });
      const core = corpusCore(name, bytes);
      const inspector = new MemoryInspector(core);
      for (const { thread } of inspector.stacks()) {
        const { shares, wordCount } = inspector.stack(thread);
        shares
          .slice(1)
          .forEach(({ address }, i) =>
            expect(Number(address)).toBe(Number(shares[i].address) + shares[i].size),
          );
        expect(inspector.words(thread, 0, 100)).toHaveLength(Math.min(100, wordCount));
      }
      expect(makeCoreFile(core).threads.length).toBeGreaterThan(3);
    },
  );
  fc.assert(property, { numRuns: 60 });
});
