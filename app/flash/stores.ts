import { lastAtOrBefore } from '../base/search.ts';
import { plural } from '../base/text.ts';
import { isCrc } from './checksums.ts';
import { alignmentAt, hasTextKey, HEADER_BYTES } from './entry-layout.ts';
import { isFilled, skipBytes, trimBytes } from './erased.ts';
import type { FoundMagic } from './find-magics.ts';
import { inferGeometry, sectorStart } from './geometry.ts';
import { collectKeys } from './keys.ts';
import {
  endOf,
  given,
  type ChecksumName,
  type Entry,
  type EntryFormat,
  type FlashSettings,
  type Inferred,
  type KeyStore,
  type Span,
} from './model.ts';
import { splitStores } from './split-stores.ts';

export const MAX_STORES = 4096;
/** Fewer entries than this that fail a proven checksum are damage, rather than another format. */
const MIN_ENTRIES_OF_OWN_FORMAT = 3;

const FLAWS = {
  header: 'Its key length or size is impossible.',
  torn: 'The write was cut short: its end is still erased.',
  padding: 'Its padding is not zero.',
};

export interface StoreInputs {
  image: Uint8Array;
  erased: number;
  /** The part of the image to read. */
  range: Span;
  magics: FoundMagic[];
  settings: FlashSettings;
  /** Where blobs are known to begin. */
  blobStarts?: number[];
}

function commonest<Value>(values: Value[]): [value: Value, count: number] | undefined {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0];
}

/** How many entries agree with each algorithm. */
type Tally = Record<ChecksumName, number>;

const totalOf = (tally: Tally): number => Object.values(tally).reduce((sum, one) => sum + one);

function tallyByMagic(entries: Entry[]): Map<number, Tally> {
  const tallies = new Map<number, Tally>();
  for (const { magic, check, flaw } of entries) {
    let tally = tallies.get(magic);
    if (!tally) tallies.set(magic, (tally = { 'crc16-ccitt': 0, crc32: 0, none: 0, unknown: 0 }));
    if (flaw !== 'header') tally[check]++;
  }
  return tallies;
}

function inferChecksum(tally: Tally): Inferred<ChecksumName> {
  const total = totalOf(tally);
  const { 'crc16-ccitt': short, crc32: long, none: zeros } = tally;
  const fitting = Math.max(short, long);
  // A CRC-16 fits one entry in 65,536 by chance.
  if (fitting > 0 && fitting * 50 >= total)
    return {
      value: short >= long ? 'crc16-ccitt' : 'crc32',
      certainty: 'sure',
      why: `It fits ${fitting} of ${plural(total, 'entry', 'entries')}.`,
    };
  if (zeros * 2 > total)
    return {
      value: 'none',
      certainty: 'sure',
      why: `The field is 0 in ${zeros} of ${plural(total, 'entry', 'entries')}, so damage can go unseen.`,
    };
  const why = 'Neither CRC-16/CCITT nor CRC-32 fits, so damage can go unseen.';
  return { value: 'unknown', certainty: 'likely', why };
}

function inferFormat(magic: number, tally: Tally, settings: FlashSettings): EntryFormat {
  const chosen = settings.magics?.find((one) => one.magic === magic);
  const name = chosen?.checksum ?? settings.checksum;
  const inferred = inferChecksum(tally);
  const isProven = isCrc(inferred.value);
  const count = totalOf(tally);
  const why = `It begins ${plural(count, isProven ? 'entry' : 'well-formed entry', isProven ? 'entries' : 'well-formed entries')}.`;
  const certainty = isProven || count >= 8 ? 'sure' : count >= 3 ? 'likely' : 'guess';
  return {
    magic: chosen ? given(magic) : { value: magic, certainty, why },
    checksum: name ? given(name) : inferred,
  };
}

/** Why the device would reject the entry. */
function damageOf(entry: Entry, checksum: ChecksumName | undefined): string | null {
  const { flaw, check } = entry;
  if (flaw === 'header') return FLAWS.header;
  // Where flash erases to 00, the padding does not show that a write was cut short.
  if (checksum === 'unknown')
    return flaw ? FLAWS[flaw] : entry.key.endsWith('\0\0') ? FLAWS.torn : null;
  if (check === checksum) return null;
  return flaw === 'torn' ? FLAWS.torn : 'Its checksum does not fit.';
}

function findUnreadable(
  { image, erased }: StoreInputs,
  bounds: Span,
  entries: Entry[],
  sectorSize: number,
): Span[] {
  const spans: Span[] = [];
  const look = (from: number, to: number): void => {
    for (let at = skipBytes(image, erased, from, to); at < to;) {
      const limit = Math.min(to, sectorStart(at, sectorSize, bounds.offset) + sectorSize);
      spans.push({ offset: at, size: trimBytes(image, erased, at, limit) - at });
      at = skipBytes(image, erased, limit, to);
    }
  };
  let at = bounds.offset;
  for (const entry of entries) {
    if (at < entry.offset) look(at, entry.offset);
    at = endOf(entry);
  }
  look(at, endOf(bounds));
  return spans;
}

const firstAtOrAfter = (entries: Entry[], offset: number): number =>
  lastAtOrBefore(entries, offset - 1, (entry) => entry.offset) + 1;

