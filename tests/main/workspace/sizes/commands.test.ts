import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openBuild } from '../../../../main/workspace/sizes/files.ts';
import { imageOf, run } from '../../../support/sizes.ts';
import { fixture } from '../../../support/paths.ts';
import { needPrograms, scratch, snout } from '../../../support/run.ts';

const corpus = (name) => fixture(`crashes/elf/thermostat-${name}.elf`);
const ELF = corpus('gcc-O2');

test('info names the processor, the entry and where data is stored', () => {
  expect(snout(['elf', 'info', corpus('m4f'), '--json']).json()).toMatchObject({
    machine: 'Arm',
    architecture: 'Armv7E-M',
    abi: ['EABI5', 'hard-float'],
    entrySymbol: 'reset_handler',
    image: { start: '0x0', size: 4284 },
    sections: expect.arrayContaining([
      expect.objectContaining({ name: '.data', address: '0x20000000', loadAddress: '0x1034' }),
    ]),
  });
  expect(snout(['elf', 'info', corpus('rv32')]).stdout).toMatch(
    /Processor +RISC-V, rv32i\S+, soft-float, RVC/,
  );
});

test('size prints totals, regions, files and symbols', () => {
  const script = join(scratch(), 'board.ld');
  writeFileSync(script, 'MEMORY { ROM : o = 0, l = rom_size  SRAM : o = 0x20000000, l = 16K }');
  const { stdout, stderr } = snout(['elf', 'size', ELF, '-T', script, '--defsym', 'rom_size=8K']);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/3996\s+136\s+15732\s+19864\s+4d98/);
  expect(stdout).toMatch(/ROM +0x0 +4132 +8192 +4060 +50.4%/);
  expect(stdout).toMatch(/SRAM by symbol\n +12288 +77.3% +arena +\(\/firmware\/kernel\/sched.c\)/);
  const json = snout(['elf', 'size', ELF, '--base', corpus('gcc-Os'), '--json']).json();
  expect(json.regions[0]).toMatchObject({ name: 'Flash', before: 3724, used: 4132, change: 408 });
  expect(json.symbols[0]).toMatchObject({ name: 'factory_self_test', before: 0, change: 104 });
});

test('one bad file among several costs only itself', () => {
  const { status, stdout, stderr } = snout(['elf', 'size', '-B', fixture('outputs/main.c'), ELF]);
  expect([status, stdout.split('\n').length]).toEqual([2, 3]);
  expect(stderr).toContain('main.c: This is not an ELF file.');
});

test('bin writes to stdout or a file, a long gap as a hole, and never over its input', () => {
  const cwd = scratch();
  const image = imageOf(openBuild(ELF));
  expect(snout(['elf', 'bin', ELF]).bytes).toEqual(image);
  const written = snout(['elf', 'bin', ELF, 'a.bin', '--pad-to', '0x1000003', '--json'], { cwd });
  expect(written.json()).toMatchObject({ start: '0x0', size: 0x1000003 });
  expect(readFileSync(join(cwd, 'a.bin')).equals(Buffer.concat([image], 0x1000003))).toBe(true);
  if (process.platform === 'linux')
    expect(statSync(join(cwd, 'a.bin')).blocks).toBeLessThan(0x1000003 / 512);
  copyFileSync(ELF, join(cwd, 'a.elf'));
  expect(snout(['elf', 'bin', 'a.elf', '-o', './a.elf'], { cwd }).status).toBe(2);
  expect(readFileSync(join(cwd, 'a.elf')).equals(readFileSync(ELF))).toBe(true);
});

test('dump has a line wherever objdump has an instruction', (context) => {
  needPrograms(context, 'arm-none-eabi-objdump');
  const addresses = (text, pattern) =>
    [...text.matchAll(pattern)].map(([, hex]) => parseInt(hex, 16));
  const ours = snout(['elf', 'dump', ELF]).stdout;
  const theirs = run('arm-none-eabi-objdump', '-Cdz', ELF);
  expect(ours).toMatch(
    /Program Header:[^]*SYMBOL TABLE:[^]*<thermo::control::Regulate\(int, int\)>:/,
  );
  expect(addresses(ours, /^0x(\w{8}) {2}.{11}[a-z]/gm)).toEqual(
    addresses(theirs, /^ +(\w+):\t[\w ]+\t[a-z]/gm),
  );
});

