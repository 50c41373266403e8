// Walks a file's archives, and the archives in those, as streams. Only one entry is in memory at a
// time, and a large log not even that. Nothing is written to disk, so an entry's name is only text.
import { concatBytes } from '../../../app/base/bytes.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { looksLikeText } from '../../../app/base/text-encoding.ts';
import { MAX_SNAPSHOT_BYTES } from '../../../app/crash/formats/list.ts';
import { archiveKindOf } from '../../../app/crash/wrappings/archive-kind.ts';
import {
  foundInLog,
  isLargeLog,
  MAX_WHOLE_TEXT_BYTES,
  type FoundCrash,
} from '../../../app/crash/wrappings/find-crashes.ts';
import { TextFinder } from '../../../app/crash/wrappings/line-finder.ts';
import { ByteStream, type Chunks } from './byte-stream.ts';
import { inflate } from './inflate.ts';
import { chunksOf, rangedOf, type Ranged } from './ranged.ts';
import { tarEntries, type ArchiveEntry } from './tar.ts';

export const MAX_ARCHIVE_DEPTH = 5;
export const MAX_ARCHIVE_ENTRIES = 200_000;
export const MAX_ARCHIVE_BYTES = 2 ** 32;
export const MAX_ARCHIVE_RATIO = 200;
/** The ratio counts only beyond this, since RAM full of zeros packs as well as a zip bomb does. */
export const ALWAYS_UNPACKED_BYTES = 64 << 20;
const HEAD_BYTES = 4096;
const MAX_NAME_CHARACTERS = 500;
/** What macOS adds to an archive for each file. */
const IS_METADATA = /(^|\/)(__MACOSX\/|\._|\.DS_Store$)/;

/**
 * A whole file, one crash of a large log, or why something is missing. `source` says where it was.
 * `isBusy` comes between the pieces of a large log, so that the caller can stop.
 */
export type Unpacked = { source: string } & (
  { bytes: Uint8Array } | { found: FoundCrash } | { problem: string } | { isBusy: true }
);

/** It ends the whole walk, where damage costs only its entry. */
class LimitError extends SnoutError {
  constructor(limit: string) {
    super(
      'RESOURCE_EXHAUSTED',
      `The archive passes the limit of ${limit}, so the rest of it is not read.`,
    );
  }
}

const allowanceFor = (packedSize: number): number =>
  ALWAYS_UNPACKED_BYTES + MAX_ARCHIVE_RATIO * packedSize;

export class Unpacker {
  private entries = 0;
  private unpackedBytes = 0;
  private depth = 0;
  isOverLimit = false;

  /** @param fileSize That of the file which the user gave. */
  constructor(private readonly fileSize: number) {}

  /** May be called again for an archive that one of its results spells in hex or Base64. */
  async *unpack(file: Ranged, source: string): AsyncGenerator<Unpacked> {
    if (this.isOverLimit) return;
    yield* this.open(chunksOf(file), source, file);
  }

  private async *open(chunks: Chunks, source: string, file?: Ranged): AsyncGenerator<Unpacked> {
    const stream = new ByteStream(chunks);
    const kind = archiveKindOf(await stream.peek(HEAD_BYTES));
    try {
      if (++this.depth > MAX_ARCHIVE_DEPTH && kind)
        yield {
          source,
          problem: `It passes the limit of ${MAX_ARCHIVE_DEPTH} archives within each other.`,
        };
      else if (kind === 'gzip')
        yield* this.open(this.counted(inflate('gzip', stream.take())), source);
      else if (kind === 'tar') yield* this.openTar(stream, source);
      else if (kind === 'zip') yield* this.openZip(file ?? rangedOf(await collect(stream)), source);
      else yield* openPlain(stream, source);
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      if (!this.isOverLimit) yield { source, problem: error.message };
      this.isOverLimit ||= error instanceof LimitError;
    } finally {
      this.depth--;
    }
  }

  private async *openEntry(
    { name, chunks }: ArchiveEntry,
    archive: string,
  ): AsyncGenerator<Unpacked> {
    if (++this.entries > MAX_ARCHIVE_ENTRIES) throw new LimitError(`${MAX_ARCHIVE_ENTRIES} files`);
    if (!IS_METADATA.test(name)) yield* this.open(chunks, sourceIn(archive, name));
  }

  private async *openTar(stream: ByteStream, source: string): AsyncGenerator<Unpacked> {
    const problems: Unpacked[] = [];
    for await (const entry of tarEntries(stream, (problem) => problems.push({ source, problem }))) {
      yield* problems.splice(0);
      yield* this.openEntry(entry, source);
      if (this.isOverLimit) return;
    }
    yield* problems;
  }

  private async *openZip(zip: Ranged, source: string): AsyncGenerator<Unpacked> {
    const { zipEntries } = await import('./zip.ts');
    for await (const { name, chunks, size, packedSize } of zipEntries(zip)) {
      if (size > allowanceFor(packedSize)) {
        const problem = `It passes the limit of ${MAX_ARCHIVE_RATIO} times its packed size, so it is not unpacked.`;
        yield { source: sourceIn(source, name), problem };
      } else yield* this.openEntry({ name, chunks: this.counted(chunks) }, source);
      if (this.isOverLimit) return;
    }
  }

  private async *counted(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      this.unpackedBytes += chunk.length;
      if (this.unpackedBytes > MAX_ARCHIVE_BYTES) throw new LimitError('4 GiB unpacked');
      if (this.unpackedBytes > allowanceFor(this.fileSize))
        throw new LimitError(`${MAX_ARCHIVE_RATIO} times its packed size`);
      yield chunk;
    }
  }
}

const sourceIn = (archive: string, name: string): string =>
  `${archive}#${name.replace(/^\.\//, '').slice(0, MAX_NAME_CHARACTERS)}`;

async function collect(stream: ByteStream, parts: Uint8Array[] = []): Promise<Uint8Array> {
  let size = 0;
  for await (const chunk of stream.take()) {
    if ((size += chunk.length) > MAX_SNAPSHOT_BYTES)
      throw new SnoutError(
        'RESOURCE_EXHAUSTED',
        'It is larger than the limit of 256 MiB for a file in an archive.',
      );
    parts.push(chunk);
  }
  return concatBytes(parts);
}

async function* openPlain(stream: ByteStream, source: string): AsyncGenerator<Unpacked> {
  const head = await stream.peek(HEAD_BYTES);
  const size = looksLikeText(head) ? (await stream.peek(MAX_WHOLE_TEXT_BYTES + 1)).length : 0;
  if (isLargeLog(head, size)) {
    const finder = new TextFinder();
    for (let chunk, isOver = false; !isOver;) {
      chunk = await stream.readSome(1 << 20);
      isOver = chunk.length === 0;
      for (const crash of isOver ? finder.end() : finder.write(chunk))
        yield { source, found: foundInLog(crash) };
      yield { source, isBusy: true };
    }
    return;
  }
  const parts: Uint8Array[] = [];
  try {
    yield { source, bytes: await collect(stream, parts) };
  } catch (error) {
    // What came before the damage may still hold a crash.
    if (error instanceof SnoutError && error.status === 'DATA_LOSS' && parts.length > 0)
      yield { source, bytes: concatBytes(parts) };
    throw error;
  }
}
