import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readHexRecords } from '../../../../app/base/codecs/hex-records.ts';
import { analyseSnapshot } from '../../../../app/crash/analysis/analyse.ts';
import { readCrash } from '../../../../app/crash/formats/list.ts';
import { packParts } from '../../../../app/crash/formats/parts/container.ts';
import { catalogFromFiles } from '../../../../main/crash/triage/loose-files.ts';
import { readCrashInput } from '../../../../main/crash/wrappings/crash-input.ts';
import { dumpInputs, expectTrueReport } from '../../../support/dumps.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { scratch, snout } from '../../../support/run.ts';
import { corpusCase } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';
import { heldRecord, intelHex } from '../../../support/wrappings.ts';

const BASE = 0x20000000;
const at = (file, name = 'null-call') => fixture('dumps', name, file);
const ram = readBytes(at('ram.bin'));
const registers = at('registers.txt');
const { elf } = dumpInputs('raw-ram').find(({ name }) => name === 'null-call');
const FRAMES = [null, 'dispatch', 'radio_main'];

function saved(bytes, name = 'file') {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

async function open(file, choice, firmware = elf) {
  const warnings = [];
  const { bytes } = await readCrashInput(file, choice, (warning) => warnings.push(warning));
  const catalog = await catalogFromFiles({ elf: [firmware] }, expect.unreachable);
  const report = analyseSnapshot(bytes, catalog);
  return { ...report, warnings, names: report.crashFrames.map((frame) => frame.function) };
}

test.each(dumpInputs().filter(({ extraPaths }) => extraPaths.length > 0))(
  '$title gives its true frames',
  async (input) => {
    const { path, ramBase, extraPaths } = input;
    const parts = { registers: extraPaths[0], ram: ramBase && [`${path}@${ramBase}`] };
    const report = await open(ramBase ? undefined : path, parts, input.elf);
    expect([report.format, report.problems]).toEqual([input.format, []]);
    expectTrueReport(report, input);
    if (!ramBase) return;
    const guessed = await open(extraPaths[0], { ram: [path] }, input.elf);
    expectTrueReport(guessed, input);
    expect(guessed.problems).toEqual([expect.stringContaining('is a guess')]);
  },
);

test('a guess allows for RAM below the first section', async () => {
  const input = dumpInputs('raw-ram').find(({ name }) => name === 'null-call');
  const moved = Buffer.from(readBytes(input.elf));
  const headers = moved.readUInt32LE(32);
  for (let index = 0; index < moved.readUInt16LE(48); index++) {
    const field = headers + index * 40 + 12;
    if (moved.readUInt32LE(field) >= BASE)
      moved.writeUInt32LE(moved.readUInt32LE(field) + 0x2400, field);
  }
  const image = saved(Buffer.concat([Buffer.alloc(0x2400, 0x55), ram]));
  const { memoryRegions } = await open(undefined, { ram: [image] }, saved(moved));
  expect(memoryRegions).toMatchObject([{ name: 'RAM (address guessed)', address: '0x20000000' }]);
});

test('RAM alone has memory and no frames, and its diagnosis claims nothing', async () => {
  const report = await open(saved(intelHex([BASE, ram])), {});
  expect(report).toMatchObject({ format: 'raw-ram', names: [], problems: [] });
  expect(report.memoryRegions).toMatchObject([{ address: '0x20000000', size: ram.length }]);
  expect(report.diagnosis.summary).toContain('no registers');
});

test('banks may be raw, packed or hex records, and one line of registers completes a core', async () => {
  const banks = [
    `${saved(gzipSync(ram.subarray(0, 0x1130)), 'a@b.gz')}@20000000`,
    saved(intelHex([BASE + 0x1130, ram.subarray(0x1130)])),
  ];
  expect((await open(undefined, { ram: banks, registers })).names).toEqual(FRAMES);
  const psp = saved('psp = 0x20001128');
  expect((await open(at('handler.core'), { registers: psp })).names).toEqual(FRAMES);
});

test('parts that contradict the crash are reported and left out', async () => {
  const problemsOf = async (file, choice) => (await open(file, choice)).problems.join();
  expect(await problemsOf(at('returned.core'), { registers })).toContain('their pc is 0x000002f4');
  const riscv = at('registers.txt', 'assert-riscv');
  expect(await problemsOf(at('handler.core'), { registers: riscv })).toContain('are for RISC-V');
  const elsewhere = saved(readFileSync(registers, 'utf8').replace('0x20003e20', '0x20003d00'));
  const report = await open(at('handler.core'), { registers: elsewhere });
  expect([report.problems.join(), report.names]).toEqual([expect.stringContaining('their sp'), []]);
  const shifted = { ram: [`${at('ram.bin')}@0x20000010`] };
  expect(await problemsOf(corpusCase('null-call').path, shifted)).toContain(
    'RAM image is not used',
  );
});

test('a part that is of no use is refused by name', async () => {
  await expect(open(undefined, { ram: [`${at('ram.bin')}@top`] })).rejects.toThrow(
    'ram.bin: "top" is not an address',
  );
  await expect(open(at('handler.core'), { registers: at('ram.bin') })).rejects.toThrow(
    'ram.bin: This is not a printed register list',
  );
  await expect(open(saved('hello', 'a.txt'), { ram: [at('ram.bin')] })).rejects.toThrow(
    'a.txt: This text names no register',
  );
});

test('hex records give back their blocks, and a damaged line costs only its own bytes', () => {
  const blocks = fc.tuple(fc.nat(0xfff0_000), fc.uint8Array({ minLength: 40, maxLength: 300 }));
  fc.assert(
    fc.property(blocks, ([row, bytes]) => {
      const file = intelHex([row * 16, bytes]);
      expect(readHexRecords(file)).toMatchObject({
        blocks: [{ address: row * 16, bytes }],
        problems: [],
      });
    }),
  );
  const lines = intelHex([BASE, ram.subarray(0, 64)])
    .toString()
    .split('\r\n');
  const read = (changed) => readHexRecords(Buffer.from(changed.join('\n')));
  const damaged = read(lines.with(2, `${lines[2].slice(0, -2)}GG`).slice(0, -2));
  expect(damaged.blocks.map(({ address, bytes }) => [address - BASE, bytes.length])).toEqual([
    [0, 16],
    [32, 32],
  ]);
  expect(damaged.problems).toEqual([
    expect.stringContaining('Line 3'),
    expect.stringContaining('cut short'),
  ]);
  expect(read(lines.with(0, ':020000042001DA')).blocks).toEqual([]);
  expect(read(['S00600004844521B', 'S3092000000001020304CC', 'S70500000000FA'])).toMatchObject({
    blocks: [{ address: BASE, bytes: Uint8Array.of(1, 2, 3, 4) }],
    problems: [],
  });
});

test("the kit's snapshot is found in RAM, which joins it only while the stacks are unchanged", async () => {
  const { bytes } = corpusCase('null-call');
  const before = Buffer.concat([ram, heldRecord(bytes)]);
  const rebooted = Buffer.concat([Buffer.alloc(ram.length), heldRecord(bytes)]);
  for (const { kind, address, bytes: stack } of readCrash(bytes).cores[0].memory)
    if (kind === 'stack') before.set(stack, address - BASE);
  // Firmware that has restarted may have the same frames again, but not the exception's.
  const { psp } = readCrash(bytes).cores[0].readCpu(null).registers;
  const restarted = Buffer.from(before).fill(0, psp - 32 - BASE, psp - BASE);
  const hasRam = ({ memoryRegions }) => memoryRegions.some(({ name }) => name === 'RAM');

  const joined = await open(undefined, { ram: [`${saved(before)}@0x20000000`] });
  expect([joined.format, joined.names, hasRam(joined)]).toEqual(['pigweed', FRAMES, true]);
  const later = [`${saved(rebooted)}@0x20000000`];
  for (const [file, images] of [
    [undefined, later],
    [undefined, [`${saved(restarted)}@0x20000000`]],
    [undefined, [saved(rebooted)]],
    [saved(rebooted), []],
    [saved(intelHex([BASE, rebooted])), []],
  ]) {
    const alone = await open(file, { ram: images });
    expect([alone.format, alone.names, hasRam(alone)]).toEqual(['pigweed', FRAMES, false]);
    expect(alone.warnings[0]).toContain('the device kit holds');
  }
  expect((await open(undefined, { ram: later, pick: 1 })).format).toBe('raw-ram');

  // At the handler's first instruction, a held snapshot is that of an earlier crash.
  const core = Buffer.from(readBytes(at('handler.core')));
  core.set(heldRecord(corpusCase('divide-inlined-O2').bytes), core.indexOf(Buffer.alloc(1300)));
  expect((await open(saved(core), {})).format).toBe('gdb-core');
  expect((await open(saved(core), { pick: 1 })).format).toBe('pigweed');
  rebooted[rebooted.length - 1] ^= 1;
  expect((await open(undefined, { ram: [saved(rebooted)] })).format).toBe('raw-ram');
});

test('version 1 of the container keeps its bytes, and a later or a cut one says so', () => {
  const bytes = packParts([{ kind: 'ram', address: BASE, bytes: Uint8Array.of(1, 2) }]);
  expect(Buffer.from(bytes).toString('hex')).toBe(
    '00534e4f555450010100000003000100020000000000002000000000' + '0102',
  );
  expect(() => readCrash(bytes.with(7, 2))).toThrow('needs a newer Snout');
  expect(readCrash(bytes.subarray(0, -1)).problems).toEqual([expect.stringContaining('cut short')]);
});

test('the commands take parts, and an import stores raw RAM and its hex records once', async () => {
  const parts = ['--ram', `${at('ram.bin')}@0x20000000`, '--registers', registers];
  const { crashFrames } = snout(['crash', ...parts, '--elf', elf, '--json']).json();
  expect(crashFrames.map((frame) => frame.function)).toEqual(FRAMES);
  const home = scratch();
  expect(snout(['import', elf, ...parts, '--json'], { home }).json()).toMatchObject({
    snapshots: 1,
    firmware: 1,
  });
  const triage = openTriage(home);
  const again = await triage.import([saved(intelHex([BASE, ram]))], { parts: { registers } });
  expect(again).toMatchObject({ snapshots: 0, duplicates: 1 });
  expect(triage.crashes.open(again.lastCrash.id)).toMatchObject({
    source: at('ram.bin'),
    report: { format: 'raw-ram' },
  });
  await expect(
    triage.import([at('handler.core'), at('zephyr.bin')], { parts: { registers } }),
  ).rejects.toThrow('belong to one crash');
});
