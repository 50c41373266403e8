import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MAX_FRAMES } from '../../../../app/crash/unwind/unwinder.ts';
import { analyserFor, asLines, backtracesOf, openFirmware } from '../../../firmware/capture.ts';
import { readBytes } from '../../../support/paths.ts';
import { bytesOf, openCase, threadIn, wordsOf } from './cases.ts';

const WHOLE = [
  'assert-noreturn',
  'cpp-templates',
  'fault-in-isr',
  'fpu-frame',
  'null-call',
  'wild-pointer-O0',
  'wild-pointer-riscv',
];

describe.for(WHOLE)('%s', (name) => {
  test('goes on in memory regions', () => {
    const { snapshot, report, expected } = openCase(name);
    snapshot.memoryRegions = snapshot.threads.map((thread) => {
      const data = thread.rawStack.subarray(16);
      thread.rawStack = thread.rawStack.subarray(0, 16);
      return { address: thread.stackPointer + 16, data };
    });
    expect(backtracesOf(report())).toEqual(expected);
  });

  test('needs no stack bounds', () => {
    const { snapshot, report, expected } = openCase(name);
    for (const thread of snapshot.threads)
      thread.stackStartPointer = thread.stackEndPointer = undefined;
    expect(backtracesOf(report())).toEqual(expected);
  });

  test('gives only true frames however short the stacks are cut, and never claims to be whole', () => {
    const { snapshot, report, expected } = openCase(name);
    for (let size = 400; size >= 0; size -= 4) {
      for (const thread of snapshot.threads) thread.rawStack = thread.rawStack.subarray(0, size);
      const cut = report();
      for (const [key, lines] of Object.entries(backtracesOf(cut))) {
        const label = `${key} in ${size} bytes`;
        expect(lines, label).toEqual(expected[key].slice(0, lines.length));
        const { reason } = key === 'crash' ? cut.crashEnd : threadIn(cut, key).end;
        if (lines.length < expected[key].length) expect(reason, label).toBe('not-captured');
      }
    }
  });

  test.for([
    ['with the Thumb bit', name.includes('riscv') ? 0 : 1],
    ['without it', 0],
  ])('reads a walked raw_backtrace %s', ([, bit]) => {
    const { snapshot, report, expected } = openCase(name);
    const whole = report();
    snapshot.threads.forEach((thread, i) => {
      const frames = whole.threads[i].frames.filter(({ inlined }) => !inlined);
      thread.rawBacktrace = frames.map(({ address }, depth) => Number(address) + (depth && bit));
      thread.rawStack = undefined;
    });
    const listed = report();
    expect(backtracesOf(listed)).toEqual(expected);
    expect(listed.signature).toEqual(whole.signature);
  });

  test('keeps the stale words of a scanned raw_backtrace out of the frames', () => {
    const { snapshot, report, expected, elf } = openCase(name);
    const program = openFirmware(readBytes(elf)).program();
    for (const thread of snapshot.threads) {
      thread.rawBacktrace = wordsOf(thread.rawStack).filter((word) => program.isCode(word));
      thread.rawStack = undefined;
    }
    const scanned = report();
    for (const [key, lines] of Object.entries(backtracesOf(scanned)))
      expect(lines, key).toEqual(expected[key].slice(0, lines.length));
    expect(scanned.crashStackScan.length).toBeGreaterThan(0);
  });
});

test("a handler's raw_backtrace may run on into the thread", () => {
  const { snapshot, report, expected } = openCase('fault-in-isr');
  const whole = report();
  const listOf = (frames) =>
    frames
      .filter(({ inlined }) => !inlined)
      .map(({ address, foundBy }) => Number(address) + (foundBy === 'debug-frame' ? 1 : 0));
  snapshot.threads.forEach((thread, i) => {
    thread.rawBacktrace = listOf(i === 0 ? whole.crashFrames : whole.threads[i].frames);
    thread.rawStack = undefined;
  });
  expect(backtracesOf(report())).toEqual(expected);
});

test('a running thread with a stale stack pointer is unwound from the registers', () => {
  const { threads, report, expected } = openCase('wild-pointer-O0');
  threads.radio.stackPointer -= 96;
  threads.radio.rawStack = bytesOf([...Array(24).fill(0x1235), ...wordsOf(threads.radio.rawStack)]);
  expect(backtracesOf(report())).toEqual(expected);
});

test('a fault on a RISC-V interrupt stack is no overflow of the running thread', () => {
  const { snapshot, threads, cpu, report, expected } = openCase('wild-pointer-riscv');
  cpu.sp -= 0x8000;
  snapshot.memoryRegions = [{ address: cpu.sp, data: threads.radio.rawStack }];
  const found = report();
  expect(found.diagnosis.kind).toBe('wild-pointer');
  expect(asLines(found.crashFrames)).toEqual(expected.crash);
});

test("an EXC_RETURN for a thread's first link register is no exception", () => {
  const { threads, report, expected } = openCase('wild-pointer-O0');
  threads.radio.rawStack = bytesOf(wordsOf(threads.radio.rawStack).with(-1, 0xfffffffd));
  expect(backtracesOf(report())).toEqual(expected);
});