test('dump lists one function with its lines', () => {
  const flags = ['--symbol', 'thermo::control::Regulate', '-l', '-o', '-'];
  const { stdout } = snout(['elf', 'dump', ELF, ...flags]);
  expect(stdout.match(/<.*>:$/gm)).toHaveLength(1);
  expect(stdout).toMatch(/^\/firmware\/thermostat\/control.cc:\d+$/m);
  expect(snout(['elf', 'dump', ELF, '--symbol', 'nothing'])).toMatchObject({
    status: 2,
    stdout: '',
  });
});

test("blob takes the arguments of Pigweed's generator, and its output compiles to the same bytes", (context) => {
  needPrograms(context, 'g++');
  const cwd = scratch();
  const write = (name, contents) => writeFileSync(join(cwd, name), contents);
  write('digits.bin', '123456789');
  write('all.bin', Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)));
  write('empty.bin', '');
  write(
    'blobs.json',
    JSON.stringify([
      { symbol_name: 'kDigits', file_path: 'digits.bin', linker_section: '' },
      { symbol_name: 'kAll', file_path: 'all.bin', linker_section: '.assets', alignas: 64 },
    ]),
  );
  const flags =
    '--blob-file=blobs.json --namespace=my::stuff --header-include=my/blobs.h --out-header=gen/my/blobs.h --out-source=gen/blobs.cc --checksum CRC32 kEmpty=empty.bin';
  expect(snout(['blob', ...flags.split(' ')], { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(readFileSync(join(cwd, 'gen/blobs.cc'), 'utf8')).toContain(
    'alignas(64) PW_PLACE_IN_SECTION(".assets")\nconstexpr std::array<std::byte, 256> kAll = {\n    std::byte{0x00}, std::byte{0x01}, std::byte{0x02}, std::byte{0x03},\n',
  );
  mkdirSync(join(cwd, 'gen/pw_preprocessor'));
  write(
    'gen/pw_preprocessor/compiler.h',
    '#define PW_PLACE_IN_SECTION(name) __attribute__((section(name)))\n',
  );
  write(
    'main.cc',
    `#include "my/blobs.h"
     using namespace my::stuff;
     static_assert(kDigits_crc32 == 0xcbf43926 && sizeof kDigits == 9);
     int main() {
       for (int i = 0; i < 256; i++) if (int(kAll[i]) != i) return 1;
       return kEmpty.size() + uintptr_t(&kAll) % 64 + (char(kDigits[8]) != '9');
     }`,
  );
  const sources = ['main.cc', 'gen/blobs.cc'].map((name) => join(cwd, name));
  run(
    'g++',
    '-std=c++17',
    '-Wall',
    '-Werror',
    `-I${cwd}/gen`,
    ...sources,
    '-o',
    join(cwd, 'check'),
  );
  expect(run(join(cwd, 'check'))).toBe('');
});

test.for([
  ['[\n{"symbol_name": "a" "file_path": "x"}]', /blobs.json:2: This is not valid JSON/],
  ['[\n\n{"symbol_name": "my-logo", "file_path": "x"}]', /blobs.json:3: "my-logo" cannot name/],
  ['[{"symbol_name": "concept", "file_path": "x"}]', /"concept" cannot name/],
  ['[{"symbol_name": "a", "file_path": "gone.bin"}]', /gone.bin: There is no such file/],
])('bad blob list %# is named, and nothing is written', ([list, message]) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'blobs.json'), list);
  const result = snout(['blob', '--blob-file', 'blobs.json', '--out-header', 'gen/a.h'], { cwd });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readdirSync(cwd)).toEqual(['blobs.json']);
});
