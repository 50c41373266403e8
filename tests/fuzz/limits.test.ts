// Small files that ask for gigabytes, given to the real command with its memory and time capped.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, deflateRawSync, deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { ElfFile } from '../../app/firmware/elf/elf-file.ts';
import { cli, fixture, readBytes } from '../support/paths.ts';
import { bytesOf, delimited, key, uint32, varint } from '../support/project-data.ts';
import { scratch } from '../support/run.ts';
import { corpusCase } from '../support/snapshots.ts';

const HEAP_MEGABYTES = 192;
/** All writable memory, buffers and the stacks of Node's threads included. */
const DATA_MEGABYTES = 512;
const PROCESSOR_SECONDS = 10;

/** Runs the command in a folder that holds `files`. */
function capped(command, files) {
  const cwd = scratch();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const limits = `ulimit -d ${DATA_MEGABYTES * 1024}; ulimit -t ${PROCESSOR_SECONDS}; exec "$@" ${command}`;
  const node = [process.execPath, `--max-old-space-size=${HEAP_MEGABYTES}`, cli];
  const { status, signal, stdout, stderr } = spawnSync('sh', ['-c', limits, 'sh', ...node], {
    cwd,
    env: { ...process.env, SNOUT_HOME: join(cwd, 'home') },
    maxBuffer: 1 << 28,
  });
  expect({ signal, stderr: String(stderr) }).toEqual({
    signal: null,
    stderr: expect.not.stringMatching(/failed unexpectedly|allocation failed/i),
  });
  return { status, stdout: String(stdout), stderr: String(stderr) };
}

/** Raw deflate blocks of a mebibyte of zeros each. */
function deflatedZeros(mebibytes) {
  const block = deflateRawSync(Buffer.alloc(1 << 20), { finishFlush: constants.Z_FULL_FLUSH });
  return Buffer.concat([...Array(mebibytes).fill(block), deflateRawSync('')]);
}

const zstdBlock = (type, size, isLast) => uint32((size << 3) | (type << 1) | isLast).subarray(0, 3);
const ZSTD_MAGIC = uint32(0xfd2fb528);
const zstdFrame = (header, blocks, size) =>
  bytesOf(
    ZSTD_MAGIC,
    header,
    Buffer.alloc(4 * blocks, bytesOf(zstdBlock(1, size, 0), [7])),
    zstdBlock(0, 0, 1),
  );

function elfWithPackedInfo(type, size, packed) {
  const elf = Buffer.from(readBytes(fixture('fuzz/seeds/values.zstd')));
  const entry = elf.readUInt32LE(32) + 40 * new ElfFile(elf).section('.debug_info').index;
  const section = bytesOf(uint32(type), uint32(size), uint32(1), packed);
  elf.set(bytesOf(uint32(elf.length), uint32(section.length)), entry + 16);
  return bytesOf(elf, section);
}

