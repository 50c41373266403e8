import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { crc16, CRCS } from '../../../../app/crash/flash/checksums.ts';
import { damageIn, warningOf } from '../../../../app/crash/flash/describe.ts';
import { jsonReport } from '../../../../app/crash/flash/json-report.ts';
import { bytesOf, namedKeys, versionsOf } from '../../../../app/crash/flash/keys.ts';
import { regionsOf, sectorsOf } from '../../../../app/crash/flash/picture.ts';
import { RangeCrc } from '../../../../app/crash/flash/range-crc.ts';
import { scanFlash } from '../../../../app/crash/flash/scan.ts';
import { parseSettings } from '../../../../app/crash/flash/settings.ts';
import { buildSample } from '../../../support/flash-sample.ts';
import { FlashBuilder, noise, valuesOf, word } from '../../../support/flash.ts';
import { fixture, readBytes, root } from '../../../support/paths.ts';
import { corpusCase, corpusElf } from '../../../support/snapshots.ts';

const scan = (flash, typed = {}) =>
  scanFlash(new Uint8Array(flash.bytes ?? flash), parseSettings(typed));
const blobsOf = (found) =>
  found.blobs.map(({ name, state, offset }) => [name, state, offset?.value]);
const formatsOf = (store) =>
  store.formats.map(({ magic, checksum }) => [magic.value, checksum.value]);

function churn(store, writes, prefix = 'key') {
  for (let i = 0; i < writes; i++)
    store.put(`${prefix}${i % 5}`, i % 11 === 10 ? null : noise((i * 7) % 23, i));
  return store;
}

test('CRC-16 has its check value, and the CRC of any range follows from two prefixes', () => {
  expect(crc16(Buffer.from('123456789'))).toBe(0x29b1);
  const image = noise(5000);
  for (const crc of CRCS) {
    const ranges = new RangeCrc(image, crc);
    fc.assert(
      fc.property(
        fc.nat(2500),
        fc.nat(2500),
        (start, size) => ranges.of(start, size) === crc.of(image, start, start + size),
      ),
    );
  }
});

