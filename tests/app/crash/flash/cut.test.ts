// A dump may end anywhere. What lies beyond its end is not damaged.
import { expect, test } from 'vitest';
import { damagedCount, damageIn, warningOf } from '../../../../app/crash/flash/describe.ts';
import { scanFlash } from '../../../../app/crash/flash/scan.ts';
import { FlashBuilder, noise, valuesOf } from '../../../support/flash.ts';
import { fixture, readBytes } from '../../../support/paths.ts';

const cutAt = (bytes, end) => scanFlash(new Uint8Array(bytes.subarray(0, end)));
const placesOf = ({ blobs }) =>
  Object.fromEntries(blobs.map(({ name, state, offset }) => [name, [state, offset?.value]]));
const MISSING = ['missing', undefined];

test("a blob beyond the cut is missing, and takes no other blob's data", () => {
  const image = readBytes(fixture('flash/flash.bin'));
  const whole = scanFlash(image).blobs.filter(({ metadataVersion }) => metadataVersion === 2);
  // The odd ones end just where a smaller blob would, from some possible start.
  for (const end of [16_512, 16_584, 17_000, 18_432, 18_560, 20_480, 20_744, 24_776, 29_000]) {
    const expected = whole.map(({ name, state, size, offset: { value } }) => [
      name,
      value + size <= end ? [state, value] : [state === 'deleted' ? state : 'missing', undefined],
    ]);
    const found = cutAt(image, end);
    expect(placesOf(found), `cut at ${end}`).toMatchObject(Object.fromEntries(expected));
  }
  expect(cutAt(image, 20_480).problems).toEqual([expect.stringContaining('beyond its end')]);
});

test.for(['crc16-ccitt', 'crc32'])(
  'nor does it take the firmware for its data, with %s',
  (checksum) => {
    const flash = new FlashBuilder();
    flash.write(0, noise(3000, 9));
    const store = flash.store([4, 5], { checksum });
    store.blob('near', 7, noise(100, 1));
    store.blob('small', 10, noise(128, 2));
    store.blob('full', 11, noise(1024, 3));
    expect(placesOf(cutAt(flash.bytes, 9 * 1024))).toEqual({
      near: ['ok', 7168],
      small: MISSING,
      full: MISSING,
    });
  },
);

test('with no checksum, data that merely has room for the blob is not called good', () => {
  const flash = new FlashBuilder();
  flash.write(4, noise(1500, 9));
  flash.store([0]).blob('bare', 10, noise(1024, 1), { algorithm: 'none' });
  expect(cutAt(flash.bytes, 8 * 1024).blobs[0].state).toBe('unverified');
});

test('a damaged blob that ends where the dump does is still damaged', () => {
  const flash = new FlashBuilder();
  flash.bytes[flash.store([0]).blob('last', 15, noise(1024, 1)) + 9] ^= 1;
  expect(placesOf(cutAt(flash.bytes))).toEqual({ last: ['checksum-mismatch', 15 * 1024] });
});

test('an entry that the dump ends in is not called damaged, and its key says that it is out of date', () => {
  const flash = new FlashBuilder();
  const store = flash.store([0, 1]);
  store.put('mode', 'old');
  store.nextSector();
  store.put('other', noise(20));
  const before = new Map(store.values);
  const { offset, size } = store.put('mode', noise(60, 1));
  for (let kept = 4; kept < size; kept += 3) {
    const found = cutAt(flash.bytes, offset + kept);
    const [read] = found.stores;
    expect([valuesOf(found, read), damagedCount(read)], `${kept} bytes`).toEqual([before, 0]);
    expect(damageIn(read)).toMatchObject([
      { offset, why: expect.stringContaining('The image ends') },
    ]);
    expect(found.problems).toEqual([expect.stringContaining('keys may be missing')]);
    if (kept >= 20)
      expect(warningOf(read.keys[0])).toContain('The image ends within a later write');
  }
});

test('a blob whose newest metadata is cut off is not called damaged', () => {
  const flash = new FlashBuilder();
  const store = flash.store([4, 5]);
  store.put('first', 'a');
  store.nextSector();
  store.blob('config', 1, noise(300, 1));
  store.blob('config', 1, noise(300, 2));
  expect(placesOf(cutAt(flash.bytes, 5 * 1024 + 48 + 24))).toEqual({
    config: ['unverified', 1024],
  });
});
