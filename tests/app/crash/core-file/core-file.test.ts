import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { makeCoreFile } from '../../../../app/crash/core-file/core-file.ts';
import { CPU_ARCHITECTURES } from '../../../../app/crash/formats/pigweed/schema.ts';
import { asLines } from '../../../firmware/capture.ts';
import { coresOf, corpusCore, framesInGdb } from '../../../support/cores.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import {
  altered,
  corpusCase,
  corpusCases,
  encodeMessage,
  encodeSnapshot,
} from '../../../support/snapshots.ts';

function write(core) {
  const { bytes, threads, caveats } = makeCoreFile(core);
  const path = join(scratch(), 'crash.core');
  writeFileSync(path, bytes);
  return { path, threads, caveats };
}

/** What GDB prints for these commands, when it is given nothing but the ELF and the core. */
function askGdb(name, commands, bytes = undefined) {
  const { path } = write(corpusCore(name, bytes));
  const args = ['-nx', '-batch', ...commands.flatMap((one) => ['-ex', one])];
  const { stdout, stderr } = spawnSync('gdb-multiarch', [...args, corpusCase(name).elfs[0], path]);
  return `${stdout}${stderr}`;
}

function expectFrames(found, names, expected, label) {
  expect(names.toSorted(), label).toEqual(expected.threads.map(({ name }) => name).toSorted());
  expect([found.length, names[0]], label).toEqual([names.length, expected.activeThread]);
  names.forEach((name, index) => {
    const wanted = asLines(expected.threads.find((thread) => thread.name === name).frames);
    // GDB names address 0 after the vector table.
    const frames = found[index].map((one) => (one.pc === 0 ? { inlined: false } : one));
    expect(asLines(frames).slice(0, wanted.length), `${label}: ${name}`).toEqual(wanted);
    // As on a live device, it goes on into the kernel's exit stub.
    const beyond = frames.slice(wanted.length).filter((one) => !one.inlined && one.function);
    expect(beyond.length, `${label}: ${name}`).toBeLessThanOrEqual(1);
  });
}

const coresByElf = new Map();
for (const { name, bytes, elfs, expected } of corpusCases()) {
  elfs.forEach((elf, index) => {
    const own = index === 0 ? expected : expected.related[index - 1];
    const open = () => coresOf(bytes, elfs)[index];
    coresByElf.set(elf, [...(coresByElf.get(elf) ?? []), { name, open, expected: own }]);
  });
}

test.for([...coresByElf.keys()].map((elf) => [basename(elf), elf]))(
  'GDB finds the frames of every thread of every corpus crash of %s',
  ([, elf], context) => {
    needPrograms(context, 'gdb-multiarch');
    const cases = coresByElf.get(elf).map((one) => ({ ...one, ...write(one.open()) }));
    const found = framesInGdb(
      elf,
      cases.map(({ path }) => path),
    );
    cases.forEach(({ name, threads, expected }, i) =>
      expectFrames(found[i], threads, expected, name),
    );
  },
);

test('a GDB for bare metal, which fills gaps from the ELF, finds the same frames', (context) => {
  needPrograms(context, 'gdb-multiarch');
  const { elfs, expected } = corpusCase('fault-in-isr');
  const { path, threads } = write(corpusCore('fault-in-isr'));
  const [found] = framesInGdb(elfs[0], [path], 'set osabi none');
  expectFrames(found, threads, expected, 'osabi none');
});

test('a captured variable has its value, and one that was not captured has none', (context) => {
  needPrograms(context, 'gdb-multiarch');
  const ticks = Number(/0x\w+(?= <os_ticks>)/.exec(askGdb('fault-in-isr', ['p &os_ticks']))[0]);
  const bytes = altered('fault-in-isr', (snapshot) => {
    snapshot.memoryRegions = [{ name: 'ticks', address: ticks, data: Uint8Array.of(57, 0, 0, 0) }];
  });
  const commands = ['p os_ticks', 'p os_current', 'p routes', 'thread 5', 'p/x $xpsr'];
  const text = askGdb('fault-in-isr', commands, bytes);
  expect(text).toContain('$1 = 57');
  expect(text.match(/Cannot access memory/g)).toHaveLength(2);
  expect(text).toContain('$2 = 0x81000200');
  expect(text).not.toContain('warning');
});

