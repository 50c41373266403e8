import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compactCore } from '../../../../app/crash/core-file/compact-core.ts';
import { makeCoreFile } from '../../../../app/crash/core-file/core-file.ts';
import { packCore, packSegments } from '../../../../app/crash/core-file/elf-core.ts';
import { threadNote } from '../../../../app/crash/core-file/notes.ts';
import { readElfCore } from '../../../../app/crash/formats/core-file/elf-notes.ts';
import { crashLength, formatOf } from '../../../../app/crash/formats/list.ts';
import { coresOf } from '../../../support/cores.ts';
import { dumpInputs } from '../../../support/dumps.ts';
import { readBytes } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import { corpusCase, corpusCases, corpusElf } from '../../../support/snapshots.ts';
import {
  contentOf,
  dumpBytes,
  expectTrueInput,
  rangesOf,
  reportOf,
  words,
} from './dump-support.ts';

const MIB = 1 << 20;
const ARM = { machine: 40, wordSize: 4, littleEndian: true };
const gcore = dumpBytes('null-call', 'returned.core');

/** The same core with other notes or memory. */
function changed(bytes, change) {
  const core = readElfCore(bytes);
  const { notes = core.notes, memory = core.memory } = change(core);
  return packCore(core, notes, memory);
}

const placesOf = (frames) =>
  frames.map(({ function: name, line, address }) => [name, line, address]);
const framesOf = (core) =>
  [core.backtraces.crash, ...core.backtraces.threads.values()].map(({ frames, end }) => [
    frames.map(({ pc }) => pc),
    end.reason,
  ]);

test.for(dumpInputs('gdb-core'))('$title gives its true frames and its build', async (input) => {
  expect((await expectTrueInput(input)).firmware.status).toBe('matched');
});

test('the float note gives s0-s31, and the CSR note is ordered by the XML', () => {
  expect(contentOf(dumpBytes('fpu-frame', 'handler.core'))).toMatchObject({
    isHalted: true,
    registers: { s0: 0x41900000, s1: 0x43fa0000, s31: 0 },
  });
  const { registers } = contentOf(dumpBytes('wild-pointer-riscv', 'handler.core'));
  expect(registers).toMatchObject({ sp: 0x80101130, mtvec: registers.pc });
  expect(Object.keys(registers).slice(15).sort().join()).toBe(
    'a5,a6,mcause,mepc,mstatus,mtval,mtvec',
  );
  expect(contentOf(dumpBytes('assert-riscv', 'handler.core')).registers).not.toHaveProperty('mepc');
});

test('each further thread is unwound from its own registers', async () => {
  const { elf, trueFrames } = dumpInputs('gdb-core').find(({ name }) => name === 'null-call');
  const bytes = changed(dumpBytes('null-call', 'handler.core'), ({ notes }) => ({
    notes: [...notes, readElfCore(gcore).notes.find(({ type }) => type === 1)],
  }));
  const { threads } = await reportOf(bytes, elf);
  expect(threads.map(({ name, active }) => [name, active])).toEqual([
    ['Thread 1', true],
    ['Thread 2', false],
  ]);
  expect(threads[1].frames.map(({ line }) => line)).toEqual(trueFrames.map(({ line }) => line));
});

test("Snout's own core gives the same frames, threads, memory and diagnosis", () => {
  for (const { name, bytes, elfs } of corpusCases()) {
    for (const core of coresOf(bytes, elfs).filter(({ processor }) => processor)) {
      const [again] = coresOf(makeCoreFile(core).bytes, elfs);
      const factsOf = (one) => ({
        frames: framesOf(one),
        names: one.threads.map(one.threadName),
        buildId: one.buildId,
        summary: one.finding.summary,
        captured: one.memory
          .runsIn({ start: 0, end: 2 ** 32 })
          .reduce((sum, run) => sum + (run.isCaptured ? run.bytes.length : 0), 0),
      });
      expect(factsOf(again), name).toEqual(factsOf(core));
    }
  }
});

test.each([
  ['null-call', undefined],
  ['wild-pointer-riscv', undefined],
  ['null-call', '{"isFatal":true,"threads":[{"state":5}],"segments":[]}'],
])('a core of the first release, or with a bad note, keeps its frames: %s', async (name, json) => {
  const { bytes, elfs } = corpusCase(name);
  const old = changed(makeCoreFile(coresOf(bytes, elfs)[0]).bytes, ({ notes }) => ({
    notes: [
      ...notes.slice(0, -1),
      ...(json ? [{ ...notes.at(-1), contents: Buffer.from(json) }] : []),
    ],
  }));
  const [report, original] = [await reportOf(old, elfs[0]), await reportOf(bytes, elfs[0])];
  const all = ({ threads }) => threads.map(({ frames }) => placesOf(frames)).sort();
  expect(report.firmware.status).toBe('matched');
  expect(all(report)).toEqual(all(original));
  expect(report.registers.map(({ value }) => value)).not.toContain('0xdeadbeef');
});