describe('with no settings', () => {
  test('any geometry gives its keys, its format and its blobs', () => {
    const geometry = fc.record({
      sectorSize: fc.constantFrom(256, 528, 1024, 4096),
      erased: fc.constantFrom(0xff, 0xff, 0),
      isNoisy: fc.boolean(),
      magic: fc.integer({ min: 0x10000, max: 0xfffffffe }),
      checksum: fc.constantFrom('crc16-ccitt', 'crc32', 'none', 'unknown'),
      alignment: fc.constantFrom(16, 32, 64),
      first: fc.nat(9),
      writes: fc.integer({ min: 1, max: 24 }),
    });
    fc.assert(
      fc.property(geometry, ({ first, writes, ...chosen }) => {
        const flash = new FlashBuilder({ sectors: 32, ...chosen });
        const store = churn(
          flash.store(
            [3, 0, 5, 1, 7, 2, 6, 4].map((i) => first + i),
            chosen,
          ),
          writes,
        );
        // With sectors of an odd size, their spacing must show for a blob to be found.
        store.nextSector();
        const data = Buffer.concat([noise(300, 5), Buffer.of(1)]);
        const offset = store.blob('log', first + 8, data, { fileName: 'log.txt' });
        const found = scan(flash);
        expect(found.stores.map((one) => valuesOf(found, one))).toEqual([store.values]);
        expect(formatsOf(found.stores[0])).toEqual([[chosen.magic, chosen.checksum]]);
        expect(found.erased.value).toBe(chosen.erased);
        const { sectorSize } = found.stores[0];
        if (sectorSize.certainty === 'sure') expect(sectorSize.value).toBe(chosen.sectorSize);
        if (chosen.checksum.startsWith('crc'))
          expect(blobsOf(found)).toEqual([['log', 'ok', offset]]);
      }),
      { numRuns: 80 },
    );
  });

  test('the sector size is sure when the entries show it, and a guess when one sector is used', () => {
    const full = new FlashBuilder({ sectorSize: 512 });
    const store = full.store([2, 3, 4, 5]);
    for (let i = 0; i < 9; i++) store.put('table', noise(130, i));
    expect(scan(full).stores[0].sectorSize).toMatchObject({ value: 512, certainty: 'sure' });

    const single = new FlashBuilder({ sectorSize: 8192 });
    single.store([2, 3], { checksum: 'none' }).put('id', 'x');
    expect(scan(single).stores).toMatchObject([
      {
        sectorSize: { certainty: 'guess' },
        formats: [{ magic: { certainty: 'guess' } }],
        keys: [{ name: 'id' }],
      },
    ]);
  });

  test('one store may change its magic and checksum', () => {
    const flash = new FlashBuilder();
    const store = churn(flash.store([4, 2, 3]), 12);
    store.nextSector();
    store.format = { magic: 0x5ab2f0b6, checksum: 'crc32' };
    store.put('key1', 'new');
    store.put('key2', null);
    const found = scan(flash);
    expect(found.stores.map((one) => valuesOf(found, one))).toEqual([store.values]);
    expect(formatsOf(found.stores[0])).toEqual([
      [0x5ab2f0b6, 'crc32'],
      [0x5ab2f0b5, 'crc16-ccitt'],
    ]);
  });

  test.each([
    ['the same format', {}],
    ['another magic', { magic: 0x1234abcd }],
    ['the same magic and no checksum', { checksum: 'none' }],
  ])('two stores side by side, with %s, keep their own values', (_, format) => {
    const flash = new FlashBuilder();
    const stores = [churn(flash.store([0, 1]), 9), flash.store([2, 3], format)];
    stores[1].put('key1', 'of the second');
    stores[1].put('own', word(1));
    const found = scan(flash);
    expect(found.stores.map((one) => valuesOf(found, one))).toEqual(
      stores.map(({ values }) => values),
    );
    expect(namedKeys(found.stores).map(({ name }) => name)).toContain('key1@0x800');
  });

  test('a sector whose transaction ids are new goes with the store that has its keys', () => {
    const flash = new FlashBuilder();
    const first = churn(flash.store([0]), 6, 'a');
    const second = churn(flash.store([3, 2]), 8, 'b');
    second.nextSector();
    second.put('b0', 'newest');
    const found = scan(flash);
    expect(found.stores.map((one) => valuesOf(found, one))).toEqual([first.values, second.values]);
  });

  test('the magic in code, an entry inside a value and a header before the dump mislead nobody', () => {
    const flash = new FlashBuilder({ sectors: 96, sectorSize: 4096 });
    flash.write(0, readBytes(corpusElf('thermostat-gcc-O2.elf')));
    flash.bytes.set(word(0x5ab2f0b5), 0x1230);
    const inner = new FlashBuilder();
    inner.store([0], { transaction: 900 }).put('key0', 'inner');
    const store = churn(flash.store([90, 91]), 8);
    store.put('sixteen-byte-key', inner.bytes.subarray(0, 32));
    for (const header of [0, 12]) {
      const found = scan(Buffer.concat([Buffer.alloc(header, 1), flash.bytes]));
      expect(found.stores.map((one) => valuesOf(found, one))).toEqual([store.values]);
    }
  });

  test('firmware, noise and blank flash hold nothing', () => {
    for (const bytes of [
      readBytes(corpusElf('thermostat-clang.elf')),
      noise(1 << 20),
      Buffer.alloc(4096),
      Buffer.alloc(4096, 0xff),
    ])
      expect(scan(bytes)).toMatchObject({ stores: [], blobs: [], snapshots: [] });
  });
});

describe('damage', () => {
  test.each(['crc16-ccitt', 'crc32', 'unknown'])(
    'a write torn at any byte brings back the value before it (%s)',
    (checksum) => {
      for (let written = 1; written < 48; written++) {
        const flash = new FlashBuilder({ sectors: 4 });
        const store = churn(flash.store([1, 2], { checksum }), 6);
        const before = new Map(store.values);
        const { offset, size } = store.put('key1', 'a value that is cut');
        flash.bytes.fill(0xff, offset + written, offset + size);
        const found = scan(flash);
        expect(found.stores.map((one) => valuesOf(found, one))).toEqual([before]);
        expect(damageIn(found.stores[0])[0].offset).toBe(offset);
      }
    },
  );

  test('with no checksum the device takes a torn write, and so does the scan, with a warning', () => {
    const flash = new FlashBuilder();
    const { offset, size } = churn(flash.store([0], { checksum: 'none' }), 4).put('key1', 'abcdef');
    flash.bytes.fill(0xff, offset + 23, offset + size);
    const found = scan(flash);
    expect(valuesOf(found, found.stores[0]).get('key1')).toBe('616263ffffff');
    expect(warningOf(found.stores[0].keys[1])).toContain('cut short');
  });

  test('a flipped bit anywhere in an entry costs that entry alone', () => {
    for (let byte = 0; byte < 32; byte++) {
      const flash = new FlashBuilder({ sectors: 4 });
      const store = flash.store([1], { checksum: 'crc32' });
      store.put('mode', 'old');
      const { offset } = store.put('mode', 'new');
      store.put('after', 'kept');
      flash.bytes[offset + byte] ^= 2;
      const found = scan(flash);
      expect(found.stores.map((one) => valuesOf(found, one))).toEqual([
        new Map([
          ['after', '6b657074'],
          ['mode', '6f6c64'],
        ]),
      ]);
    }
  });

  test('no damage to an image breaks the scan, the report or the pictures', () => {
    const corpus = readBytes(fixture('flash/flash.bin'));
    const changes = fc.array(fc.tuple(fc.nat(corpus.length - 1), fc.nat(255), fc.nat(300)), {
      maxLength: 30,
    });
    fc.assert(
      fc.property(changes, fc.integer({ min: 1, max: corpus.length }), (fills, length) => {
        const image = corpus.slice();
        for (const [at, byte, count] of fills)
          image.fill(byte, at, at + 1 + (count > 100 ? count : 0));
        const found = scanFlash(image.subarray(0, length));
        jsonReport(found, { older: 2, sha256: () => '' });
        const spans = [
          ...regionsOf(found),
          ...found.stores.flatMap((store) =>
            sectorsOf(store, 0, 8).flatMap(({ pieces }) => pieces),
          ),
        ];
        expect(
          spans.filter(({ offset, size }) => offset < 0 || size <= 0 || offset + size > length),
        ).toEqual([]);
      }),
      { numRuns: 30 },
    );
  });
});

