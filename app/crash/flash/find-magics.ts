// A store has no superblock, so its magic is found as the word that begins things shaped like entries.
import { uint32At } from '../../base/bytes.ts';
import { isCrc } from './checksums.ts';
import {
  alignmentAt,
  checkAt,
  contentSizeAt,
  hasTextKey,
  HEADER_BYTES,
  keyLengthAt,
  MAX_KEY_BYTES,
  sizeAt,
  storedChecksumAt,
  transactionAt,
} from './entry-layout.ts';
import { isFilled } from './erased.ts';
import type { FlashSpan } from './model.ts';

export const MAX_MAGICS = 64;
const MAX_CANDIDATE_WORDS = 200_000;
const MAX_SAMPLES = 64;
/** Bounds the time spent on data that merely looks like entries. The likeliest go first. */
const MAX_CHECKED_BYTES = 16 << 20;
const MAX_NEIGHBOUR_DISTANCE = 256 << 10;
/** No flash has smaller sectors. */
export const SMALLEST_SECTOR = 64;
/** A higher transaction id would take more writes than flash survives. */
const IMPLAUSIBLE_TRANSACTION = 2 ** 28;

/** Alignments are small or powers of two, which rules out most bytes at once. */
const USUAL_UNITS = Uint8Array.from({ length: 256 }, (_, units) =>
  Number(units < 6 || (units & (units + 1)) === 0),
);

export interface FoundMagic {
  magic: number;
  /** Whether a known checksum proves it, rather than the look of its entries. */
  isProven: boolean;
}

interface Candidate {
  magic: number;
  samples: number[];
  textKeys: number;
}

function gather(image: Uint8Array, start: number, end: number, onlyText: boolean): Candidate[] {
  const candidates = new Map<number, Candidate>();
  /** The last magic that was seen to have all its samples. */
  let sampled = 0;
  for (let at = start; at + 2 * HEADER_BYTES <= end; at += HEADER_BYTES) {
    if (USUAL_UNITS[image[at + 8]!] === 0) continue;
    const keyLength = keyLengthAt(image, at);
    if (keyLength === 0 || keyLength > MAX_KEY_BYTES) continue;
    const magic = uint32At(image, at);
    if (magic === sampled || magic === 0 || magic === 0xffffffff || transactionAt(image, at) === 0)
      continue;
    const isText = hasTextKey(image, at);
    if (onlyText && !isText) continue;
    const entryEnd = at + sizeAt(image, at);
    const padding = Math.max(at + contentSizeAt(image, at), entryEnd - HEADER_BYTES);
    if (entryEnd > end || !isFilled(image, 0, padding, entryEnd)) continue;
    let candidate = candidates.get(magic);
    if (!candidate) {
      if (candidates.size >= MAX_CANDIDATE_WORDS * (isText ? 2 : 1)) continue;
      candidates.set(magic, (candidate = { magic, samples: [], textKeys: 0 }));
    }
    if (candidate.samples.length === MAX_SAMPLES) sampled = magic;
    else {
      candidate.samples.push(at);
      if (isText) candidate.textKeys++;
    }
  }
  const totalSize = ({ samples }: Candidate): number => samples.length * sizeAt(image, samples[0]!);
  return [...candidates.values()].sort(
    (a, b) => b.textKeys - a.textKeys || totalSize(a) - totalSize(b),
  );
}

const isBlank = (image: Uint8Array, start: number, end: number): boolean =>
  isFilled(image, 0xff, start, end) || isFilled(image, 0, start, end);

/** Whether it could be the only entry of its sector. */
function standsAlone(image: Uint8Array, at: number, origin: number): boolean {
  const end = at + sizeAt(image, at);
  return (
    ((at - origin) % (2 * SMALLEST_SECTOR) === 0 ||
      isFilled(image, 0xff, at - SMALLEST_SECTOR, at)) &&
    end < image.length &&
    isBlank(image, end, end + SMALLEST_SECTOR)
  );
}

function isProven(image: Uint8Array, { samples, textKeys }: Candidate, origin: number): boolean {
  const checks = samples.map((at) => checkAt(image, at));
  if (checks.includes('crc32')) return true;
  // Random bytes match a CRC-16 once in 65,536 tries.
  const fitting = samples.filter(
    (at, i) => checks[i] === 'crc16-ccitt' && storedChecksumAt(image, at) <= 0xffff,
  );
  if (new Set(fitting.map((at) => storedChecksumAt(image, at))).size >= 2) return true;
  return fitting.some((at) => textKeys > 0 || standsAlone(image, at, origin));
}