/** @param room What the neighbouring stores leave. */
function buildStore(inputs: StoreInputs, whole: Entry[], all: Entry[], room: Span): KeyStore {
  const { image, erased, settings, range } = inputs;
  const { sectorSize, phase } = inferGeometry(image, erased, whole, {
    ...settings,
    blobStarts: inputs.blobStarts,
  });
  const sectorOf = (offset: number): number => sectorStart(offset, sectorSize.value, phase);
  let start = settings.offset ?? Math.max(room.offset, sectorOf(whole[0]!.offset));
  let end = Math.min(endOf(room), sectorOf(endOf(whole.at(-1)!) - 1) + sectorSize.value);
  if (settings.size !== undefined) [start, end] = [range.offset, endOf(range)];
  // A sector further on may hold nothing but a torn write.
  const next = all[firstAtOrAfter(all, end)];
  if (
    next &&
    sectorOf(next.offset) === next.offset &&
    next.offset + sectorSize.value <= endOf(room) &&
    isFilled(image, erased, end, next.offset)
  )
    end = next.offset + sectorSize.value;

  const entries = all.slice(firstAtOrAfter(all, start), firstAtOrAfter(all, end));
  const magics = new Set<number>();
  for (const { magic } of whole) magics.add(magic);
  const tallies = tallyByMagic(entries);
  const formats = [...magics].map((magic) => inferFormat(magic, tallies.get(magic)!, settings));
  const checksums = new Map(formats.map(({ magic, checksum }) => [magic.value, checksum.value]));
  for (const entry of entries) {
    entry.damage = damageOf(entry, checksums.get(entry.magic));
    if (settings.sectorSize && sectorOf(entry.offset) !== sectorOf(endOf(entry) - 1))
      entry.damage ??= 'It crosses the end of a sector of the size that you set.';
  }
  const keys = collectKeys(image, entries);
  const bounds = { offset: start, size: end - start };
  return {
    ...bounds,
    boundsGiven: settings.size !== undefined,
    formats,
    sectorSize,
    alignment: alignmentAt(image, whole[0]!.offset),
    redundancy: commonest(keys.map(({ current }) => current.copies.length))?.[0] ?? 1,
    entries,
    unreadable: findUnreadable(inputs, bounds, entries, sectorSize.value),
    keys,
  };
}

const looksWhole = ({ check, flaw }: Entry): boolean => isCrc(check) || flaw === null;

export function buildStores(inputs: StoreInputs, all: Entry[], problems: string[]): KeyStore[] {
  const { image, erased, settings, range, magics } = inputs;
  const proven = new Set(magics.flatMap(({ magic, isProven }) => (isProven ? magic : [])));
  const isSuspect = (entry: Entry): boolean => entry.check === 'unknown' && proven.has(entry.magic);
  // Such entries are damage, unless so many follow each other that they are another store's format.
  const isAmongItsKind = (index: number): boolean => {
    for (let first = Math.max(0, index - MIN_ENTRIES_OF_OWN_FORMAT + 1); first <= index; first++) {
      const some = all.slice(first, first + MIN_ENTRIES_OF_OWN_FORMAT);
      if (
        some.filter((one) => isSuspect(one) && one.flaw === null).length ===
        MIN_ENTRIES_OF_OWN_FORMAT
      )
        return true;
    }
    return false;
  };
  const isWhole = (entry: Entry, index: number): boolean =>
    looksWhole(entry) && (!isSuspect(entry) || isAmongItsKind(index));
  const whole = all.every(isWhole) ? all : all.filter(isWhole);
  const isOneStore = settings.offset !== undefined || settings.size !== undefined;
  const isBelievable = (entries: Entry[]): boolean =>
    entries.length > 1 ||
    entries.some(({ check, offset }) => isOneStore || isCrc(check) || hasTextKey(image, offset));
  const groups = (isOneStore ? [whole] : splitStores(image, erased, whole)).filter(isBelievable);
  if (groups.length > MAX_STORES)
    problems.push(`The image has ${groups.length} stores. Only the first ${MAX_STORES} are read.`);

  const stores: KeyStore[] = [];
  for (const [index, group] of groups.slice(0, MAX_STORES).entries()) {
    const offset = index === 0 ? range.offset : endOf(stores[index - 1]!);
    const end = groups[index + 1]?.[0]!.offset ?? endOf(range);
    stores.push(buildStore(inputs, group, all, { offset, size: end - offset }));
  }
  return stores;
}

/** What follows a sector's last entry is erased flash. */
export function inferErased(image: Uint8Array, entries: Entry[]): Inferred<number> {
  const after: number[] = [];
  entries.forEach((entry, index) => {
    const end = endOf(entry);
    if (entries[index + 1]?.offset === end || end + HEADER_BYTES > image.length) return;
    if (looksWhole(entry) && isFilled(image, image[end]!, end, end + HEADER_BYTES))
      after.push(image[end]!);
  });
  const [value, count] = commonest(after) ?? [];
  if (value === undefined)
    return { value: 0xff, certainty: 'guess', why: 'Most flash erases to this.' };
  return { value, certainty: 'sure', why: `It follows ${plural(count!, 'run')} of entries.` };
}