test('older values come newest first, whatever their places, and names that are not text stay apart', () => {
  const flash = new FlashBuilder();
  const store = flash.store([5, 1]);
  store.put('n', 'one');
  store.put(Buffer.of(0xfe, 1), 'a');
  store.put(Buffer.of(0xfd, 1), 'b');
  store.nextSector();
  for (const value of [null, '', 'four']) store.put('n', value);
  const { image, stores } = scan(flash);
  expect(stores[0].keys.map(({ name }) => name)).toEqual(['\\xfd\\x01', '\\xfe\\x01', 'n']);
  const texts = (first, count) =>
    versionsOf(image, stores[0].keys[2], first, count).map(
      ({ value }) => value && Buffer.from(bytesOf(image, value)).toString(),
    );
  expect(texts(0, 9)).toEqual(['four', '', null, 'one']);
  expect(texts(1, 2)).toEqual(['', null]);
});

describe('blobs', () => {
  test('they are found when they fill their sectors or end in bytes that look erased', () => {
    const flash = new FlashBuilder({ sectors: 40, isNoisy: true });
    const store = flash.store([3, 4], { checksum: 'crc32' });
    const offsets = [
      store.blob('full', 10, noise(2048, 1)),
      store.blob('padded', 20, Buffer.concat([noise(100, 2), Buffer.alloc(1500, 0xff)])),
    ];
    expect(blobsOf(scan(flash))).toEqual([
      ['full', 'ok', offsets[0]],
      ['padded', 'ok', offsets[1]],
    ]);
  });

  test('each state is told from the others, and an 8-byte value is a blob only with its data', () => {
    const flash = new FlashBuilder({ sectors: 24 });
    const store = flash.store([0, 1]);
    store.put('two_numbers', Buffer.concat([word(7), word(200)]));
    store.blob('old', 3, noise(90, 1), { version: 1 });
    store.blob('bare', 4, noise(91, 2), { algorithm: 'none' });
    store.blob('foreign', 5, noise(92, 3), { algorithm: 'unknown' });
    flash.bytes[store.blob('hurt', 6, noise(93, 4)) + 9] ^= 1;
    store.blob('gone', 7, noise(94, 5));
    store.put('gone', null);
    store.blob('away', 8, noise(500, 6));
    flash.write(8, [], 1);
    expect(blobsOf(scan(flash))).toEqual([
      ['old', 'ok', 3072],
      ['bare', 'ok', 4096],
      ['foreign', 'unverified', 5120],
      ['hurt', 'checksum-mismatch', 6144],
      ['gone', 'deleted', 7168],
      ['away', 'missing', undefined],
    ]);
  });

  test('version 1 data is found straight after other data', () => {
    const flash = new FlashBuilder({ sectors: 24 });
    const store = flash.store([0]);
    flash.write(4, noise(1024, 9));
    store.blob('full', 5, noise(2048, 1), { version: 1 });
    flash.write(7, noise(1024, 8));
    store.blob('short', 8, noise(700, 2), { version: 1 });
    expect(blobsOf(scan(flash))).toEqual([
      ['full', 'ok', 5120],
      ['short', 'ok', 8192],
    ]);
  });

  test('a damaged one is found although it ends in padding', () => {
    const flash = new FlashBuilder();
    const data = Buffer.concat([noise(1200, 1), Buffer.alloc(300, 0xff)]);
    flash.bytes[flash.store([0]).blob('image', 4, data) + 9] ^= 1;
    expect(blobsOf(scan(flash))).toEqual([['image', 'checksum-mismatch', 4096]]);
  });

  test('with no checksum, a guess that begins no sector is not called good', () => {
    const flash = new FlashBuilder();
    const store = flash.store([0, 1]);
    store.put('first', 'a');
    store.nextSector();
    store.blob('bare', 8, noise(700, 1), { algorithm: 'none' });
    flash.write(8, [], 1);
    // Other data, which ends where the blob would if it began 128 bytes into the sector.
    flash.write(6, noise(828, 2));
    expect(blobsOf(scan(flash))).toEqual([['bare', 'unverified', 6 * 1024 + 128]]);
  });

  test('with no checksum, data that is one guess of several is not called good', () => {
    const flash = new FlashBuilder();
    const offset = flash.store([0]).blob('bare', 8, noise(1024, 1), { algorithm: 'none' });
    expect(blobsOf(scan(flash))).toEqual([['bare', 'ok', offset]]);
    flash.write(4, noise(1024, 2));
    expect(scan(flash).blobs[0].state).toBe('unverified');
    const placed = scanFlash(flash.bytes, { blobOffsets: [{ name: 'bare', offset }] });
    expect(blobsOf(placed)).toEqual([['bare', 'ok', offset]]);
  });

  test('a blob corrects a sector size that one used sector leaves open', () => {
    const flash = new FlashBuilder({ sectorSize: 512, sectors: 64 });
    flash.store([0]).blob('b', 17, noise(70));
    expect(scan(flash).stores[0].sectorSize.value).toBe(512);
  });
});

