import { uint32At } from '../../base/bytes.ts';
import { isCrc } from './checksums.ts';
import {
  checkAt,
  contentSizeAt,
  HEADER_BYTES,
  keyLengthAt,
  MAX_KEY_BYTES,
  nameOf,
  sizeAt,
} from './entry-layout.ts';
import { EntryTable } from './entry-table.ts';
import { isFilled } from './erased.ts';
import type { FoundMagic } from './find-magics.ts';
import { endOf, type EntryFlaw, type FlashSpan } from './model.ts';

export const MAX_ENTRIES = 4_000_000;
/** Rejected entries may overlap, so their checksums could cost far more than the image. */
const MAX_REJECTED_BYTES = 256 << 20;

/** Numbers the keys, and decodes each once: a store repeats a few of them very often. */
class KeyNumbers {
  private readonly byHash = new Map<number, { start: number; length: number; number: number }>();
  private readonly byName = new Map<string, number>();

  constructor(private readonly table: EntryTable) {}

  at(start: number, length: number): number {
    const { image, keyNames } = this.table;
    let hash = length;
    for (let i = 0; i < length; i++) hash = (Math.imul(hash, 65599) + image[start + i]!) >> 0;
    const known = this.byHash.get(hash);
    let same = 0;
    if (known?.length === length)
      while (same < length && image[known.start + same] === image[start + same]) same++;
    if (known && same === length) return known.number;
    const name = nameOf(image.subarray(start, start + length));
    const number = this.byName.get(name) ?? keyNames.push(name) - 1;
    this.byName.set(name, number);
    this.byHash.set(hash, { start, length, number });
    return number;
  }
}

function flawAt(image: Uint8Array, offset: number, size: number, end: number): EntryFlaw {
  const keyLength = keyLengthAt(image, offset);
  if (keyLength < 1 || keyLength > MAX_KEY_BYTES || offset + size > end) return 'header';
  if (isFilled(image, 0, offset + contentSizeAt(image, offset), offset + size)) return null;
  return image[offset + size - 1] === 0xff ? 'torn' : 'padding';
}

/** Everything that begins with one of the magics, but for what lies inside another entry's value. */
export function readEntries(
  image: Uint8Array,
  range: FlashSpan,
  magics: FoundMagic[],
  problems: string[],
): EntryTable {
  const words = magics.map(({ magic }) => magic);
  const capacity = magics.length === 0 ? 0 : Math.min(MAX_ENTRIES, range.size >> 2);
  const table = new EntryTable(image, words, capacity);
  const indexes = new Map(words.map((magic, index) => [magic | 0, index]));
  const firstBytes = new Uint8Array(256);
  for (const magic of words) firstBytes[magic & 0xff] = 1;
  const keys = new KeyNumbers(table);
  const end = magics.length === 0 ? 0 : endOf(range);
  let rejectedBytes = 0;
  // Sectors of 264 bytes exist, so entries need not all lie on one grid of 16.
  for (let at = range.offset; at + HEADER_BYTES <= end; at += 4) {
    const magicIndex =
      firstBytes[image[at]!] === 0 ? undefined : indexes.get(uint32At(image, at) | 0);
    if (magicIndex === undefined) continue;
    if (table.count === MAX_ENTRIES || rejectedBytes > MAX_REJECTED_BYTES) {
      problems.push(
        `The image passes the limit of ${MAX_ENTRIES} entries, or 256 MiB of damaged ones, at byte ${at}. The rest is left out; set the store's offset and size to read it.`,
      );
      break;
    }
    const claimed = sizeAt(image, at);
    const flaw = flawAt(image, at, claimed, end);
    const isReadable = flaw !== 'header';
    const size = isReadable ? claimed : HEADER_BYTES;
    const check = isReadable ? checkAt(image, at) : 'unknown';
    const key = keys.at(at + HEADER_BYTES, isReadable ? keyLengthAt(image, at) : 0);
    table.add(at, size, key, magicIndex, check, flaw);
    const isTrusted = isCrc(check) || (flaw === null && !magics[magicIndex]!.isProven);
    if (isTrusted) at += size - 4;
    else rejectedBytes += size;
  }
  return table;
}
