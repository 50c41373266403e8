import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { baseName } from '../../../../app/base/text.ts';
import { cli, fixture } from '../../../support/paths.ts';
import { needPrograms, scratch, snout } from '../../../support/run.ts';
import {
  altered,
  corpusCase,
  corpusCases,
  corpusElf,
  encodeSnapshot,
} from '../../../support/snapshots.ts';

const frames = (list) =>
  list.map((frame) => [
    frame.function,
    frame.file && baseName(frame.file),
    frame.line,
    frame.inlined,
  ]);
const essentials = ({
  reason,
  faultFlags,
  faultAddress,
  activeThread,
  crashFrames,
  threads,
  related = [],
}) => ({
  reason,
  faultFlags,
  faultAddress,
  activeThread,
  crashFrames: frames(crashFrames),
  threads: threads.map((thread) => [
    thread.name,
    thread.stackUsed,
    thread.stackSize,
    frames(thread.frames),
  ]),
  related: related.map(essentials),
});
const fromBytes = (bytes, ...args) => snout(['crash', '-', ...args], { input: bytes });
const block = corpusCase('assert-block');

test.for(corpusCases())("$name gives GDB's frames", ({ path, elfs, expected }) => {
  const result = snout(['crash', path, '--json', ...elfs.flatMap((elf) => ['--elf', elf])]);
  expect([result.status, result.stderr]).toEqual([0, '']);
  expect(essentials(result.json())).toEqual(essentials(expected));
});

test('finds the ELF of each core in an artifacts folder, writes to a file, and stores nothing', () => {
  const { path, expected } = corpusCase('two-cores');
  const [home, out] = [scratch(), join(scratch(), 'report.json')];
  const result = snout(
    ['crash', path, '--artifacts-dir', fixture('crashes'), '--json', '-o', out],
    { home },
  );
  expect([result.status, result.stdout, readdirSync(home)]).toEqual([0, '', []]);
  expect(essentials(JSON.parse(readFileSync(out, 'utf8')))).toEqual(essentials(expected));
});

