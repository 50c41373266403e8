import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scanImage } from '../../../../main/crash/flash/image-file.ts';
import { FlashBuilder, noise } from '../../../support/flash.ts';
import { fixture, root } from '../../../support/paths.ts';
import { scratch, snout } from '../../../support/run.ts';
import { corpusCase, corpusElf } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';

const corpus = fixture('flash/flash.bin');
const sample = join(root, 'resources/samples/flash/thermostat-flash.bin');
const expected = JSON.parse(readFileSync(fixture('flash/expected.json'), 'utf8'));

test('an image from pw_kvs and pw_blob_store gives what Pigweed read back, with no flags', () => {
  const folder = scratch();
  const result = snout(['flash', corpus, '--json', '--extract', folder]);
  expect(result.status).toBe(0);
  const { keys, deletedKeys, blobs, stores } = result.json();
  const { kvs } = expected;
  expect(
    Object.fromEntries(
      Object.entries(keys).map(([name, key]) => [
        name,
        { value_hex: key.valueHex, transaction_id: key.transactionId },
      ]),
    ),
  ).toEqual(kvs.keys);
  expect(Object.keys(deletedKeys)).toEqual(kvs.deleted_keys);
  expect(keys.boot_count.older[0].valueHex).toBe('f1010000');
  expect(stores).toMatchObject([
    {
      offset: '0x800',
      size: kvs.size,
      sectorSize: { value: expected.sector_size },
      redundancy: kvs.redundancy,
      validEntries: kvs.valid_entries,
      damagedEntries: kvs.corrupt_entries,
    },
  ]);
  expect(blobs).toMatchObject(
    expected.blobs.map(({ name, state, offset, file_name, size, sha256 }) => ({
      name,
      state,
      offset: `0x${offset.toString(16)}`,
      ...(state === 'ok' ? { fileName: file_name, size, sha256 } : { sha256: null }),
    })),
  );
  expect(readdirSync(folder).sort()).toEqual([
    'capture.bin',
    'config.json',
    'legacy',
    'nameless',
    'photo.raw.damaged',
    'tmp.dat.deleted',
  ]);
  expect(
    createHash('sha256')
      .update(readFileSync(join(folder, 'capture.bin')))
      .digest('hex'),
  ).toBe(expected.blobs[1].sha256);
});

test("a blob's name cannot leave the folder, follow a link, replace a file or drive the terminal", () => {
  const flash = new FlashBuilder();
  const store = flash.store([0, 1]);
  const names = ['../x', '..\\..\\x', '/tmp/y', '..', 'NUL', 'link', 'mine', '\x1b[2J'];
  names.forEach((fileName, i) => store.blob(`b${i}`, 2 + i, noise(40 + i, i), { fileName }));
  store.blob('../z', 12, noise(77));
  store.put('__proto__', 'p');
  const outer = scratch();
  const folder = join(outer, 'out');
  mkdirSync(folder);
  symlinkSync(join(outer, 'escaped'), join(folder, 'link'));
  writeFileSync(join(folder, 'mine'), 'kept');

  const text = snout(['flash', '-', '--extract', folder], { input: flash.bytes });
  expect(text.stdout + text.stderr).not.toContain('\x1b');
  // The second run finds its own files, and adds none.
  const again = snout(['flash', '-', '--extract', folder, '--json'], { input: flash.bytes });
  expect(Object.keys(again.json().keys)).toContain('__proto__');
  expect(readdirSync(outer)).toEqual(['out']);
  expect(readdirSync(folder).sort()).toEqual([
    '_NUL',
    '__2J',
    'b3',
    'link',
    'link-2',
    'mine',
    'mine-2',
    'tmp_y',
    'x',
    'x-2',
    'z',
  ]);
  expect(readFileSync(join(folder, 'mine'), 'utf8')).toBe('kept');
  expect(readFileSync(join(folder, 'x'))).toEqual(noise(40, 0));
});

test('the listing says what was guessed, --get prints a value, and --triage stores the crash', () => {
  const home = scratch();
  const { stdout, stderr } = snout(['flash', sample, '--triage'], { home });
  expect(stdout).toMatch(/Magic +0x7e4d0a51 +sure/);
  expect(stdout).toMatch(/wifi\.ssid .*"hallway"\n +older .*"workshop"/);
  expect(stderr).toContain('crash is stored');
  expect(openTriage(home).groups.crashes(1, {})).toMatchObject([{ source: `${sample}#crash` }]);
  expect(snout(['flash', sample, '--get', 'serial']).stdout).toBe('TH-2041-0087');
});

test('what holds no store says why', () => {
  expect(() => scanImage('a.bin', new Uint8Array())).toThrow('a.bin: The file is empty.');
  expect(() => scanImage('a.hex', Buffer.from(':020000040800F2\n'))).toThrow(
    'a.hex: The file is empty.',
  );
  expect(snout(['flash', '-'], { input: Buffer.alloc(4096, 0xff) })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('No key-value store or snapshot was found.'),
  });
});

test('an import knows an image by its content, however it begins, and stores its snapshots', async () => {
  const triage = openTriage();
  const { bytes, elfs } = corpusCase('null-call');
  const beginningWith = (head, sectors = 16) => {
    const flash = new FlashBuilder({ sectorSize: 4096, sectors });
    flash.write(0, head);
    flash.store([8]).put('id', 'x');
    return flash.bytes;
  };
  const images = [
    beginningWith([], 4100),
    beginningWith(bytes),
    beginningWith(Buffer.from('~\x01\x03text\n'.repeat(99))),
    corpus,
  ];
  const result = await triage.add(...images, elfs[0]);
  expect(result).toMatchObject({ snapshots: 1, captures: 0, skipped: [], warnings: [] });
  expect(result.flashImages).toHaveLength(4);
  expect(triage.crashes.bytesOf(result.lastCrash.id)).toEqual(bytes);
  const others = await triage.add(
    corpusCase('assert-block').bytes.subarray(0, 512),
    corpusElf('thermostat-rv32.elf'),
  );
  expect(others).toMatchObject({ snapshots: 1, firmware: 1, flashImages: [] });
});
