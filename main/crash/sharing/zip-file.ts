// yauzl reads the directory of an archive, and zlib unpacks its entries.
import { constants, createInflateRaw, inflateRawSync } from 'node:zlib';
import { fromBufferPromise } from 'yauzl';
import { decodeUtf8 } from '../../../app/base/bytes.ts';
import { plainBytes } from '../../base/read.ts';

const END_MAGIC = 'PK\x05\x06';
const END_BYTES = 22;
export const STORED = 0;
export const DEFLATED = 8;

export interface ZipEntry {
  name: string;
  method: number;
  packed: Uint8Array;
  /** Unpacked, as the directory states it. */
  size: number;
}

/** yauzl refuses bytes after an archive's end, such as a line end or the padding of a transfer. */
export function withoutTail(zip: Buffer): Buffer {
  const end = zip.lastIndexOf(END_MAGIC, -END_BYTES);
  return end < 0 ? zip : zip.subarray(0, end + END_BYTES + zip.readUInt16LE(end + END_BYTES - 2));
}

/** The entries, up to `most` of them. Null if the directory is damaged. */
export async function listZip(zip: Uint8Array, most = Infinity): Promise<ZipEntry[] | null> {
  const entries: ZipEntry[] = [];
  try {
    // With these checks on, one entry with an odd name or size would cost the whole archive.
    const file = await fromBufferPromise(
      withoutTail(Buffer.from(zip.buffer, zip.byteOffset, zip.length)),
      { decodeStrings: false, validateEntrySizes: false },
    );
    for await (const entry of file.eachEntry()) {
      // If its own header is damaged, only this entry fails to unpack.
      const packed = await file.readLocalFileHeaderPromise(entry, { minimal: true }).then(
        ({ fileDataStart }) => zip.subarray(fileDataStart, fileDataStart + entry.compressedSize),
        () => new Uint8Array(),
      );
      const { fileNameRaw, compressionMethod: method, uncompressedSize: size } = entry;
      if (entries.push({ name: decodeUtf8(fileNameRaw), method, packed, size }) === most) break;
    }
  } catch {
    return null;
  }
  return entries;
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

/** A deflated entry, a little at a time. It ends early at damage, and at its stated size. */
export async function* unpackInPieces({ packed, size }: ZipEntry): AsyncGenerator<Uint8Array> {
  let done = 0;
  try {
    for await (const piece of createInflateRaw().end(packed) as AsyncIterable<Buffer>) {
      if ((done += piece.length) > size) return;
      yield piece;
    }
  } catch {
    // The caller finds the damage by its hash.
  }
}
