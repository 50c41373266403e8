// Real switched-out threads, with their saved registers laid out again as each kernel would.
import { describe, expect, test } from 'vitest';
import { CONTEXT_LAYOUTS } from '../../../../app/firmware/processors/list.ts';
import { analyserFor, backtracesOf } from '../../../firmware/capture.ts';
import { bytesOf, openCase, threadIn, wordsOf } from '../analysis/cases.ts';

const KEYS = [0x1f2e3d4c, 0x5b6a7988, 0x97a6b5c4, 0xd3e2f100];
const LIMIT = 0x20000400;
const nonSecure = (excReturn) => (excReturn & ~0x41) >>> 0;

const ARM = {
  'freertos-cm3': ({ low }) => [low],
  'freertos-cm0': ({ low, exc }) => [exc, low],
  'freertos-cm4f': ({ low, exc, fp }) => [low, exc, fp],
  'freertos-cm33': ({ low, exc, fp }) => [LIMIT, nonSecure(exc), low, fp],
  'freertos-cm33-tz': ({ low, exc, fp }) => [0, LIMIT, nonSecure(exc), low, fp],
  'freertos-cm33-pac': ({ low, exc, fp }) => [KEYS, LIMIT, nonSecure(exc), low, fp],
  'freertos-cm33-tz-pac': ({ low, exc, fp }) => [KEYS, 0, LIMIT, nonSecure(exc), low, fp],
  threadx: ({ low, exc, fp }) => [exc, fp, low],
  embos: ({ low, exc, fp }) => [0, low, exc, fp],
  'embos-no-fp': ({ low, exc }) => [0, low, exc],
  zephyr: () => [],
};
const RISCV = {
  '10.4': ({ pc, ra, x, mstatus }) => [pc, ra, x, mstatus],
  '10.5': ({ pc, ra, x, mstatus }) => [pc, ra, x, 0, mstatus],
  '11.3': ({ pc, ra, x, mstatus }) => [pc, mstatus, ra, x, 0],
};

/** `layOut` takes the old context off the front of a thread's words, and gives the new one. */
function relaid(name, layOut) {
  const opened = openCase(name);
  for (const thread of opened.snapshot.threads.filter(({ state }) => state > 2)) {
    const rest = wordsOf(thread.rawStack);
    const context = layOut(rest).flat();
    const bytes = bytesOf([...context, ...rest]);
    thread.stackPointer += thread.rawStack.length - bytes.length;
    thread.rawStack = bytes;
  }
  return opened;
}

function takeArm(words, hasFpu) {
  const low = words.splice(0, 8);
  const exc = hasFpu ? words.shift() : 0xfffffffd;
  return { low, exc, fp: words.splice(0, exc & 0x10 ? 0 : 16) };
}

function expectRecognised({ report, expected, elf }, id, sameBytes = id) {
  const found = report();
  expect(backtracesOf(found)).toEqual(expected);
  expect(threadIn(found, 'display').end.reason).toBe('entry');
  expect([id, sameBytes]).toContain(threadIn(found, 'display').contextLayout.id);
  const forced = report(analyserFor(elf, id));
  expect(backtracesOf(forced)).toEqual(expected);
  expect(threadIn(forced, 'display').contextLayout).toMatchObject({ id, chosenByUser: true });
}

test('every layout is tested', () => {
  // ESP-IDF's are tested with its core dumps.
  const others = CONTEXT_LAYOUTS.filter(({ title }) => !title.includes('ESP-IDF'));
  expect(others.length).toBe(Object.keys(ARM).length + 2 * Object.keys(RISCV).length);
});

describe.for(Object.keys(ARM))('%s', (id) => {
  // At -O0 and with Clang, frames hang on r7, so the place of r4-r11 matters.
  test.for(['assert-block', 'wild-pointer-O0', 'wild-pointer-clang'])('%s', (name) => {
    const opened = relaid(name, (words) => ARM[id](takeArm(words, false)));
    // With no floating-point frame, some layouts have the same registers in the same places.
    const twin = { threadx: 'freertos-cm0', 'embos-no-fp': 'embos' }[id];
    expectRecognised(opened, id, twin);
  });

  if (id === 'freertos-cm3' || id === 'freertos-cm0') return;
  test('with floating-point frames', () => {
    expectRecognised(
      relaid('fpu-frame', (words) => ARM[id](takeArm(words, true))),
      id,
    );
  });
});

describe.for(Object.keys(RISCV))('FreeRTOS RISC-V %s', (version) => {
  test.for([
    ['riscv', 27],
    ['rv32e', 11],
  ])('%s', ([kind, count]) => {
    const opened = relaid('wild-pointer-riscv', (words) => {
      const [pc, ra, ...x] = words.splice(0, 31);
      return RISCV[version]({ pc, ra, x: x.slice(0, count), mstatus: x.at(-1) });
    });
    expectRecognised(opened, `freertos-${kind}-${version}`);
  });
});

test('a thread that was switched out in secure code has no frames, and says why', () => {
  const { threads, report } = relaid('assert-block', (words) =>
    ARM['freertos-cm33-tz'](takeArm(words, false)),
  );
  threads.sensor.rawStack = bytesOf([0x30001000, LIMIT, 0xfffffffd, ...Array(40).fill(0)]);
  expect(threadIn(report(), 'sensor')).toMatchObject({
    frames: [],
    end: { text: expect.stringContaining('secure code') },
  });
});

test('a thread that waits in a ROM shows its address', () => {
  const { threads, report } = openCase('assert-block');
  const words = wordsOf(threads.sensor.rawStack);
  words.splice(13, 2, 0x1fff0101, 0x1fff0200);
  threads.sensor.rawStack = bytesOf(words);
  expect(threadIn(report(), 'sensor').frames).toMatchObject([
    { function: null, address: '0x1fff0200' },
  ]);
});

test.for([
  [160, 'no-context'],
  [40, 'not-captured'],
])('%i bytes of paint end with %s', ([size, reason]) => {
  const { threads, report } = openCase('assert-block');
  threads.sensor.rawStack = new Uint8Array(size).fill(0xa5);
  expect(threadIn(report(), 'sensor')).toMatchObject({ frames: [], end: { reason } });
});