describe.skipIf(process.platform === 'win32')('input past a limit', () => {
  const GIB = 1 << 30;
  const zlibBomb = bytesOf(deflateSync('').subarray(0, 2), deflatedZeros(1024));
  const WINDOW_2_MIB = [0, 11 << 3];

  test.for([
    ['zlib that tells its size', 1, GIB, zlibBomb, "limit of 100 times the file's size"],
    ['zlib that hides its size', 1, 5000, zlibBomb, 'does not unpack to its stated size'],
    ['zstd that tells its size', 2, GIB, zstdFrame(WINDOW_2_MIB, 8192, 1 << 17), 'limit of 100'],
    ['zstd that hides its size', 2, 1 << 20, zstdFrame([0, 7 << 3], 8192, 1 << 17), 'stated size'],
    [
      'zstd of empty blocks in a wide window',
      2,
      5000,
      zstdFrame([0, 17 << 3], 5000, 0),
      'stated size',
    ],
  ])('an ELF section: %s', ([, type, size, packed, message]) => {
    const { stdout, stderr } = capped('symbolize --elf a.elf 0x8000404', {
      'a.elf': elfWithPackedInfo(type, size, packed),
    });
    expect(stderr).toContain(message);
    expect(stdout).toContain('8000404');
  });

  const svd = (prologue, register) =>
    `<?xml version="1.0"?>${prologue}<device><name>D</name><size>32</size><peripherals><peripheral>
     <name>P</name><baseAddress>0</baseAddress><registers>${register}</registers>
     </peripheral></peripherals></device>`;
  const register = (more) => `<register><addressOffset>0</addressOffset>${more}</register>`;

  test('XML entities are never expanded', () => {
    const entities = Array.from(
      { length: 12 },
      (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`,
    );
    const { stdout } = capped('regs show a.svd --json', {
      'a.svd': svd(
        `<!DOCTYPE device [<!ENTITY e0 "ha">${entities.join('')}]>`,
        register('<name>R</name><description>&e12;</description>'),
      ),
    });
    expect(JSON.parse(stdout).peripherals[0].registers[0].name).toBe('R');
    expect(stdout).not.toContain('haha');
  });

  const array = '<name>A%s</name><dim>65536</dim><dimIncrement>4</dimIncrement>';
  const aliases = Array.from(
    { length: 12 },
    (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`,
  );
  const yamlBomb = `a0: &a0 ha\n${aliases.join('\n')}\n`;

  test.for([
    [
      'SVD arrays of arrays',
      'regs show a.svd',
      svd('', `<cluster>${array}<addressOffset>0</addressOffset>${register(array)}</cluster>`),
      /limit/,
    ],
    ['XML nested without end', 'regs show a.svd', svd('', '<cluster>'.repeat(100_000)), /64/],
    [
      'YAML aliases in a map',
      'regs show a.yaml',
      yamlBomb,
      /aliases expanded.* limit of 500000 values/,
    ],
    ['YAML aliases in a sensor', 'sensor check a.yaml', yamlBomb, /aliases expanded/],
    [
      'YAML nested without end',
      'regs show a.yaml',
      `a: ${'['.repeat(200_000)}`,
      /limit of 32 levels/,
    ],
    ['YAML of escapes alone', 'regs show a.yaml', `a: "${'\\q'.repeat(2e6)}"`, /500000 escape/],
    ['YAML of commas alone', 'regs show a.yaml', `a: [${','.repeat(4e6)}]`, /limit of 500000/],
    ['JSON nested without end', 'database report a.json', '['.repeat(200_000), /a\.json/],
    [
      'a hex dump that repeats a line',
      'bytes < a.txt',
      `00000000  ${'41 '.repeat(16)} |${'A'.repeat(16)}|\n*\nf0000000\n`,
      /limit/,
    ],
  ])('%s', ([, command, content, message]) => {
    const { status, stderr } = capped(command, { [/a\.\w+/.exec(command)[0]]: content });
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(message) });
  });

  test('YAML with an error at every other byte', () => {
    const { stdout, stderr } = capped('regs show a.yaml', {
      'a.yaml': `registers:\n  ID: 0\n  R: "${'\\q'.repeat(4e5)}"\n`,
    });
    expect(stderr).toContain('a.yaml:3: This is not valid YAML: Invalid escape sequence');
    expect(stdout).toContain('ID');
  });

  test('a number of 60,000 digits with a stray end', () => {
    const { status, stderr } = capped('bytes encode "$(cat a.txt)"', {
      'a.txt': `${'8'.repeat(60_000)},`,
    });
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/^snout: /) });
  });

  test('snapshots nested without end', () => {
    const heads = [];
    for (let depth = 0, size = 0; depth < 100_000; depth++) {
      heads.push(Buffer.concat([key(19, 2), varint(size)]));
      size += heads.at(-1).length;
    }
    const snapshot = bytesOf(corpusCase('null-call').bytes, Buffer.concat(heads.reverse()));
    const { stdout } = capped('crash a.snapshot --json', { 'a.snapshot': snapshot });
    expect(JSON.parse(stdout).problems.join()).toMatch(/limit of 16 nested/);
  });

  test('a snapshot of millions of empty threads', () => {
    const snapshot = bytesOf(corpusCase('null-call').bytes, Buffer.alloc(3 * 3e6, delimited(18)));
    const { stdout, stderr } = capped('crash a.snapshot', { 'a.snapshot': snapshot });
    expect(stdout + stderr).toMatch(/limit/);
  });

  const detokenize = (format, ...values) =>
    capped('detokenize base64 a.csv -i a.log', {
      'a.csv': `00000001,          ,"","${format}"\n`,
      'a.log': `$${Buffer.from(bytesOf(uint32(1), ...values)).toString('base64')}\n`,
    });

  test.for([
    ['%2000000000d', [2]],
    ['%.2000000000f', uint32(0)],
    ['%*d', varint(4e9), [2]],
  ])('a printf field of gigabytes, %s, stays a token', ([format, ...values]) => {
    expect(detokenize(format, ...values).stdout).toMatch(/^\$AQAAA.{1,12}\n$/);
  });

  test('a message of many wide fields stays a token', () => {
    const { stdout } = detokenize('%65535d'.repeat(20_000), new Uint8Array(20_000));
    expect(stdout.length).toBeLessThan(30_000);
  });

  test('a string that holds its own token a thousand times', () => {
    const { status, stderr } = detokenize('$AQAAAA== '.repeat(1000));
    expect({ status, stderr }).toEqual({
      status: 1,
      stderr: expect.stringContaining('limit of 10000 times'),
    });
  });

  /** Imports a bundle whose one crash is deflated already, and is listed with this size. */
  function importBundle({ packed, size, notes = '' }) {
    const sha256 = '0'.repeat(64);
    const crash = JSON.stringify({ entry: 'crash', sha256, seen: '2026-01-01T00:00:00Z' });
    const manifest = `{"version": 1, "madeBy": "", "files": [], "protos": [], "groups": [{"title": null,
      "merged": false, "split": false, "resolvedIn": null, "notes": [${notes}], "crashes": [${crash}]}]}`;
    const files = { 'snout-bundle.json': deflateRawSync(manifest), crash: packed };
    const zip = Buffer.from(zipSync(files, { level: 0 }));
    const last = zip.lastIndexOf('PK\x01\x02');
    const first = zip.lastIndexOf('PK\x01\x02', last - 1);
    for (const listing of [first, last]) zip.writeUInt16LE(8, listing + 10);
    zip.writeUInt32LE(manifest.length, first + 24);
    zip.writeUInt32LE(size, last + 24);
    const { stdout, stderr } = capped('import a.zip', { 'a.zip': zip });
    return stdout + stderr;
  }

  test.for([
    ['tells its size', 1024, 1 << 30, /limit of 256 MiB/],
    ['hides its size', 1024, 1000, /It is damaged/],
    ['is within the limit', 256, 256 << 20, /more than 100 times its size, and is not a crash/],
  ])('an exploding entry of a bundle that %s', ([, mebibytes, size, message]) => {
    expect(importBundle({ packed: deflatedZeros(mebibytes), size })).toMatch(message);
  });

  test('an exploding entry that begins as a snapshot, and has the wrong hash', () => {
    const { bytes } = corpusCase('null-call');
    const head = deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH });
    const packed = bytesOf(head, deflatedZeros(8));
    expect(importBundle({ packed, size: bytes.length + (8 << 20) })).toMatch(/It is damaged/);
  });

  test.for([
    [2e6, /limit of 1000000 values/],
    [4e5, /groups\.0\.notes\.0\.text is missing/],
  ])('a manifest of %d empty notes', ([count, message]) => {
    const notes = `${'{},'.repeat(count)}{}`;
    expect(importBundle({ packed: deflatedZeros(0), size: 0, notes })).toMatch(message);
  });
});