test('the text report holds the diagnosis, each thread, registers and logs', () => {
  const { stdout } = snout(['crash', block.path, '--token-db', block.elfs[0]]);
  expect(stdout).toContain(
    'An assert failed in flash_program (storage.c:13): block < block_count. Block 71 of 64.',
  );
  expect(stdout).toMatch(/#2 +0x[0-9a-f]{8} +flash_program +\/firmware\/thermostat\/storage.c:13/);
  expect(stdout).toMatch(/Thread sensor\n +blocked; stack 136 of 1,008 bytes/);
  expect(stdout).toMatch(/cfsr +0x00010000 +UNDEFINSTR/);
  expect(stdout).toMatch(/FATAL +storage +storage +storage.c:13 +Check failed/);
});

test('reports every kind of record', () => {
  const tokens = join(scratch(), 'tokens.csv');
  writeFileSync(
    tokens,
    '00000011,,"metrics","radio"\n00000022,,"metrics","sent"\n00000033,,"","■msg♦Level %d■module♦tank■file♦a.c"\n',
  );
  const clock = (epochType, tickPeriodSecondsDenominator) => ({
    tickPeriodSecondsNumerator: 1,
    tickPeriodSecondsDenominator,
    epochType,
  });
  const snapshot = encodeSnapshot({
    metadata: {
      projectName: 'pump',
      softwareVersion: '1.2',
      deviceName: 'unit 4',
      snapshotUuid: Uint8Array.of(1, 2),
      cpuArch: 9,
      buildOrigin: 'ci',
    },
    tags: [{ key: '__proto__', value: 'plain' }],
    logs: [
      {
        message: Uint8Array.of(0x33, 0, 0, 0, 5),
        lineLevel: (12 << 3) | 3,
        timestamp: 100,
        module: 'own',
        flags: 2,
      },
      { message: 'later', timeSinceLastEntry: 5 },
      { dropped: 3 },
    ],
    metrics: [
      { tokenPath: [0x11, 0xf0000022], asFloat: 0.1 },
      { tokenPath: [0x99], asUint64: 2n ** 64n - 1n },
      { stringPath: ['on'], asBool: false },
    ],
    timestamps: [
      { timestamp: 86_400_000, clockParameters: clock(2, 1000) },
      { timestamp: 0, clockParameters: clock(3, 1) },
      { timestamp: 7, clockParameters: clock(1, 0) },
    ],
    memoryRegions: [{ name: 'heap', address: 0x2000, data: new Uint8Array(9) }],
    traceData: Uint8Array.of(1, 2),
    threads: [
      {
        name: 'up',
        id: 0x40,
        cpuUsageHundredths: 550,
        stackStartPointer: 0x100,
        stackEndPointer: 0x200,
        stackPointer: 0x110,
        stackPointerEstPeak: 0x180,
        symbolizedBacktrace: ['f()'],
      },
      { name: 'bare' },
    ],
  });
  const report = fromBytes(snapshot, '--token-db', tokens, '--json').json();
  expect(report).toMatchObject({
    project: 'pump',
    version: '1.2',
    device: 'unit 4',
    uuid: '0102',
    architecture: 'XTENSA',
    buildOrigin: 'ci',
    fatal: false,
    reason: null,
    activeThread: null,
    logs: [
      {
        message: 'Level -3',
        level: 'WARN',
        line: 12,
        ticks: 100,
        module: 'own',
        file: 'a.c',
        flags: 2,
      },
      { message: 'later', ticks: 105, level: null },
      { dropped: 3, ticks: null, message: null },
    ],
    metrics: [
      { path: ['radio', 'sent'], value: 0.1 },
      { path: ['$#00000099'], value: '18446744073709551615' },
      { path: ['on'], value: false },
    ],
    timestamps: [
      { date: '1970-01-02T00:00:00.000Z' },
      { date: '1980-01-06T00:00:00.000Z' },
      { ticks: 7, seconds: null },
    ],
    memoryRegions: [{ name: 'heap', address: '0x00002000', size: 9 }],
    traceData: { size: 2, hex: '0102' },
    threads: [
      {
        id: '0x00000040',
        cpuPercent: 5.5,
        stackUsed: 16,
        stackPeak: 128,
        stackSize: 256,
        stackOverflow: null,
        symbolizedBacktrace: ['f()'],
      },
      { stackUsed: null, stackPeak: null, stackSize: null },
    ],
  });
  expect(Object.entries(report.tags)).toEqual([['__proto__', 'plain']]);
});

test("a device's text cannot drive the terminal or break out of Markdown", () => {
  const snapshot = encodeSnapshot({
    metadata: { reason: '\x1b[2J<img src=x>' },
    tags: [{ key: '```', value: '\x1b]0;title\x07\n```' }],
  });
  expect(fromBytes(snapshot).stdout).not.toContain('\x1b');
  const markdown = fromBytes(snapshot, '--markdown').stdout;
  expect(markdown).toContain('\\<img src=x\\>');
  expect(markdown.match(/^```/gm).length % 2).toBe(0);
  expect(markdown).toMatch(/^ {4}``` /m);
});

describe('firmware', () => {
  test('with none, the report says which build it needs and keeps what needs no symbols', () => {
    const { path, expected } = corpusCase('wild-pointer-O0');
    const result = snout(['crash', path, '--json']);
    const report = result.json();
    expect(result.stderr).toContain(`needs the ELF with build id ${report.buildId}`);
    expect(report).toMatchObject({
      firmware: { status: 'missing' },
      faultAddress: expected.faultAddress,
      diagnosis: { kind: 'wild-pointer' },
    });
    expect(
      report.threads.map((thread) => [thread.stackUsed, thread.frames.length, thread.end.reason]),
    ).toEqual(expected.threads.map((thread) => [thread.stackUsed, 1, 'no-firmware']));
  });

  test('another build names no frame unless it is forced', () => {
    const args = ['crash', block.path, '--json', '--elf', corpusElf('thermostat-gcc-O2.elf')];
    const report = snout(args).json();
    expect(report).toMatchObject({
      firmware: { status: 'mismatched', used: false },
      crashFrames: [{ function: null }],
    });
    expect(snout([...args, '--force-elf']).json().firmware).toMatchObject({
      status: 'mismatched',
      used: true,
    });
  });

  test('a rule on the tokenized device name serves a snapshot without a build id', () => {
    const snapshot = altered('assert-block', ({ metadata }) => delete metadata.softwareBuildUuid);
    const report = fromBytes(
      snapshot,
      '--json',
      '--device-elf',
      `*-touch-*=${corpusElf('thermostat-touch.elf')}`,
      '--device-elf',
      `*-main-*=${block.elfs[0]}`,
    ).json();
    expect(report.firmware.status).toBe('unverified');
    expect(essentials(report)).toEqual(essentials(block.expected));
  });

  test.for([
    ['--strip-all', 'is stripped', null],
    ['--strip-debug', 'has no debug information', 'flash_program'],
  ])('after %s, the report says what is lacking', ([flag, message, name], context) => {
    needPrograms(context, 'arm-none-eabi-objcopy');
    const elf = join(scratch(), 'stripped.elf');
    execFileSync('arm-none-eabi-objcopy', [flag, block.elfs[0], elf]);
    const result = snout(['crash', block.path, '--elf', elf, '--json']);
    expect(result.status).toBe(0);
    expect(result.stderr).toContain(`stripped.elf ${message}`);
    expect(result.json().crashFrames[2]?.function ?? null).toBe(name);
  });
});

describe('bad input', () => {
  test('a truncated snapshot shows what was readable and where it broke', () => {
    const result = fromBytes(
      block.bytes.subarray(0, block.bytes.length - 150),
      '--elf',
      block.elfs[0],
    );
    expect(result.status).toBe(0);
    expect(result.stdout).toMatch(/truncated: it ends at byte \d+, in \w+/);
    expect(result.stdout).toContain('Check failed: block < block_count');
  });

  test.for([
    [[block.elfs[0]], 'This is not a crash: it is an ELF file.'],
    [['absent.bin'], 'absent.bin: There is no such file or folder.'],
    [[fixture('crashes')], 'This is a folder, not a file.'],
    [[block.path, '--elf', block.path], 'snapshot.bin: This is not an ELF file.'],
    [[block.path, '--artifacts-dir', block.path], 'This is not a folder.'],
    [[block.path, '--context-layout', 'vxworks'], 'Choose from: freertos-cm3'],
    [[block.path, '--device-elf', 'radio'], 'Write it as PATTERN=FILE'],
    [[block.path, '--wat'], 'unknown option'],
  ])('%j exits with 2 and a sentence', ([args, message]) => {
    const result = snout(['crash', ...args]);
    expect([result.status, result.stdout]).toEqual([2, '']);
    expect(result.stderr).toContain(message);
    expect(result.stderr).not.toMatch(/\n\s+at /);
  });

  test('a closed pipe is a quiet end', () => {
    const input = encodeSnapshot({
      metadata: { fatal: true },
      logs: Array(20_000).fill({ message: 'a line of the log' }),
    });
    const result = spawnSync(
      'bash',
      ['-c', 'set -o pipefail; "$0" "$1" crash - | head -c 1', process.execPath, cli],
      { input },
    );
    expect([result.status, result.stderr.toString()]).toEqual([0, '']);
  });
});

test('the report never replaces the snapshot', () => {
  const { bytes } = corpusCase('null-call');
  const path = join(scratch(), 'only-copy.bin');
  writeFileSync(path, bytes);
  expect(snout(['crash', path, '-o', path])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('would replace this input'),
  });
  expect(readFileSync(path).equals(bytes)).toBe(true);
});

test('a metric without a value is shown as not captured', () => {
  const path = join(scratch(), 'crash');
  writeFileSync(
    path,
    encodeSnapshot({ metadata: { fatal: true }, metrics: [{ tokenPath: [0x11] }] }),
  );
  expect(snout(['crash', path]).stdout).toMatch(/\$#00000011 +not captured\n/);
  expect(snout(['crash', path, '--html', '-']).stdout).toContain('<dd>not captured</dd>');
});
