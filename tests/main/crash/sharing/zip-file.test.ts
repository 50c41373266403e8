import { buffer } from 'node:stream/consumers';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { listZip, unpack, unpackInPieces } from '../../../../main/crash/sharing/zip-file.ts';
import { bytesOf, uint32 } from '../../../support/project-data.ts';

const content = Uint8Array.from({ length: 9000 }, (_, i) => (i * i) >> 7);
const zip = Buffer.from(zipSync({ 'ä.bin': content }));
const uint64 = (value) => bytesOf(uint32(value), uint32(0));

test('an archive in the form of ZIP64, which some tools always write', async () => {
  const [start, end] = ['PK\x01\x02', 'PK\x05\x06'].map((magic) => zip.lastIndexOf(magic));
  const listing = Buffer.from(zip.subarray(start, end));
  const wide = [24, 20, 42].map((offset) => {
    const value = listing.readUInt32LE(offset);
    listing.writeInt32LE(-1, offset);
    return uint64(value);
  });
  const extras = bytesOf([9, 0, 1, 0, 7], [1, 0, 24, 0], ...wide);
  listing.writeUInt16LE(extras.length, 30);
  const [entry, ...others] = await listZip(
    bytesOf(
      zip.subarray(0, start),
      listing,
      extras,
      bytesOf(uint32(0x06064b50), Buffer.alloc(28), uint64(1), uint64(0), uint64(start)),
      bytesOf(uint32(0x07064b50), uint32(0), uint64(end + extras.length), uint32(1)),
      bytesOf(uint32(0x06054b50), Buffer.alloc(16, 0xff), [0, 0]),
    ),
  );
  expect([entry.name, unpack(entry), others]).toEqual(['ä.bin', content, []]);
});

test('an entry is the same whole and in pieces, and is not unpacked beyond its stated size', async () => {
  const [entry] = await listZip(zip);
  const inPieces = (one) => buffer(unpackInPieces(one));
  expect(Buffer.compare(await inPieces(entry), content)).toBe(0);
  expect(unpack({ ...entry, size: 100 })).toBeNull();
  expect((await inPieces({ ...entry, size: 100 })).length).toBeLessThan(content.length);
});

test('bytes after the end of an archive are ignored, and an archive without its end is refused', async () => {
  const [entry] = await listZip(bytesOf(zip, Buffer.alloc(100, 0x1a)));
  expect(unpack(entry)).toEqual(content);
  expect(await listZip(zip.subarray(0, -1))).toBeNull();
});
