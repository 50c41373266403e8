import { expect, test } from 'vitest';
import { crashLength, storedFormOf } from '../../../../app/crash/formats/list.ts';
import { excerptOf } from '../../../../app/crash/formats/printed-lines.ts';
import { ZEPHYR_LOG } from '../../../../app/crash/formats/zephyr/zephyr-log.ts';
import { dumpInputs } from '../../../support/dumps.ts';
import { contentOf, dumpBytes, dumpLines, expectSound, expectTrueInput } from './dump-support.ts';
import { rangesOf, reportOf, words } from './dump-support.ts';

const [ARM, RISCV, XTENSA] = [3, 4, 5];
const counting = (count, first = 1) => Array.from({ length: count }, (_, i) => first + i);

const header = (target, reason = 0, version = 2, bits = 5) =>
  Buffer.concat([Buffer.from([0x5a, 0x45, version, 0, target, 0, bits, 0]), words(reason)]);
const sized = (kind, version, bytes) => [
  Buffer.from([kind.charCodeAt(0), version, 0, bytes.length & 255, bytes.length >> 8]),
  bytes,
];
const memory = (start, bytes) => [
  Buffer.concat([Buffer.from('M\x01\0'), words(start, start + bytes.length)]),
  bytes,
];
const dumpOf = (...parts) => Buffer.concat(parts.flat());
const registersOf = (target, version, values) =>
  contentOf(dumpOf(header(target), sized('A', version, words(...values)))).registers;

/** Each part begins a line, as the logging backend prints it. */
const printed = (...parts) => [
  'E: #CD:BEGIN#',
  ...parts.flat().flatMap((part) =>
    part
      .toString('hex')
      .match(/.{1,64}/g)
      .map((row) => `E: #CD:${row}`),
  ),
  'E: #CD:END#',
];

function partitionOf(dump, { start = 16, error = 0 } = {}) {
  const top = Buffer.alloc(start, 0xff);
  const sum = dump.reduce((total, byte) => total + byte, 0);
  Buffer.concat([Buffer.from('CD\x01\0'), words(dump.length, sum << 16, error)]).copy(top);
  return Buffer.concat([top, dump, Buffer.alloc(300, 0xff)]);
}

