import { createHash } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { MAX_WHOLE_TEXT_BYTES } from '../../../../app/crash/wrappings/find-crashes.ts';
import { ElfFile } from '../../../../app/firmware/elf/elf-file.ts';
import { scanImage } from '../../../../main/crash/flash/image-file.ts';
import { readCrashInput } from '../../../../main/crash/wrappings/crash-input.ts';
import { ALWAYS_UNPACKED_BYTES } from '../../../../main/crash/wrappings/unpacker.ts';
import { dumpInputs } from '../../../support/dumps.ts';
import { espDump, usualTasks } from '../../../support/esp-dumps.ts';
import { XTENSA } from '../../../support/esp-firmware.ts';
import { noise } from '../../../support/flash.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { scratch, snout } from '../../../support/run.ts';
import { corpusCase, encodeSnapshot } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';
import { ARCHIVES, intelHex, le32, tarOf, TEXT_WRAPPINGS } from '../../../support/wrappings.ts';

const { bytes: snapshot, elfs } = corpusCase('null-call');
const forms = fixture('field/forms');
const zephyr = readBytes(fixture('dumps/null-call/zephyr.bin'));
const numbered = (n) =>
  Buffer.concat([snapshot, encodeSnapshot({ tags: [{ key: 'n', value: `${n}` }] })]);
