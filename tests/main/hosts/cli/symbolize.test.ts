import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildElf, programsOf } from '../../../support/build-elf.ts';
import { cli, fixture } from '../../../support/paths.ts';
import { needPrograms, scratch, snout } from '../../../support/run.ts';
import { jsonLines } from '../../../support/wire.ts';

const elf = fixture('crashes/elf/thermostat-clang.elf');
const file = '/firmware/thermostat/control.cc';
const symbolize = (path, args, input = undefined) =>
  snout(['symbolize', '--elf', path, ...args], { input });

test('prints a line of JSON for each address', () => {
  const result = symbolize(elf, ['--json', '0X00AE4', '0']);
  expect([result.status, result.stderr]).toEqual([0, '']);
  expect(jsonLines(result.stdout)).toEqual([
    {
      address: '0xae4',
      frames: [
        { function: 'thermo::hal::Relay::Level', file, line: 9, column: 12, inlined: true },
        {
          function: 'thermo::control::RelaySink::Accept',
          file,
          line: 43,
          column: 25,
          inlined: false,
        },
      ],
    },
    {
      address: '0x0',
      frames: [{ function: null, file: null, line: null, column: null, inlined: false }],
    },
  ]);
});

test('prints text', () => {
  expect(symbolize(elf, ['ae4', 'fedcba9876543211']).stdout.split('\n')).toEqual([
    `0xae4  thermo::hal::Relay::Level at ${file}:9:12 (inlined)`,
    `       thermo::control::RelaySink::Accept at ${file}:43:25`,
    '0xfedcba9876543211  ??',
    '',
  ]);
});

test('reports bad addresses on stdin, and answers the others', () => {
  const result = symbolize(elf, ['--json'], `ae4\r\n\nmain\n${'1'.repeat(200_000)}\n0x10, 0x20`);
  expect(jsonLines(result.stdout).map(({ address }) => address)).toEqual(['0xae4', '0x10', '0x20']);
  expect(result.stderr).toMatch(/^snout: "main" is not an address.*\nsnout: "1{64}" is not.*\n$/);
  expect(result.status).toBe(2);
});

test('answers a line before the next one comes', async () => {
  const child = spawn(process.execPath, [cli, 'symbolize', '--elf', elf]);
  child.stdin.write('0\n');
  expect(String(await once(child.stdout, 'data'))).toBe('0x0  ??\n');
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('loads the demangler and the decompressors', (context) => {
  const rust = fixture('symbols/blink.elf');
  const entry = readFileSync(rust).readUInt32LE(24);
  const around = Array.from({ length: 64 }, (_, i) => (entry - 48 + i).toString(16));
  expect(symbolize(rust, around).stdout).toContain('blink::forever at /firmware/blink.rs');
  expect(symbolize(fixture('crashes/elf/thermostat-zlib.elf'), ['200']).stdout).toContain(
    ' at /firmware/',
  );
  needPrograms(context, ...programsOf('gcc'));
  const zstd = buildElf(scratch(), 'gcc', '-Wl,--compress-debug-sections=zstd');
  expect(symbolize(zstd, ['8000000']).stdout).toContain('main.c:12');
});

test('spells out terminal escapes in names', () => {
  const path = join(scratch(), 'escapes.elf');
  const renamed = readFileSync(elf, 'latin1').replaceAll('control.cc', '\x1b[2J\xc2\x9b\n.cc');
  writeFileSync(path, renamed, 'latin1');
  expect(symbolize(path, ['ae4']).stdout).toContain('\\x1b[2J\\x9b\\n.cc:9');
  expect(symbolize(path, ['--json', 'ae4']).stdout).toContain('\\u001b[2J\\u009b\\n.cc');
});

test.each([
  ['crashes/null-call/snapshot.bin', 'This is not an ELF file.'],
  ['tokens/elf/sensor64.o', 'This is an object file'],
  ['absent.elf', 'There is no such file'],
])('refuses %s', (name, message) => {
  const { status, stdout, stderr } = symbolize(fixture(name), ['0']);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(`${fixture(name)}: ${message}`);
});

test('gives names without debug information, and refuses a file without symbols', (context) => {
  needPrograms(context, 'arm-none-eabi-strip');
  const stripped = (option) => {
    const path = join(scratch(), 'stripped.elf');
    execFileSync('arm-none-eabi-strip', [option, elf, '-o', path]);
    return symbolize(path, ['ae4']);
  };
  expect(stripped('--strip-debug')).toMatchObject({
    status: 0,
    stdout: '0xae4  thermo::control::RelaySink::Accept\n',
    stderr: expect.stringContaining('no debug information'),
  });
  expect(stripped('--strip-all')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is stripped'),
  });
});