test('where GDB needs its bare-metal rules, such a variable is filler and not 0', (context) => {
  needPrograms(context, 'gdb-multiarch');
  expect(askGdb('assert-block-exidx', ['p/x os_ticks'])).toContain('$1 = 0xdeadbeef');
  expect(makeCoreFile(corpusCore('assert-block-exidx')).caveats).toEqual([
    'Variables that were not captured read as 0xdeadbeef.',
  ]);
});

test('what the snapshot lacks is said', () => {
  expect(makeCoreFile(corpusCore('overflow-no-pc')).caveats[0]).toMatch(
    /^Thread 1: the pc was not/,
  );
  expect(makeCoreFile(corpusCore('backtrace-only')).caveats.join()).toContain('rebuilt');
  expect(makeCoreFile(corpusCore('wild-pointer-riscv')).caveats).toEqual([]);
  const [empty] = coresOf(encodeSnapshot({ metadata: { cpuArch: 2, fatal: true } }), []);
  expect(() => makeCoreFile(empty)).toThrow('needs registers or threads');
});

test('a snapshot without threads or firmware gives one thread with the registers', (context) => {
  needPrograms(context, 'gdb-multiarch');
  const { elfs, expected } = corpusCase('wild-pointer-clang');
  const bytes = altered('wild-pointer-clang', (snapshot) => delete snapshot.threads);
  const [[frames, ...others]] = framesInGdb(elfs[0], [write(coresOf(bytes, [])[0]).path]);
  expect(others).toEqual([]);
  expect(asLines(frames)[0]).toBe(asLines(expected.crashFrames)[0]);
});

const LEAF = `
  volatile int level = 1;
  __attribute__((noinline)) int leaf(int x) { return x + level; }
  int outer(int x) { return leaf(x) + 1; }`;

test.for([
  ['RV64I', 'riscv64-unknown-elf-gcc', 'RiscvState', 'mepc ra sp a0', [57, 0, 0, 0]],
  [
    'ARMV7M',
    'arm-none-eabi-gcc -mcpu=cortex-m4 -mbig-endian',
    'CortexMState',
    'pc lr msp r0',
    [0, 0, 0, 57],
  ],
])(
  'GDB reads a 64-bit or big-endian core file: %s',
  ([cpuArch, command, state, names, data], context) => {
    const [compiler, ...flags] =
      `${command} -g -O1 -nostdlib -Wl,-e,outer,-Ttext=0x10000 -xc -`.split(' ');
    needPrograms(context, 'gdb-multiarch', compiler);
    const elf = join(scratch(), 'leaf.elf');
    execFileSync(compiler, [...flags, '-o', elf], { input: LEAF });
    const gdb = (commands, ...core) => {
      const args = ['-nx', '-batch', ...commands.flatMap((one) => ['-ex', one]), elf, ...core];
      const { stdout, stderr } = spawnSync('gdb-multiarch', args);
      return `${stdout}${stderr}`;
    };
    const listing = gdb(['p &leaf', 'p &level', 'disassemble outer']);
    const [leaf, level, back] = [
      /0x\w+(?= <leaf>)/,
      /0x\w+(?= <level>)/,
      /(?<=\t(?:bl|jalr?)\t.*\n\s+)0x\w+/,
    ].map((pattern) => Number(pattern.exec(listing)[0]));
    const values = [leaf, back | Number(cpuArch === 'ARMV7M'), 0x20001000, 258];
    const registers = Object.fromEntries(names.split(' ').map((name, i) => [name, values[i]]));
    const bytes = encodeSnapshot({
      metadata: { cpuArch: CPU_ARCHITECTURES.indexOf(cpuArch), fatal: true },
      cpuState: encodeMessage(state, registers),
      memoryRegions: [{ address: level, data: Uint8Array.from(data) }],
    });
    const text = gdb(['bt 2', 'p level'], write(coresOf(bytes, [elf])[0]).path);
    expect(text).toMatch(/#0 +leaf \(x=258\)[^]*#1 .* in outer[^]*\$1 = 57\n/);
  },
);
