import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeUtf8 } from '../../../../app/base/bytes.ts';
import { SnoutError } from '../../../../app/base/error.ts';
import { readSnapshot } from '../../../../app/crash/formats/pigweed/read-snapshot.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { bytesOf } from '../../../support/project-data.ts';
import {
  corpusCase,
  corpusCases,
  corpusElf,
  encodeMessage,
  encodeSnapshot,
} from '../../../support/snapshots.ts';
import { readRegisters } from '../../../../app/crash/formats/pigweed/cpu-state.ts';

test("reads back what protobufjs's encoder wrote", () => {
  const bytes = fc.uint8Array({ minLength: 1, maxLength: 20 });
  const address = fc.integer({ min: 0, max: 2 ** 48 });
  const list = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
  const positive = fc.integer({ min: 1, max: 2 ** 32 - 1 });
  const snapshot = fc.record({
    metadata: fc.record({
      reason: bytes,
      softwareVersion: fc.string({ minLength: 1, unit: 'grapheme' }),
      cpuArch: positive,
    }),
    threads: list(
      fc.record({
        name: bytes,
        rawBacktrace: list(address),
        rawStack: bytes,
        stackPointer: address,
        id: fc.bigInt(0n, 2n ** 64n - 1n),
      }),
    ),
    logs: list(
      fc.record({
        message: bytes,
        lineLevel: positive,
        timestamp: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      }),
    ),
    metrics: list(fc.record({ tokenPath: list(positive), asInt32: fc.integer() })),
  });
  fc.assert(
    fc.property(
      snapshot,
      (value) =>
        void expect(readSnapshot(encodeSnapshot(value))).toEqual({ snapshot: value, problems: [] }),
    ),
  );
});

test('joins metadata that is written in parts, and takes repeated numbers unpacked', () => {
  const unpackedThread = [0x92, 0x01, 4, 0x20, 5, 0x20, 7];
  const { snapshot } = readSnapshot(
    bytesOf(
      encodeSnapshot({ metadata: { fatal: true } }),
      unpackedThread,
      encodeSnapshot({ metadata: { softwareVersion: '2.0' } }),
    ),
  );
  expect(snapshot).toEqual({
    metadata: { fatal: true, softwareVersion: '2.0' },
    threads: [{ rawBacktrace: [5, 7] }],
  });
});

test("keeps a project's own fields", () => {
  const { snapshot } = readSnapshot(bytesOf(corpusCase('null-call').bytes, [0x42, 2, 0xab, 0xcd]));
  expect(snapshot.unknown).toEqual([{ number: 8, bytes: Uint8Array.of(0xab, 0xcd) }]);
});

test.for([
  ['CortexMState', 'arm', { pc: 1, r12: 2, hfsr: 3, shcsr: 4, psplim: 0 }],
  ['RiscvState', 'riscv', { mepc: 1, a6: 2, a7: 3, s2: 4, s10: 5, s11: 6, t3: 7, t6: 0 }],
])('names the registers of %s, and tells 0 from absent', ([type, family, registers]) => {
  const { snapshot } = readSnapshot(encodeSnapshot({ cpuState: encodeMessage(type, registers) }));
  expect(readRegisters(snapshot, family)).toEqual(registers);
});

test.for([0x00, 0xff])('ignores the rest of a buffer filled with %i', (fill) => {
  const { bytes } = corpusCase('null-call');
  expect(readSnapshot(bytesOf(bytes, new Uint8Array(300).fill(fill)))).toEqual(readSnapshot(bytes));
});

describe('damage', () => {
  test('a cut keeps the beginning of a stack, and says where it is', () => {
    const whole = encodeSnapshot({
      metadata: { fatal: true },
      threads: [{ name: 'a' }, { name: 'b', rawStack: new Uint8Array(100) }],
    });
    const { snapshot, problems } = readSnapshot(whole.subarray(0, -40));
    expect(snapshot.threads[1].rawStack).toHaveLength(60);
    expect(problems).toEqual([
      expect.stringContaining(`ends at byte ${whole.length - 40}, in threads[1].rawStack`),
    ]);
  });

  test('every cut of a real snapshot is read, and noticed unless it falls between fields', () => {
    const { bytes } = corpusCase('two-cores');
    const unnoticed = [];
    for (let size = 24; size < bytes.length; size++) {
      if (readSnapshot(bytes.subarray(0, size)).problems.length === 0) unnoticed.push(size);
    }
    const { snapshot } = readSnapshot(bytes);
    const topFields = Object.values(snapshot).reduce(
      (count, value) => count + (Array.isArray(value) ? value.length : 1),
      0,
    );
    expect(unnoticed.length).toBeLessThan(topFields);
  });

  test('a damaged record costs only itself', () => {
    const damagedThread = [0x92, 0x01, 3, 0x0a, 0x7f, 0x00];
    const { snapshot, problems } = readSnapshot(
      bytesOf(damagedThread, corpusCase('null-call').bytes),
    );
    expect(snapshot.threads).toHaveLength(5);
    expect(problems).toEqual([expect.stringContaining('damaged at byte 3, in threads[0].name')]);
  });

  test('nesting without end stops at the limit', () => {
    let nested = { metadata: { fatal: true } };
    for (let depth = 0; depth < 40; depth++)
      nested = { metadata: { fatal: true }, relatedSnapshots: [nested] };
    expect(readSnapshot(encodeSnapshot(nested)).problems[0]).toContain(
      'limit of 16 nested messages',
    );
  });

  test('changed bytes give a snapshot or a sentence', () => {
    const cases = corpusCases();
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 12 });
    fc.assert(
      fc.property(fc.constantFrom(...cases), edits, ({ bytes }, changes) => {
        const changed = bytes.slice();
        for (const [at, value] of changes) changed[at % changed.length] = value;
        try {
          expect(readSnapshot(changed).snapshot).not.toEqual({});
        } catch (error) {
          expect(error).toBeInstanceOf(SnoutError);
        }
      }),
      { numRuns: 1000 },
    );
  });
});

describe('other files', () => {
  test.for([
    ['nothing', new Uint8Array(), 'it is empty'],
    ['an ELF', readBytes(corpusElf('thermostat-touch.elf')), 'it is an ELF file'],
    ['a log', readBytes(fixture('tokens/log.txt')), 'it is text'],
    [
      'text that begins like a log entry',
      encodeUtf8('\n\n\nhello, this is a note\n'),
      'it is text',
    ],
    ['a zip', encodeUtf8('PK\x03\x04\x14\0\0\0'), 'unpack it first'],
    ['erased flash', new Uint8Array(64).fill(0xff), 'not a crash'],
    ['a token database', readBytes(fixture('tokens/db.bin')), 'not a crash'],
  ])('%s is refused', ([, bytes, message]) => expect(() => readSnapshot(bytes)).toThrow(message));

  test('random bytes are refused', () => {
    const noise = fc.array(fc.noBias(fc.nat(255)), { minLength: 200, maxLength: 400 });
    fc.assert(
      fc.property(
        noise,
        (bytes) => void expect(() => readSnapshot(Uint8Array.from(bytes))).toThrow('not a crash'),
      ),
      { numRuns: 2000 },
    );
  });
});
