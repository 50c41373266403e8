// When a backtrace may be called complete, and when a layout of saved registers may be believed.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyserFor, backtracesOf, openFirmware } from '../../../firmware/capture.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { bytesOf, openCase, wordsOf } from '../analysis/cases.ts';

const withoutBounds = (name) => {
  const opened = openCase(name);
  for (const thread of opened.snapshot.threads)
    thread.stackStartPointer = thread.stackEndPointer = undefined;
  return opened;
};
const CASES = ['wild-pointer-O0', 'wild-pointer-clang', 'assert-block', 'wild-pointer-riscv'];

describe.for(CASES)('%s', (name) => {
  test('is complete without stack bounds', () => {
    const { crashEnd, threads } = withoutBounds(name).report();
    expect(
      new Set([crashEnd, ...threads.map(({ end }) => end)].map(({ reason }) => reason)),
    ).toEqual(new Set(['entry']));
  });

  test.for([openCase, withoutBounds])(
    'is never complete when a return address is overwritten',
    (open) => {
      const { snapshot, report, elf } = open(name);
      const whole = report();
      const program = openFirmware(readBytes(elf)).program();
      const thread = snapshot.threads.find((_, i) => whole.threads[i].active);
      const words = wordsOf(thread.rawStack);
      const pointerTo = ({ address }) => program.processor.codePointer(Number(address));
      const inner = program.functionAt(Number(whole.crashFrames[0].address)).start;
      const slots = whole.crashFrames.map((frame) => words.lastIndexOf(pointerTo(frame)));
      expect(slots.some((slot) => slot >= 0)).toBe(true);
      for (const slot of slots.filter((one) => one >= 0)) {
        for (const value of [
          0,
          0xffffffff,
          0xfffffffd,
          0xa5a5a5a5,
          pointerTo({ address: inner }),
        ]) {
          thread.rawStack = bytesOf(words.with(slot, value));
          const { crashFrames, crashEnd } = report();
          if (crashFrames.length < whole.crashFrames.length)
            expect(crashEnd.reason, `${value} in word ${slot}`).not.toBe('entry');
        }
      }
    },
  );
});

test.for([0, 0xffffffff])(
  'a thread that begins with %i in lr is complete without bounds',
  (blank) => {
    const { threads, report, expected } = withoutBounds('wild-pointer-O0');
    threads.radio.rawStack = bytesOf(wordsOf(threads.radio.rawStack).with(-1, blank));
    expect([backtracesOf(report()), report().crashEnd.reason]).toEqual([expected, 'entry']);
  },
);

test('an undefined lr in a function that never returns does not end the backtrace', () => {
  const at = (file) => fixture('field/noreturn-undefined-lr', file);
  const { crashFrames } = analyserFor(at('app.elf'))(readBytes(at('crash.snapshot')));
  const names = crashFrames.map((frame) => frame.function);
  expect(names).toEqual(['vAssertCalled', 'queue_send', 'main', 'Reset_Handler']);
});

/** `layOut` is given a waiting thread's words, and gives new ones that end at the same address. */
function relaid(open, name, layOut) {
  const opened = open(name);
  const waiting = opened.snapshot.threads.filter(({ state }) => state > 2);
  for (const thread of waiting) {
    const bytes = bytesOf(layOut(wordsOf(thread.rawStack), thread.stackPointer));
    thread.stackPointer += thread.rawStack.length - bytes.length;
    thread.rawStack = bytes;
  }
  const threads = opened.report().threads.filter((_, i) => opened.snapshot.threads[i].state > 2);
  return { threads, expected: opened.expected };
}

const zeros = (count) => Array(count).fill(0);
/** The words after r4-r11. */
const rest = (words) => words.slice(8);
const UNKNOWN = {
  'FreeRTOS Cortex-M3 with an MPU': ['assert-block', (words) => [3, ...words]],
  'FreeRTOS with an MPU, which keeps registers in the control block': [
    'assert-block',
    (words) => [...words.slice(16), ...zeros(8)],
  ],
  'FreeRTOS Cortex-M33 with TrustZone and an MPU': [
    'wild-pointer-O0',
    (words) => [0, 0x20000400, 3, 0xffffffbc, ...words],
  ],
  'RTX with floating point': [
    'assert-block',
    (words) => [...words.slice(0, 8), ...zeros(16), ...rest(words).toSpliced(8, 0, ...zeros(18))],
  ],
  'a RISC-V port with more words after its own': [
    'wild-pointer-riscv',
    ([pc, ra, ...words], sp) => [
      pc,
      ra,
      sp + 124,
      0,
      0,
      ...words.toSpliced(27, 2, 0x1880, ...zeros(12)),
    ],
  ],
  'a RISC-V port with more words before them': [
    'wild-pointer-riscv',
    (words) => [1, 2, 3, 4, ...words],
  ],
};

describe.for([
  ['with stack bounds', openCase],
  ['without them', withoutBounds],
])('%s', ([, open]) => {
  test.for(Object.keys(UNKNOWN))('%s has an unknown layout, and guesses', (title) => {
    const { threads } = relaid(open, ...UNKNOWN[title]);
    for (const thread of threads)
      expect(thread, thread.name).toMatchObject({ frames: [], contextLayout: null });
    expect(threads.map(({ end }) => end.text).join()).toContain('unknown layout');
    expect(threads.flatMap(({ stackScan }) => stackScan).length).toBeGreaterThan(0);
  });

  test.for(['assert-block', 'wild-pointer-riscv'])(
    'shuffled words of %s give no frames',
    (name) => {
      fc.assert(
        fc.property(fc.noBias(fc.array(fc.nat(), { minLength: 64, maxLength: 64 })), (picks) => {
          const shuffled = (words) => picks.map((pick) => words[pick % words.length]);
          const { threads } = relaid(open, name, shuffled);
          expect(threads.flatMap(({ frames }) => frames)).toEqual([]);
        }),
        { numRuns: 60, seed: 1 },
      );
    },
  );
});