test("a computer's core dump is refused in plain words", () => {
  const thread = threadNote(ARM, 1, 11, Array(18).fill(1));
  const auxiliary = { owner: 'CORE', type: 6, contents: words(0, 0) };
  const cases = [
    [packCore({ ...ARM, machine: 62, wordSize: 8 }, [], []), 'x86-64'],
    [packCore({ ...ARM, machine: 183, wordSize: 8 }, [], []), 'AArch64'],
    [packCore(ARM, [thread, auxiliary], []), 'Arm Linux'],
  ];
  for (const [bytes, kind] of cases)
    expect(() => contentOf(bytes)).toThrow(`a program on a computer (${kind})`);
});

test('a core ends after its section table, and a cut one keeps its memory', () => {
  expect(crashLength(Buffer.concat([gcore, gcore]))).toBe(gcore.length);
  const cut = contentOf(gcore.subarray(0, 10_000));
  expect(cut).toMatchObject({ registers: null, build: contentOf(gcore).build });
  expect(cut.problems).toEqual([expect.stringContaining('cut short')]);
  expect(rangesOf(cut).at(-1)).toEqual([0x200000a0, 10_000 - 0x1000]);
});

test("a build id in RAM is not the firmware's", () => {
  const note = Buffer.concat([words(0, 4, 4, 3), Buffer.from('GNU\0'), words(0xa1, 0, 0)]);
  const idWith = (flags) =>
    contentOf(packSegments(ARM, [{ type: 1, flags, address: 64, bytes: note }])).build.id;
  expect([idWith(5), idWith(6)]).toEqual(['a1000000', null]);
});

test('in a guessed segment, only the blocks that were read are memory', () => {
  const guess = Buffer.alloc(4 * MIB + 3);
  guess[MIB + 5] = guess[4 * MIB + 2] = 7;
  const zeros = { address: 0x30000000, bytes: Buffer.alloc(2 * MIB) };
  const bytes = changed(gcore, ({ memory }) => ({
    memory: [...memory.slice(0, -1), zeros, { address: 0, bytes: guess }],
  }));
  const read = contentOf(bytes);
  expect(rangesOf(read).slice(-3)).toEqual([
    [zeros.address, 2 * MIB],
    [MIB, MIB],
    [4 * MIB, 3],
  ]);

  const compactOf = (file) =>
    compactCore(file.length, (into, at) => (into.set(file.subarray(at, at + into.length)), into));
  const compact = compactOf(bytes);
  expect(bytes.length - compact.length).toBeGreaterThan(3 * MIB - 100);
  expect(contentOf(compact)).toMatchObject({ registers: read.registers, problems: [] });
  expect(rangesOf(contentOf(compact))).toEqual(rangesOf(read));
  expect(compactOf(compact)).toBeUndefined();
  const cut = bytes.subarray(0, -9);
  expect(contentOf(compactOf(cut)).problems).toEqual(contentOf(cut).problems);
});

test('no snapshot is taken for a dump', () => {
  for (const { name, bytes } of corpusCases()) expect(formatOf(bytes).id, name).toBe('pigweed');
});

test('a real gcore gives the frames that GDB sees', async (context) => {
  needPrograms(context, 'gdb-multiarch', 'qemu-system-arm');
  const [elf, path] = [corpusElf('thermostat-gcc-O0.elf'), join(scratch(), 'live.core')];
  const qemu = 'qemu-system-arm -M mps2-an385 -display none -monitor none -serial none -nic none';
  const commands = [
    `target remote | exec ${qemu} -S -gdb stdio -kernel ${elf}`,
    ...['break main', 'continue', 'set backtrace past-main', 'bt', `gcore ${path}`, 'kill'],
  ];
  const { stdout: printed } = spawnSync(
    'gdb-multiarch',
    ['-nx', '-batch', ...commands.flatMap((one) => ['-ex', one]), elf],
    { encoding: 'utf8', stdio: 'pipe', timeout: 30_000 },
  );
  const seen = [...printed.matchAll(/^#\d+ +(?:\w+ in )?(\w+) .*:(\d+)$/gm)];
  const report = await reportOf(readBytes(path), elf);
  expect(seen.length).toBeGreaterThan(1);
  expect(report.crashFrames.map((frame) => [frame.function, `${frame.line}`])).toEqual(
    seen.map((match) => match.slice(1)),
  );
  expect(report.firmware.status).toBe('matched');
});