describe('a damaged stack', () => {
  /** `change` is given the index of the word that holds the return address of frame `depth`. */
  function damaged(depth, change) {
    const { threads, report } = openCase('wild-pointer-O0');
    const words = wordsOf(threads.radio.rawStack);
    change(words, words.indexOf(Number(report().crashFrames[depth].address) + 1));
    threads.radio.rawStack = bytesOf(words);
    return report();
  }

  test('ends at a smashed return address, and offers a scan', () => {
    const report = damaged(2, (words, at) => (words[at] = 0x41414141));
    expect(report.crashFrames.map((frame) => frame.function)).toEqual([
      'route_lookup',
      'on_forward',
    ]);
    expect(report.crashEnd).toMatchObject({
      reason: 'corrupt',
      text: expect.stringContaining('0x41414141'),
    });
    expect(report.crashStackScan.map((guess) => guess.function)).toContain('radio_main');
  });

  test('recovers from a frame pointer that loops, by the code', () => {
    const report = damaged(2, (words, at) => (words[at - 1] = 0x20000000));
    expect(asLines(report.crashFrames)).toEqual(openCase('wild-pointer-O0').expected.crash);
  });

  test('ends at the limit of frames', () => {
    const { threads, report } = openCase('overflow-guard');
    const [, second, third] = report().crashFrames.map(
      ({ stackPointer }) => Number(stackPointer) - threads.storage.stackPointer,
    );
    const { rawStack } = threads.storage;
    threads.storage.rawStack = Buffer.concat([
      rawStack.subarray(0, second),
      ...Array(MAX_FRAMES).fill(rawStack.subarray(second, third)),
    ]);
    threads.storage.stackStartPointer =
      threads.storage.stackPointer + threads.storage.rawStack.length;
    const { crashFrames, crashEnd } = report();
    expect([crashFrames.length, crashEnd.reason]).toEqual([MAX_FRAMES, 'limit']);
  });
});

function expectSound(report) {
  for (const { frames, end } of [
    { frames: report.crashFrames, end: report.crashEnd },
    ...report.threads,
  ]) {
    expect(frames.filter(({ inlined }) => !inlined).length).toBeLessThanOrEqual(2 * MAX_FRAMES);
    expect(end.text).toMatch(/^[A-Z0].*\.$/);
  }
  const { diagnosis, signature, crashEnd, threads } = report;
  expect(JSON.stringify([diagnosis, signature, crashEnd, threads])).not.toMatch(
    /undefined[^ ,-]|NaN|Infinity|0x0*-/,
  );
}

test('no change to the stacks and registers makes the analysis fail', () => {
  const edit = fc.record({
    where: fc.nat(),
    from: fc.nat(),
    value: fc.option(fc.integer({ min: 0, max: 2 ** 32 - 1 }), { freq: 2 }),
  });
  fc.assert(
    fc.property(
      fc.constantFrom(...WHOLE, 'overflow-no-pc'),
      fc.array(edit, { minLength: 1, maxLength: 40 }),
      (name, edits) => {
        const { snapshot, cpu, report } = openCase(name);
        const stacks = snapshot.threads.map(({ rawStack }) => wordsOf(rawStack));
        const pointers = ['stackPointer', 'stackStartPointer', 'stackEndPointer'];
        const places = [
          ...[cpu, ...stacks].flatMap((holder) => Object.keys(holder).map((key) => [holder, key])),
          ...snapshot.threads.flatMap((thread) => pointers.map((key) => [thread, key])),
        ];
        for (const { where, from, value } of edits) {
          const [[holder, key], [source, sourceKey]] = [where, from].map(
            (n) => places[n % places.length],
          );
          holder[key] = value ?? source[sourceKey];
        }
        snapshot.threads.forEach((thread, i) => (thread.rawStack = bytesOf(stacks[i])));
        expectSound(report());
      },
    ),
    { numRuns: 400 },
  );
});

test.for([
  ['fault-in-isr', '.debug_frame'],
  ['wild-pointer-riscv', '.debug_frame'],
  ['assert-block-exidx', '.ARM.exidx'],
  ['assert-block-exidx', '.text'],
  ['wild-pointer-riscv', '.text'],
])('no damage to the ELF of %s in %s makes the analysis fail', ([name, sectionName]) => {
  const { report, elf } = openCase(name);
  const original = readBytes(elf);
  const { offset, size } = openFirmware(original).elf.section(sectionName);
  const edits = fc.array(fc.tuple(fc.nat(size - 1), fc.nat(255)), {
    minLength: 20,
    maxLength: 200,
  });
  fc.assert(
    fc.property(fc.noBias(edits), (changes) => {
      const bytes = original.slice();
      for (const [at, value] of changes) bytes[offset + at] = value;
      expectSound(report(analyserFor(bytes)));
    }),
    { numRuns: 40 },
  );
});