/** Whether entries with no usable checksum follow each other as a store writes them. */
function formsChain(image: Uint8Array, { samples, textKeys }: Candidate, origin: number): boolean {
  const alignment = alignmentAt(image, samples[0]!);
  const entries = samples.filter(
    (at) =>
      alignmentAt(image, at) === alignment && transactionAt(image, at) < IMPLAUSIBLE_TRANSACTION,
  );
  const transactions = new Set(entries.map((at) => transactionAt(image, at)));
  const isFollowed = (at: number): boolean => {
    const next = at + sizeAt(image, at);
    return (
      next + 2 * HEADER_BYTES <= image.length &&
      alignmentAt(image, next) === alignment &&
      transactionAt(image, next) !== transactionAt(image, at) &&
      (entries.includes(next) || (keyLengthAt(image, next) > 1 && hasTextKey(image, next)))
    );
  };
  const links = entries.filter(isFollowed).length;
  const spread = Math.max(...transactions) - Math.min(...transactions);
  const endsSector = (at: number): boolean => {
    const end = at + sizeAt(image, at);
    return (
      standsAlone(image, at, origin) ||
      (spread < MAX_SAMPLES && isBlank(image, end, end + SMALLEST_SECTOR))
    );
  };
  const ends = entries.filter((at) => hasTextKey(image, at) && endsSector(at)).length;
  if (2 * textKeys > samples.length)
    return transactions.size >= 2 && 2 * (links + ends) >= samples.length;
  // Tables of records look much like entries with binary keys, but are of one size and never count up.
  const countsUp = entries.filter(
    (at, i) => i > 0 && transactionAt(image, at) === transactionAt(image, entries[i - 1]!) + 1,
  );
  const sizes = new Set(entries.map((at) => contentSizeAt(image, at)));
  return links >= 8 && sizes.size > 2 && 2 * countsUp.length > samples.length;
}

function differingBytes(a: number, b: number): number {
  return [0, 8, 16, 24].filter((shift) => ((a ^ b) >>> shift) & 0xff).length;
}

/** A store that was written to once, or a format of which one entry is left. */
function isSoleEntry(
  image: Uint8Array,
  { magic, samples }: Candidate,
  origin: number,
  others: Candidate[],
): boolean {
  const at = samples[0]!;
  const hasChecksum = (offset: number): boolean => storedChecksumAt(image, offset) !== 0;
  // An entry whose magic was damaged looks the same.
  const isDamagedOneOf = ({ magic: other, samples: [theirs] }: Candidate): boolean =>
    isCrc(checkAt(image, at, theirs)) ||
    (differingBytes(magic, other) <= 1 &&
      hasChecksum(at) === hasChecksum(theirs!) &&
      !isCrc(checkAt(image, theirs!)));
  const isNeighbourOf = ({ magic: other, samples: [theirs] }: Candidate): boolean => {
    const end = at + sizeAt(image, at);
    return (
      alignmentAt(image, at) === alignmentAt(image, theirs!) &&
      Math.abs(at - theirs!) < MAX_NEIGHBOUR_DISTANCE &&
      transactionAt(image, at) < IMPLAUSIBLE_TRANSACTION &&
      (uint32At(image, end) === other || standsAlone(image, at, origin))
    );
  };
  const isFirstWrite =
    transactionAt(image, at) === 1 && samples.every((one) => standsAlone(image, one, origin));
  return (
    magic > 0xffff &&
    hasTextKey(image, at) &&
    (isFirstWrite || others.some(isNeighbourOf)) &&
    !others.some(isDamagedOneOf)
  );
}

function findFrom(image: Uint8Array, origin: number, end: number, onlyText = false): FoundMagic[] {
  const candidates = gather(image, origin, end, onlyText);
  const proven = new Set<Candidate>();
  let checkedBytes = 0;
  for (const candidate of candidates) {
    if (checkedBytes > MAX_CHECKED_BYTES) break;
    if (isProven(image, candidate, origin)) proven.add(candidate);
    else for (const at of candidate.samples) checkedBytes += sizeAt(image, at);
  }
  const accepted = candidates
    .filter((one) => proven.has(one) || (one.samples.length > 1 && formsChain(image, one, origin)))
    .slice(0, MAX_MAGICS + 1);
  for (const one of candidates) {
    if (one.textKeys === 0 || accepted.length > MAX_MAGICS) break;
    if (!accepted.includes(one) && isSoleEntry(image, one, origin, accepted)) accepted.push(one);
  }
  return accepted.map((one) => ({ magic: one.magic, isProven: proven.has(one) }));
}

/** The likeliest first; one more than `MAX_MAGICS` if there are too many. */
export function findMagics(image: Uint8Array, { offset, size }: FlashSpan): FoundMagic[] {
  const found = findFrom(image, offset, offset + size);
  if (found.length > 0) return found;
  // A dump with a header of its own shifts every entry. Trying every shift finds chance matches, so
  // these entries must have text keys and a checksum.
  for (let shift = 4; shift < HEADER_BYTES; shift += 4) {
    const shifted = findFrom(image, offset + shift, offset + size, true).filter(
      (one) => one.isProven,
    );
    if (shifted.length > 0) return shifted;
  }
  return [];
}
