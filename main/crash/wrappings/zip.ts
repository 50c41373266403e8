// Reads a zip a piece at a time, from a file or from memory. yauzl reads its directory.
import { fromRandomAccessReaderPromise, RandomAccessReader, type Entry, type ZipFile } from 'yauzl';
import { decodeUtf8 } from '../../../app/base/bytes.ts';
import { crc32 } from '../../../app/base/crc32.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { DEFLATED, STORED, unpack, withoutTail } from '../sharing/zip-file.ts';
import type { Chunks } from './byte-stream.ts';
import { inflate } from './inflate.ts';
import { chunksOf, type Ranged } from './ranged.ts';
import type { ArchiveEntry } from './tar.ts';

/** Enough for the longest comment, and padding behind it. */
const TAIL_BYTES = 1 << 20;
/** A smaller entry is unpacked in one call, which is several times quicker than a stream. */
const SMALL_ENTRY_BYTES = 1 << 20;

export interface ZipFileEntry extends ArchiveEntry {
  /** As the directory states them. */
  size: number;
  packedSize: number;
}

const refusal = (message: string): SnoutError => new SnoutError('DATA_LOSS', message);
const damaged = (): SnoutError => refusal('It is damaged in the archive.');

class RangeReader extends RandomAccessReader {
  constructor(private readonly zip: Ranged) {
    super();
  }

  override read(
    into: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: null, count: number) => void,
  ): void {
    const bytes = this.zip.read(position, length);
    into.set(bytes, offset);
    done(null, bytes.length);
  }
}

function openZip(zip: Ranged): Promise<ZipFile> {
  const start = Math.max(0, zip.size - TAIL_BYTES);
  const size = start + withoutTail(Buffer.from(zip.read(start, TAIL_BYTES))).length;
  // With these checks on, one entry with an odd name or size would cost the whole archive.
  return fromRandomAccessReaderPromise(new RangeReader(zip), size, {
    decodeStrings: false,
    validateEntrySizes: false,
  });
}

async function* contentsOf(zip: Ranged, file: ZipFile, entry: Entry): Chunks {
  const { compressionMethod: method, compressedSize, uncompressedSize: size } = entry;
  if (entry.isEncrypted()) throw refusal('It is encrypted. Unpack it with its password first.');
  if (method !== STORED && method !== DEFLATED)
    throw refusal(`It is packed by method ${method}, which Snout does not read. Unpack it first.`);
  const { fileDataStart: start } = await file
    .readLocalFileHeaderPromise(entry, { minimal: true })
    .catch(() => Promise.reject(damaged()));
  if (Math.max(size, compressedSize) <= SMALL_ENTRY_BYTES) {
    const bytes = unpack({ name: '', method, size, packed: zip.read(start, compressedSize) });
    if (!bytes || crc32(bytes) !== entry.crc32) throw damaged();
    return void (yield bytes);
  }
  const packed = chunksOf(zip, start, compressedSize);
  let [done, crc] = [0, 0];
  for await (const chunk of method === STORED ? packed : inflate('raw', packed)) {
    if ((done += chunk.length) > size) throw damaged();
    crc = crc32(chunk, 0, chunk.length, crc);
    yield chunk;
  }
  if (crc !== entry.crc32) throw damaged();
}

export async function* zipEntries(zip: Ranged): AsyncGenerator<ZipFileEntry> {
  try {
    const file = await openZip(zip);
    for await (const entry of file.eachEntry()) {
      const name = decodeUtf8(entry.fileNameRaw);
      if (name.endsWith('/')) continue;
      const { uncompressedSize: size, compressedSize: packedSize } = entry;
      yield { name, size, packedSize, chunks: contentsOf(zip, file, entry) };
    }
  } catch {
    throw refusal('The archive is cut short or damaged. Copy or download it again.');
  }
}
