// Reads the regular files of a ustar, GNU or pax archive from a stream. Links and devices are passed over.
import { decodeUtf8 } from '../../../app/base/bytes.ts';
import { SnoutError } from '../../../app/base/error.ts';
import type { ByteStream, Chunks } from './byte-stream.ts';

const BLOCK_BYTES = 512;
const CHECKSUM_AT = 148;
const MAX_NAME_RECORD_BYTES = 1 << 16;

export interface ArchiveEntry {
  name: string;
  /** They can be read only until the next entry is asked for. */
  chunks: Chunks;
}

const textAt = (bytes: Uint8Array, start: number, size: number): string =>
  decodeUtf8(bytes.subarray(start, start + size)).split('\0')[0]!;

const octalAt = (header: Uint8Array, start: number, size: number): number =>
  parseInt(textAt(header, start, size), 8);

/** The checksum counts its own eight bytes as spaces. */
const checksumOf = (header: Uint8Array): number =>
  header.reduce(
    (sum, byte, at) => sum + (at >= CHECKSUM_AT && at < CHECKSUM_AT + 8 ? 0x20 : byte),
    0,
  );

const cutShort = (): SnoutError =>
  new SnoutError('DATA_LOSS', 'The archive is cut short. Copy or download it again.');

/** After a damaged header, the next sound one is looked for block by block. */
export async function* tarEntries(
  stream: ByteStream,
  onDamage: (message: string) => void,
): AsyncGenerator<ArchiveEntry> {
  let left = 0;
  let offset = 0;
  async function* rest(): Chunks {
    while (left > 0) {
      const chunk = await stream.readSome(left);
      if (chunk.length === 0) throw cutShort();
      left -= chunk.length;
      offset += chunk.length;
      yield chunk;
    }
  }
  const skip = async (size: number): Promise<void> => {
    left += size;
    for await (const chunk of rest()) void chunk;
  };

  let longName: string | undefined;
  for (let isLost = false; ;) {
    const header = await stream.peek(BLOCK_BYTES);
    if (header.length === 0) return void (await stream.readSome(1));
    const isBlank = header.every((byte) => byte === 0 || byte === 0xff);
    await skip(isBlank ? header.length : BLOCK_BYTES);
    if (isBlank) continue;
    const size = octalAt(header, 124, 12);
    if (octalAt(header, CHECKSUM_AT, 8) !== checksumOf(header) || !(size >= 0)) {
      if (!isLost)
        onDamage(`The header at byte ${offset - BLOCK_BYTES} is damaged, so its file is left out.`);
      [isLost, longName] = [true, undefined];
      continue;
    }
    isLost = false;
    left = size;
    const type = textAt(header, 156, 1);
    if (type === 'L' || type === 'x') {
      const text = textAt(await stream.peek(Math.min(size, MAX_NAME_RECORD_BYTES)), 0, size);
      longName = type === 'L' ? text : (/^\d+ path=(.*)$/m.exec(text)?.[1] ?? longName);
    } else if (type !== 'K') {
      // GNU's format keeps other things where ustar has the name's folder.
      const folder = header[262] === 0 ? textAt(header, 345, 155) : '';
      const name = longName ?? (folder && `${folder}/`) + textAt(header, 0, 100);
      longName = undefined;
      if (['', '0', '7'].includes(type)) yield { name, chunks: rest() };
    }
    await skip(-size & (BLOCK_BYTES - 1));
  }
}