const binary = dumpBytes('null-call', 'zephyr.bin');
const log = dumpLines('null-call', 'zephyr.log');
const rowIndices = log.flatMap((line, index) => (/#CD:[\da-f]/.test(line) ? index : []));

test.for(dumpInputs('zephyr', 'zephyr-log'))('$title gives its true frames', async (input) => {
  await expectTrueInput(input);
});

test('each Cortex-M layout is read, and zeros for r4-r11 mean that they were not saved', () => {
  const basic = { r0: 1, r1: 2, r2: 3, r3: 4, r12: 5, lr: 6, pc: 7, psr: 8, sp: 9 };
  const zeros = Array(8).fill(0);
  expect(registersOf(ARM, 1, counting(9))).toEqual(basic);
  expect(registersOf(ARM, 2, [...counting(9), ...zeros])).toEqual(basic);
  expect(registersOf(ARM, 2, [...counting(9), 0, ...counting(7)])).toMatchObject({ r4: 0, r11: 7 });
  expect(registersOf(ARM, 3, [...counting(9), ...zeros, 0, 0])).toEqual(basic);
  expect(registersOf(ARM, 3, [...counting(9), ...zeros, 1, 48])).toMatchObject({ r4: 0, r11: 0 });
  expect(registersOf(ARM, 1, [...counting(8), 0])).not.toHaveProperty('sp');
});

test('the length of a RISC-V block decides its layout', () => {
  const short = registersOf(RISCV, 1, [1, 0, ...counting(16, 3)]);
  expect(short).toMatchObject({ ra: 1, t0: 3, a0: 6, a7: 13, t6: 17, mepc: 18 });
  expect(Object.keys(short)).toHaveLength(17);
  expect(registersOf(RISCV, 1, counting(12))).toMatchObject({ a5: 11, mepc: 12 });
  expect(registersOf(RISCV, 1, counting(19))).toMatchObject({ mepc: 18, sp: 19 });
  expect(registersOf(RISCV, 3, counting(33, 0))).toMatchObject({ sp: 2, s11: 27, mepc: 32 });
  const unsaved = counting(33, 0).map((n) => ([3, 4, 9].includes(n) || (n > 17 && n < 28) ? 0 : n));
  expect(Object.keys(registersOf(RISCV, 3, unsaved)).join()).not.toMatch(/gp|tp|s\d/);
  expect(contentOf(dumpOf(header(RISCV), sized('A', 3, words(...counting(25)))))).toMatchObject({
    registers: null,
    problem: expect.stringContaining('version 3, with 100 bytes'),
  });
});

test('a 64-bit dump has wide registers and addresses', () => {
  const wide = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
  const block = [Buffer.from('M\x01\0'), wide(2 ** 33, 2 ** 33 + 4), words(7)];
  const read = contentOf(
    dumpOf(header(RISCV, 0, 2, 6), sized('A', 2, wide(...counting(18))), block),
  );
  expect([read.registers.mepc, rangesOf(read)]).toEqual([18, [[2 ** 33, 4]]]);
});

test('an Xtensa block is read with and without its optional registers', () => {
  const read = (count) => registersOf(XTENSA, 1, [0x01000202, ...counting(count)]);
  expect(read(25)).toMatchObject({ pc: 1, exccause: 2, scompare1: 6, a1: 8, a15: 22, lcount: 25 });
  expect(read(21)).toMatchObject({ pc: 1, ps: 5, a1: 7, a15: 21 });
});

test('the padding that Armv8-M leaves out is added, unless sp is at the frame', () => {
  const frame = [1, 2, 3, 4, 5, 6, 0x100, 0x01000200];
  const spOf = (sp) =>
    contentOf(
      dumpOf(
        header(ARM),
        sized('A', 1, words(...frame, sp)),
        memory(0x2000, words(...frame, ...counting(9))),
      ),
    ).registers.sp;
  expect([0x2000, 0x2020, 0x2024].map(spOf)).toEqual([0x2000, 0x2024, 0x2024]);
});

test('a dump of version 1, with no registers and with the kernel block, keeps its memory', () => {
  const read = contentOf(
    dumpOf(header(ARM, 4, 1), sized('T', 1, words(1, 2)), memory(64, words(9))),
  );
  expect([read.registers, rangesOf(read), read.problems]).toEqual([null, [[64, 4]], []]);
  expect(Buffer.from(read.reason).toString()).toBe('Kernel panic');
});

test("reasons from 16 on are Arm's alone", () => {
  const causeOf = (target, reason) => contentOf(header(target, reason)).statedFault.cause;
  expect([19, 20, 25, 26, 30, 31, 35, 36, 99].map((reason) => causeOf(ARM, reason)).join()).toBe(
    'access,fetch,access,imprecise,divide,unaligned,fetch,instruction,unknown',
  );
  expect(causeOf(RISCV, 25)).toBe('unknown');
});

test("a panic's first frame is its trap, and not the instruction after it", async () => {
  const { elf } = dumpInputs('zephyr').find(({ name }) => name === 'null-call');
  const firstOf = async (reason, code) => {
    const registers = sized('A', 1, words(1, 2, 3, 4, 5, 6, 0x104, 0x01000000, 0x20001000));
    const dump = dumpOf(header(ARM, reason), registers, memory(0x100, words(code)));
    return (await reportOf(dump, elf)).crashFrames[0].address;
  };
  expect(await firstOf(4, 0xdf020000)).toBe('0x00000102');
  expect(await firstOf(4, 0xbf000000)).toBe('0x00000104');
  expect(await firstOf(25, 0xdf020000)).toBe('0x00000104');
});

test("the kernel's stack check is diagnosed as an overflow", async () => {
  const { elf } = dumpInputs('zephyr').find(({ name }) => name === 'null-call');
  const report = await reportOf(Buffer.concat([header(ARM, 2), binary.subarray(12)]), elf);
  expect(report.diagnosis.kind).toBe('stack-overflow');
});

test("where Zephyr took Armv8-M's secure state for the frame, the real one lies above", async () => {
  const { elf, crashFrames } = dumpInputs('zephyr').find(({ name }) => name === 'null-call');
  const { registers: real, memory: ranges } = contentOf(binary);
  const state = [
    0xfefa125b,
    0,
    real.r4,
    real.r5,
    real.r6,
    real.r7,
    real.r8,
    real.r9,
    real.r10,
    real.r11,
  ];
  const [start, stack] = [real.sp - 72, ranges[1]];
  const registers = sized('A', 1, words(...state.slice(0, 8), start + 32));
  const bytes = Buffer.concat([words(...state), stack.bytes.subarray(start + 40 - stack.address)]);
  const linesOf = async (...blocks) =>
    (await reportOf(dumpOf(header(ARM), registers, ...blocks), elf)).crashFrames.map(
      ({ line }) => line,
    );
  expect(await linesOf(memory(start, bytes))).toEqual(crashFrames.map(({ line }) => line));
  expect(await linesOf()).toEqual([]);
});

test('another processor is named', () => {
  expect(() => contentOf(header(6))).toThrow(/Zephyr coredump .* \(AArch64\)/);
});

test('a log, a partition and a padded file are stored as the bare dump', () => {
  const forms = [
    excerptOf(log),
    excerptOf(printed(binary)),
    partitionOf(binary),
    partitionOf(binary, { start: 32 }),
    Buffer.concat([binary, Buffer.alloc(99)]),
  ];
  for (const form of forms) expect(Buffer.from(storedFormOf(form))).toEqual(binary);
  expect(crashLength(Buffer.concat([binary, binary]))).toBe(binary.length);
  expect(crashLength(partitionOf(binary))).toBe(16 + binary.length);
});

test('a damaged partition says so, and is stored with its header', () => {
  const flipped = partitionOf(binary);
  flipped[200] ^= 1;
  const cases = [
    [flipped, /checksum does not match/],
    [partitionOf(binary, { error: -28 }), /error -28/],
    [partitionOf(binary).subarray(0, 500), /cut short: it has 484 of/],
  ];
  for (const [bytes, message] of cases) {
    expect(contentOf(bytes).problems[0]).toMatch(message);
    expect(contentOf(storedFormOf(bytes)).problems).toEqual(contentOf(bytes).problems);
    expect(contentOf(bytes).registers).toEqual(contentOf(binary).registers);
  }
});

test('a binary dump that is cut within a block says so, and keeps only true bytes', () => {
  const whole = contentOf(binary);
  const blockEnds = [12, 85, 136];
  for (let length = 12; length < binary.length; length += length < 160 ? 1 : 97) {
    const cut = contentOf(binary.subarray(0, length));
    expectSound(cut, whole, `${length}`);
    if (!blockEnds.includes(length))
      expect(cut.problem ?? cut.problems[0], `${length}`).toBeTruthy();
  }
});

test('any lost, garbled or doubled line is reported, and shifts no byte', () => {
  const whole = contentOf(log);
  for (const index of rowIndices) {
    const line = log[index];
    const changes = [
      [],
      [line.slice(0, -1)],
      [`${line.slice(0, -6)}?${line.slice(-5)}`],
      [line, line],
    ];
    for (const change of index === rowIndices[0] ? changes.slice(0, 3) : changes) {
      const lines = log.toSpliced(index, 1, ...change);
      const damaged = contentOf(lines, 'arm');
      expect(damaged.problems, `${index}: ${change}`).not.toEqual([]);
      expectSound(damaged, whole, `${index}: ${change}`);
      expect(ZEPHYR_LOG.decode(lines)).toBeUndefined();
    }
  }
});

test('a line that is lost below the exception frame costs no frame, and no other block', async () => {
  const [input] = dumpInputs('zephyr-log').filter(({ name }) => name === 'null-call');
  const report = await reportOf(excerptOf(log.toSpliced(rowIndices[10], 1)), input.elf);
  expect(report.crashFrames).toHaveLength(input.crashFrames.length);
  expect(report.memoryRegions.map(({ size }) => size)).toEqual([40, 104]);
  expect(report.problems).toEqual([expect.stringMatching(/was lost.*104 of its 1008 bytes/)]);
});

test('a cut log keeps what came before', () => {
  const lines = log.slice(0, rowIndices[12]);
  const cut = contentOf(lines);
  expect(ZEPHYR_LOG.find(lines)).toMatchObject([{ hasEnded: false }]);
  expect(cut.problems.join()).toMatch(/cut short/);
  expect(rangesOf(cut).map(([, size]) => size)).toEqual([40, 96]);
  expectSound(cut, contentOf(log));
});

test("the shell's unbroken stream loses only the block that lost a line, and those after", () => {
  const parts = [
    header(ARM),
    sized('A', 1, words(...counting(9))),
    memory(64, words(...counting(80))),
  ];
  const lines = printed(dumpOf(...parts));
  expect(contentOf(lines).problems).toEqual([]);
  const damaged = contentOf(lines.toSpliced(5, 1));
  expect([damaged.registers.sp, damaged.memory]).toEqual([9, []]);
  expect(damaged.problems.join()).toMatch(/was lost/);
});

test('the ERROR marker spoils a dump', () => {
  const lines = log.toSpliced(rowIndices.at(-1) + 1, 0, '#CD:ERROR CANNOT DUMP#');
  expect(contentOf(lines).problems).toEqual([expect.stringContaining('ERROR CANNOT DUMP')]);
  expect(ZEPHYR_LOG.decode(lines)).toBeUndefined();
});

test('each dump of a log is found, and an end before a beginning is none', () => {
  const one = printed(header(ARM), memory(64, words(9)));
  const markers = ['#CD:LOCATION 0x2000', '#CD:BEGIN#', '#CD:END#'];
  const lines = [...one.slice(2), ...one.slice(0, -1), 'boot', ...one, ...markers, ...one.slice(1)];
  expect(ZEPHYR_LOG.find(lines)).toEqual([
    { first: 3, last: 6, hasEnded: true },
    { first: 8, last: 12, hasEnded: true },
    { first: 16, last: 19, hasEnded: true },
  ]);
});