test('snapshots are found in a blob, in a value and in a sector of their own', () => {
  const flash = new FlashBuilder({ sectorSize: 4096 });
  const [inBlob, inKey, raw] = ['null-call', 'assert-block', 'fault-in-isr'].map(
    (name) => corpusCase(name).bytes,
  );
  const store = flash.store([0, 1]);
  store.blob('crash', 4, inBlob);
  store.blob('other', 6, noise(900));
  store.put('last', inKey);
  flash.write(9, raw);
  const { image, snapshots } = scan(flash);
  expect(snapshots.map((one) => [one.holder, one.name, bytesOf(image, one)])).toEqual([
    ['blob', 'crash', inBlob],
    ['key', 'last', inKey],
    ['raw', '0x9000', raw],
  ]);
});

describe('settings', () => {
  const corpus = readBytes(fixture('flash/flash.bin'));

  test('each overrides its guess, and says that it was given', () => {
    const found = scan(corpus, {
      magic: ['5AB2F0B5:unknown'],
      sectorSize: '2K',
      offset: '0x800',
      size: '12 KiB',
      erased: 'FF',
      blob: ['config=0x4000'],
    });
    const given = (value) => ({ value, certainty: 'given' });
    expect(found).toMatchObject({
      erased: given(0xff),
      stores: [
        {
          offset: 2048,
          size: 12288,
          sectorSize: given(2048),
          formats: [{ magic: given(0x5ab2f0b5), checksum: given('unknown') }],
        },
      ],
    });
    // Unchecked, the damaged newest entry wins.
    expect(
      found.stores[0].keys.find(({ name }) => name === 'calibration').current.transactionId,
    ).toBeGreaterThan(516);
    expect(found.blobs.find(({ name }) => name === 'config')).toMatchObject({
      state: 'checksum-mismatch',
      offset: given(0x4000),
    });
    expect(scan(corpus, { checksum: 'CRC-32' }).stores[0].keys).toEqual([]);
    expect(
      scan(corpus, { blobChecksum: 'none' }).blobs.find(({ name }) => name === 'damaged').state,
    ).toBe('ok');
    expect(scan(corpus, { magic: ['0xb5f0b25a'] })).toMatchObject({
      stores: [],
      problems: [expect.stringContaining('0xb5f0b25a')],
    });
  });

  test.each([
    [{ sectorSize: '4x' }, 'The sector size "4x" is not a number of bytes'],
    [{ magic: ['0x1ffffffff'] }, 'not a 32-bit number'],
    [{ checksum: 'md5' }, 'one of crc16-ccitt, crc32, none, unknown'],
    [{ offset: '0x08000000' }, "not from the chip's address"],
    [{ blob: ['serial=0'] }, 'No key named "serial" holds'],
    [{ blob: ['capture=0x7800'] }, 'do not fit'],
  ])('%j is refused with its cause', (typed, message) => {
    expect(() => scan(corpus, typed)).toThrow(message);
  });
});

test('the sample image is what its recipe makes', () => {
  expect(
    buildSample().equals(readBytes(`${root}/resources/samples/flash/thermostat-flash.bin`)),
  ).toBe(true);
});
