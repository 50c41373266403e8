import { uint32At } from '../base/bytes.ts';
import { isCrc } from './checksums.ts';
import {
  checkAt,
  contentSizeAt,
  HEADER_BYTES,
  keyLengthAt,
  MAX_KEY_BYTES,
  nameOf,
  sizeAt,
  TOMBSTONE,
  transactionAt,
  valueLengthAt,
} from './entry-layout.ts';
import { isFilled } from './erased.ts';
import type { FoundMagic } from './find-magics.ts';
import { endOf, type Entry, type Span } from './model.ts';

export const MAX_ENTRIES = 4_000_000;
/** Rejected entries may overlap, so their checksums could cost far more than the image. */
const MAX_REJECTED_BYTES = 256 << 20;

/** Decodes each key once: a store repeats a few of them very often. */
class KeyNames {
  private readonly known = new Map<number, { start: number; length: number; name: string }>();

  constructor(private readonly image: Uint8Array) {}

  at(start: number, length: number): string {
    const { image } = this;
    let hash = length;
    for (let i = 0; i < length; i++) hash = (Math.imul(hash, 65599) + image[start + i]!) >> 0;
    const known = this.known.get(hash);
    let same = 0;
    if (known?.length === length)
      while (same < length && image[known.start + same] === image[start + same]) same++;
    if (known && same === length) return known.name;
    const name = nameOf(image.subarray(start, start + length));
    this.known.set(hash, { start, length, name });
    return name;
  }
}

function readEntry(image: Uint8Array, offset: number, end: number, names: KeyNames): Entry {
  const keyLength = keyLengthAt(image, offset);
  const valueLength = valueLengthAt(image, offset);
  const size = sizeAt(image, offset);
  const isReadable = keyLength >= 1 && keyLength <= MAX_KEY_BYTES && offset + size <= end;
  const padding = offset + contentSizeAt(image, offset);
  let flaw: Entry['flaw'] = isReadable ? null : 'header';
  if (isReadable && !isFilled(image, 0, padding, offset + size))
    flaw = image[offset + size - 1] === 0xff ? 'torn' : 'padding';
  return {
    offset,
    size: isReadable ? size : HEADER_BYTES,
    magic: uint32At(image, offset),
    key: isReadable ? names.at(offset + HEADER_BYTES, keyLength) : '',
    transactionId: transactionAt(image, offset),
    valueOffset: offset + HEADER_BYTES + keyLength,
    valueSize: valueLength === TOMBSTONE ? null : valueLength,
    check: isReadable ? checkAt(image, offset) : 'unknown',
    flaw,
    damage: null,
  };
}

/** Everything that begins with one of the magics, but for what lies inside another entry's value. */
export function readEntries(
  image: Uint8Array,
  range: Span,
  magics: FoundMagic[],
  problems: string[],
): Entry[] {
  const isProven = new Map(magics.map((one) => [one.magic, one.isProven]));
  const firstBytes = new Uint8Array(256);
  for (const { magic } of magics) firstBytes[magic & 0xff] = 1;
  const names = new KeyNames(image);
  const entries: Entry[] = [];
  const end = endOf(range);
  let rejectedBytes = 0;
  // Sectors of 264 bytes exist, so entries need not all lie on one grid of 16.
  for (let at = range.offset; at + HEADER_BYTES <= end; at += 4) {
    if (firstBytes[image[at]!] === 0 || !isProven.has(uint32At(image, at))) continue;
    if (entries.length === MAX_ENTRIES || rejectedBytes > MAX_REJECTED_BYTES) {
      problems.push(
        `The image passes the limit of ${MAX_ENTRIES} entries, or 256 MiB of damaged ones, at byte ${at}. The rest is left out; set the store's offset and size to read it.`,
      );
      break;
    }
    const entry = readEntry(image, at, end, names);
    const before = entries.at(-1);
    if (before && endOf(before) > at) before.size = at - before.offset;
    entries.push(entry);
    const isTrusted = isCrc(entry.check) || (entry.flaw === null && !isProven.get(entry.magic));
    if (isTrusted) at += entry.size - 4;
    else rejectedBytes += entry.size;
  }
  return entries;
}