const sourcesOf = ({ store }) =>
  store
    .all('SELECT source FROM snapshots ORDER BY id')
    .map(({ source }) => source.replace(/^[^#]*\//, ''));
const messagesOf = ({ skipped }) => skipped.map(({ message }) => message.replace(/^[^#:]*\//, ''));

function saved(name, bytes) {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

test('every form is its crash, and all together are stored once', async () => {
  const other = corpusCase('divide-inlined-O2').bytes;
  for (const name of readdirSync(forms)) {
    const warnings = [];
    const { bytes } = await readCrashInput(join(forms, name), {}, (text) => warnings.push(text));
    const isTwo = name === 'two-joined.bin';
    expect([name, Buffer.compare(bytes, isTwo ? other : snapshot), warnings.length]).toEqual([
      name,
      0,
      +isTwo,
    ]);
  }
  const triage = openTriage();
  expect(await triage.add(forms, snapshot)).toMatchObject({
    snapshots: 2,
    duplicates: 11,
    skipped: [],
    warnings: [],
    flashImages: [],
  });
  expect(sourcesOf(triage)).toEqual(['snapshot.gz', 'two-joined.bin#0x4a9']);
});

test('a dump is stored once, whichever archive, text or partition holds it', async () => {
  const log = readBytes(fixture('dumps/null-call/zephyr.log'));
  const sum = zephyr.reduce((total, byte) => (total + byte) & 0xffff, 0);
  const partition = Buffer.concat([
    le32(0x14443),
    le32(zephyr.length),
    le32(sum << 16),
    le32(0),
    zephyr,
  ]);
  const files = Object.values(ARCHIVES).flatMap((wrap) => [wrap(zephyr), wrap(log)]);
  expect(await openTriage().add(zephyr, partition, ...files)).toMatchObject({
    snapshots: 1,
    duplicates: files.length + 1,
    skipped: [],
  });
});

test('a snapshot that an earlier version stored with its padding is not stored again', async () => {
  const triage = openTriage();
  await triage.add(snapshot);
  const padded = readBytes(join(forms, 'padded-ff.bin'));
  const hash = createHash('sha256').update(padded).digest();
  triage.store.run('UPDATE snapshots SET bytes = ?, sha256 = ?', padded, hash);
  triage.store.run("DELETE FROM settings WHERE key LIKE 'padded%'");
  const result = await triage.add(padded, snapshot, join(forms, 'hex.txt'));
  expect(result).toMatchObject({ snapshots: 0, duplicates: 3, repaired: 0 });
  expect(triage.crashes.wholeBytesOf(result.lastCrash.id)).toEqual(padded);
});

test('an archive gives its crashes and firmware, and one bad entry costs only itself', async () => {
  const files = {
    '../a': numbered(1),
    b: numbered(2),
    'c/d.gz': gzipSync(numbered(3)),
    'notes.txt': Buffer.from('Hello.'),
    'z.elf': readBytes(elfs[0]),
  };
  const zip = Buffer.from(zipSync(files, { level: 0 }));
  zip[zip.indexOf(numbered(2)) + 40] ^= 1;
  const tar = tarOf(files);
  tar[tar.indexOf(numbered(2)) - 512] ^= 1;
  for (const [name, bytes, problem] of [
    ['x.zip', zip, 'x.zip#b: It is damaged'],
    ['x.tgz', gzipSync(tar), 'x.tgz: The header at byte 2048'],
  ]) {
    const triage = openTriage();
    const result = await triage.add(saved(name, bytes));
    expect(result).toMatchObject({ snapshots: 2, firmware: 1, reanalysed: 0 });
    expect(sourcesOf(triage)).toEqual([`${name}#../a`, `${name}#c/d.gz`]);
    expect(result.skipped.map(({ outcome }) => outcome)).toEqual(['failed', 'ignored']);
    expect(messagesOf(result)[0]).toContain(problem);
    expect(triage.crashes.open(result.lastCrash.id).report.firmware.status).toBe('matched');
  }
  const { stderr, json } = snout(['crash', '-', '--pick', '1', '--json'], {
    input: zipSync(files),
  });
  expect([stderr, json().tags.n, json().crashFrames[1].function]).toEqual(['', '1', 'dispatch']);
});

test('a cut archive gives what came before, and one of no use says so', async () => {
  const tar = tarOf({ a: numbered(1), b: noise(20_000) });
  const files = {
    'a.tgz': gzipSync(tar).subarray(0, 9000),
    'b.zip': zipSync({ a: snapshot }).subarray(0, 500),
    'c.tar': tarOf({ x: noise(99) }),
  };
  const result = await openTriage().add(
    ...Object.entries(files).map(([name, bytes]) => saved(name, bytes)),
  );
  expect(result.snapshots).toBe(1);
  const failed = messagesOf({
    skipped: result.skipped.filter(({ outcome }) => outcome === 'failed'),
  });
  expect(failed.join('\n')).toMatch(
    /a.tgz#b: .* cut short[^]*b.zip: .* cut short[^]*c.tar: .* holds no crash/,
  );
});

test('archives have limits on ratio and depth', async () => {
  const member = gzipSync(Buffer.alloc(8 << 20));
  const bomb = Buffer.concat(Array(ALWAYS_UNPACKED_BYTES / (4 << 20)).fill(member));
  const zip = Buffer.from(zipSync({ big: Buffer.alloc(100), good: snapshot }));
  zip.writeUInt32LE(1 << 30, zip.indexOf('PK\x01\x02') + 24);
  const deep = Array(6)
    .fill(0)
    .reduce((bytes) => gzipSync(bytes), snapshot);
  const result = await openTriage().add(
    saved('bomb', bomb),
    saved('zip', zip),
    saved('deep', deep),
  );
  expect(result.snapshots).toBe(1);
  expect(messagesOf(result)).toEqual([
    expect.stringMatching(/^bomb: .* 200 times/),
    expect.stringMatching(/^zip#big: .* 200 times/),
    expect.stringMatching(/^deep: .* 5 archives/),
  ]);
});

test('a log that is too large to hold gives its crashes, and is still offered as a log', async () => {
  const line = `${'I (1) app: all is well. '.repeat(170).padEnd(4095)}\n`;
  const filler = Buffer.from(line.repeat(MAX_WHOLE_TEXT_BYTES / 4096));
  const inLog = TEXT_WRAPPINGS['hex in a log'];
  const path = saved('big.log', Buffer.concat([filler, inLog(numbered(1)), inLog(numbered(2))]));
  const triage = openTriage();
  expect(await triage.add(path)).toMatchObject({ snapshots: 2, skipped: [], logs: [path] });
  expect(sourcesOf(triage)).toEqual(['big.log:4098', 'big.log:4144']);
});

test('a flash dump may be hex records, and is searched for dump partitions', async () => {
  const raw = readBytes(fixture('flash/flash.bin'));
  const written = [];
  for (let at = 0; at < raw.length; at += 16)
    if (
      raw.subarray(at, at + 16).some((byte) => byte !== 0xff) ||
      at === 0 ||
      at + 16 === raw.length
    )
      written.push([0x0800_0000 + at, raw.subarray(at, at + 16)]);
  expect(Buffer.compare(scanImage('a.hex', intelHex(...written)).image, raw)).toBe(0);

  const image = Buffer.alloc(0x20000, 0xff);
  image.set(noise(0x4000));
  image.set(espDump(XTENSA, usualTasks(XTENSA)).bytes, 0x4000);
  image.set(zephyr, 0x10000);
  const triage = openTriage();
  const files = [
    saved('a.hex', intelHex([0x1000_0000, image], [0x1fff_7800, noise(16)])),
    saved('a.bin', image),
  ];
  expect(await triage.add(...files)).toMatchObject({
    snapshots: 2,
    duplicates: 2,
    flashImages: files,
  });
  expect(sourcesOf(triage)).toEqual(['a.hex#0x4000', 'a.hex#0x10000']);
});

test('firmware as it is flashed is told that the ELF is needed', async () => {
  const textOf = (path) => {
    const elf = new ElfFile(readBytes(path));
    const { offset } = elf.sections.find(
      ({ address, size, flags }) => flags & 2 && size > 0 && address % 0x10000 === 0,
    );
    return elf.bytes.subarray(offset, offset + 4096);
  };
  const code = textOf(elfs[0]);
  const images = {
    'a.bin': code,
    'riscv.bin': textOf(dumpInputs().find(({ name }) => name === 'assert-riscv').elf),
    'a.hex': intelHex([0, code]),
    'a.uf2': Buffer.concat([le32(0x0a324655), le32(0x9e5d5157), noise(504)]),
    'signed.bin': Buffer.concat([le32(0x96f3b83d), Buffer.alloc(508), code]),
    'esp.bin': Buffer.concat([le32(0x200206e9), le32(0x40081234), noise(999)]),
  };
  const result = await openTriage().add(
    ...Object.entries(images).map(([name, bytes]) => saved(name, bytes)),
  );
  expect(
    result.skipped.map(({ path, message, isText }) => [
      basename(path),
      /needs the ELF/.test(message),
      isText,
    ]),
  ).toEqual(Object.keys(images).map((name) => [name, true, false]));
  for (const bytes of Object.values(images)) expect(() => new ElfFile(bytes)).toThrow('zephyr.elf');
  expect(() => new ElfFile(readBytes(fixture('dumps/null-call/ram.bin')))).toThrow('not an ELF');
});
