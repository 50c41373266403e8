// fflate's own reader walks the whole directory for each request, unpacks an entry only whole, and
// goes on to the end of one that outgrows its stated size.
import { constants, inflateRawSync } from 'node:zlib';
import { Inflate } from 'fflate';
import { decodeUtf8 } from '../../../app/base/bytes.ts';
import { unlessDamaged } from '../../../app/base/error.ts';
import { Reader } from '../../../app/base/reader.ts';
import { plainBytes } from '../../base/read.ts';

const END_MAGIC = 'PK\x05\x06';
const END_BYTES = 22;
const ZIP64_LOCATOR_MAGIC = 0x07064b50;
const ZIP64_LOCATOR_BYTES = 20;
const ZIP64_EXTRA = 1;
const IN_ZIP64_EXTRA = 0xffffffff;
const LISTING_MAGIC = 0x02014b50;
const LISTING_BYTES = 46;
const STORED = 0;
const DEFLATED = 8;
/** Deflate makes a mebibyte of this at most. */
const PACKED_PIECE_BYTES = 1 << 10;

export interface ZipEntry {
  name: string;
  method: number;
  packed: Uint8Array;
  /** Unpacked, as the directory states it. */
  size: number;
}

function findDirectory(file: Reader): { count: number; start: number } {
  const { buffer, byteOffset, length } = file.bytes;
  const end = Buffer.from(buffer, byteOffset, length).lastIndexOf(END_MAGIC, -END_BYTES);
  if (end < 0) throw file.damage('it has no directory');
  const locator = file.at(Math.max(0, end - ZIP64_LOCATOR_BYTES));
  if (locator.u32() !== ZIP64_LOCATOR_MAGIC)
    return { count: file.at(end + 10).u16(), start: file.at(end + 16).u32() };
  const end64 = file.at(locator.offset + 4).i64();
  return { count: file.at(end64 + 32).i64(), start: file.at(end64 + 48).i64() };
}

function zip64Extra(extras: Reader): Reader {
  for (;;) {
    const id = extras.u16();
    const data = extras.cut(extras.u16());
    if (id === ZIP64_EXTRA) return data;
  }
}

function readListing(directory: Reader): ZipEntry {
  const start = directory.skip(LISTING_BYTES);
  const field = (offset: number): Reader => directory.at(start + offset);
  if (field(0).u32() !== LISTING_MAGIC) throw directory.damage('no entry is listed here', start);
  const name = decodeUtf8(directory.take(field(28).u16()));
  const extras = directory.cut(field(30).u16());
  directory.skip(field(32).u16());

  let wide: Reader | undefined;
  const widened = (value: number): number =>
    value === IN_ZIP64_EXTRA ? (wide ??= zip64Extra(extras)).i64() : value;
  const size = widened(field(24).u32());
  const packedSize = widened(field(20).u32());
  const localStart = widened(field(42).u32());
  if (size < 0) throw directory.damage('a size is negative', start);
  // With a damaged header of its own, this entry alone fails to unpack.
  const packed = unlessDamaged(() => {
    const local = directory.at(localStart + 26);
    local.skip(local.u16() + local.u16());
    return local.take(packedSize);
  });
  return { name, method: field(10).u16(), packed: packed ?? new Uint8Array(), size };
}

/** Throws `DATA_LOSS` where the directory is damaged. */
export function* listZip(zip: Uint8Array): Generator<ZipEntry> {
  const file = new Reader(zip, 'The zip file');
  const { count, start } = findDirectory(file);
  const directory = file.at(start);
  for (let index = 0; index < count; index++) yield readListing(directory);
}

/** Null if it is damaged. It takes no more memory than its stated size. */
export function unpack({ method, packed, size }: ZipEntry): Uint8Array | null {
  if (method === STORED) return new Uint8Array(packed);
  if (method !== DEFLATED) return null;
  // With a byte to spare, zlib fills one buffer and joins none.
  const chunkSize = Math.max(size + 1, constants.Z_MIN_CHUNK);
  try {
    return plainBytes(inflateRawSync(packed, { chunkSize, maxOutputLength: size + 1 }));
  } catch {
    return null;
  }
}

/** A deflated entry, a little at a time. It ends early at damage, and once past its stated size. */
export function* unpackInPieces({ packed, size }: ZipEntry): Generator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const inflater = new Inflate((piece) => pieces.push(piece));
  for (let at = 0, done = 0; at < packed.length && done <= size;) {
    try {
      inflater.push(packed.subarray(at, (at += PACKED_PIECE_BYTES)), at >= packed.length);
    } catch {
      return;
    }
    for (const piece of pieces.splice(0)) {
      done += piece.length;
      yield piece;
    }
  }
}
