import { hex } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import { inferFormats } from './entry-formats.ts';
import {
  alignmentAt,
  hasTextKey,
  HEADER_BYTES,
  keyLengthAt,
  MAX_KEY_BYTES,
  nameOf,
} from './entry-layout.ts';
import { idsWhere, type EntryId, type EntryTable } from './entry-table.ts';
import { isFilled, skipBytes, trimBytes } from './erased.ts';
import type { FoundMagic } from './find-magics.ts';
import { inferGeometry, sectorStart } from './geometry.ts';
import { collectKeys } from './keys.ts';
import {
  endOf,
  type ChecksumName,
  type DamagedEntry,
  type FlashSettings,
  type Inferred,
  type KeyStore,
  type FlashSpan,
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

export const CUT_ENTRY = 'The image ends within this entry, which may be whole on the chip.';

export interface StoreInputs {
  table: EntryTable;
  erased: number;
  /** The part of the image to read. */
  range: FlashSpan;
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

/** Why the device would reject the entry. */
function damageOf(
  table: EntryTable,
  id: EntryId,
  checksum: ChecksumName | undefined,
): string | null {
  const flaw = table.flaw(id);
  if (flaw === 'header') return FLAWS.header;
  // Where flash erases to 00, the padding does not show that a write was cut short.
  if (checksum === 'unknown')
    return flaw ? FLAWS[flaw] : table.keyName(id).endsWith('\0\0') ? FLAWS.torn : null;
  if (table.check(id) === checksum) return null;
  return flaw === 'torn' ? FLAWS.torn : 'Its checksum does not fit.';
}

/** The last entry, if all that is wrong with it is that the image ends while its data goes on. */
function cutEntryOf(table: EntryTable, erased: number): DamagedEntry | undefined {
  const { image } = table;
  const id = table.count - 1;
  const offset = table.offsets[id]!;
  const keyLength = keyLengthAt(image, offset);
  const isCut =
    table.flaw(id) === 'header' &&
    keyLength >= 1 &&
    keyLength <= MAX_KEY_BYTES &&
    !isFilled(image, erased, image.length - HEADER_BYTES, image.length);
  if (!isCut) return undefined;
  const name = image.subarray(offset + HEADER_BYTES, offset + HEADER_BYTES + keyLength);
  const key = name.length === keyLength ? nameOf(name) : '';
  return { ...table.entry(id), size: image.length - offset, key, why: CUT_ENTRY, isCut };
}

function findUnreadable(
  erased: number,
  bounds: FlashSpan,
  { table, first, end }: KeyStore['entries'],
  sectorSize: number,
): FlashSpan[] {
  const { image, offsets } = table;
  const spans: FlashSpan[] = [];
  const look = (from: number, to: number): void => {
    for (let at = skipBytes(image, erased, from, to); at < to;) {
      const limit = Math.min(to, sectorStart(at, sectorSize, bounds.offset) + sectorSize);
      spans.push({ offset: at, size: trimBytes(image, erased, at, limit) - at });
      at = skipBytes(image, erased, limit, to);
    }
  };
  let at = bounds.offset;
  for (let id = first; id < end; id++) {
    if (at < offsets[id]!) look(at, offsets[id]!);
    at = table.end(id);
  }
  look(at, endOf(bounds));
  return spans;
}

/** @param room The range between the neighbouring stores. */
function buildStore(inputs: StoreInputs, whole: Uint32Array, room: FlashSpan): KeyStore {
  const { table, erased, settings, range } = inputs;
  const { image, offsets } = table;
  const { sectorSize, phase } = inferGeometry(table, erased, whole, {
    ...settings,
    blobStarts: inputs.blobStarts,
  });
  const sectorOf = (offset: number): number => sectorStart(offset, sectorSize.value, phase);
  let start = settings.offset ?? Math.max(room.offset, sectorOf(offsets[whole[0]!]!));
  let end = Math.min(endOf(room), sectorOf(table.end(whole.at(-1)!) - 1) + sectorSize.value);
  if (settings.size !== undefined) [start, end] = [range.offset, endOf(range)];
  // A sector further on may hold nothing but a torn write.
  const next = table.firstFrom(end) < table.count ? offsets[table.firstFrom(end)]! : Infinity;
  if (
    next + sectorSize.value <= endOf(room) &&
    sectorOf(next) === next &&
    isFilled(image, erased, end, next)
  )
    end = next + sectorSize.value;

  const entries = { table, first: table.firstFrom(start), end: table.firstFrom(end) };
  const formats = inferFormats(entries, whole, settings);
  const checksums = table.magics.map(
    (magic) => formats.find((one) => one.magic.value === magic)?.checksum.value,
  );
  // No entry crosses the end of a sector. But an inferred sector size may have been fitted to the cut.
  const mayBeCut = !settings.sectorSize || sectorOf(image.length) !== image.length;
  const cut = mayBeCut && endOf(room) === image.length ? cutEntryOf(table, erased) : undefined;
  const damaged: DamagedEntry[] = [];
  const intact = idsWhere(entries.first, entries.end, (id) => {
    let why = damageOf(table, id, checksums[table.magicIndex(id)]);
    if (settings.sectorSize && sectorOf(offsets[id]!) !== sectorOf(table.end(id) - 1))
      why ??= 'It crosses the end of a sector of the size that you set.';
    if (cut && cut.offset === offsets[id]) damaged.push(cut);
    else if (why) damaged.push(Object.assign(table.entry(id), { why, isCut: false }));
    return !why;
  });
  const keys = collectKeys(table, intact, damaged);
  const bounds = { offset: start, size: end - start };
  return {
    ...bounds,
    boundsGiven: settings.size !== undefined,
    isCut: cut !== undefined || (end === image.length && sectorOf(end) !== end),
    formats,
    sectorSize,
    alignment: alignmentAt(image, offsets[whole[0]!]!),
    redundancy: commonest(keys.map(({ current }) => current.copies.length))?.[0] ?? 1,
    entries,
    damaged,
    unreadable: findUnreadable(erased, bounds, entries, sectorSize.value).filter(
      ({ offset }) => offset < (cut?.offset ?? end),
    ),
    keys,
  };
}

const looksWhole = (table: EntryTable, id: EntryId): boolean =>
  table.flaw(id) === null || table.isVerified(id);

function wholeEntries({ table, magics }: StoreInputs): Uint32Array {
  const proven = new Set(magics.flatMap(({ magic, isProven }) => (isProven ? magic : [])));
  const isSuspect = (id: EntryId): boolean =>
    table.check(id) === 'unknown' && proven.has(table.magicOf(table.formats[id]!));
  // Such entries are damage, unless so many follow each other that they are another store's format.
  const isAmongItsKind = (id: EntryId): boolean => {
    let inRow = 0;
    const end = Math.min(table.count, id + MIN_ENTRIES_OF_OWN_FORMAT);
    for (let near = Math.max(0, id - MIN_ENTRIES_OF_OWN_FORMAT + 1); near < end; near++) {
      inRow = isSuspect(near) && table.flaw(near) === null ? inRow + 1 : 0;
      if (inRow === MIN_ENTRIES_OF_OWN_FORMAT) return true;
    }
    return false;
  };
  return idsWhere(
    0,
    table.count,
    (id) => looksWhole(table, id) && (!isSuspect(id) || isAmongItsKind(id)),
  );
}

export function buildStores(inputs: StoreInputs, problems: string[]): KeyStore[] {
  const { table, erased, settings, range } = inputs;
  const whole = wholeEntries(inputs);
  const isOneStore = settings.offset !== undefined || settings.size !== undefined;
  const isBelievable = (ids: Uint32Array): boolean =>
    ids.length > 1 ||
    ids.some(
      (id) => isOneStore || table.isVerified(id) || hasTextKey(table.image, table.offsets[id]!),
    );
  const groups = (isOneStore ? [whole] : splitStores(table, erased, whole)).filter(isBelievable);
  if (groups.length > MAX_STORES)
    problems.push(`The image has ${groups.length} stores. Only the first ${MAX_STORES} are read.`);

  const stores: KeyStore[] = [];
  for (const [index, group] of groups.slice(0, MAX_STORES).entries()) {
    const offset = index === 0 ? range.offset : endOf(stores[index - 1]!);
    const next = groups[index + 1];
    const end = next ? table.offsets[next[0]!]! : endOf(range);
    stores.push(buildStore(inputs, group, { offset, size: end - offset }));
  }
  const last = stores.at(-1);
  if (last?.isCut)
    problems.push(
      `The image ends within the store at ${hex(last.offset)}. If the dump was cut short, keys may be missing or show earlier values.`,
    );
  return stores;
}

/** What follows a sector's last entry is erased flash. */
export function inferErased(table: EntryTable): Inferred<number> {
  const { image, offsets, count: entryCount } = table;
  const after: number[] = [];
  for (let id = 0; id < entryCount; id++) {
    const end = table.end(id);
    if ((id + 1 < entryCount && offsets[id + 1] === end) || end + HEADER_BYTES > image.length)
      continue;
    if (looksWhole(table, id) && isFilled(image, image[end]!, end, end + HEADER_BYTES))
      after.push(image[end]!);
  }
  const [value, count] = commonest(after) ?? [];
  if (value === undefined)
    return { value: 0xff, certainty: 'guess', why: 'Most flash erases to this.' };
  return { value, certainty: 'sure', why: `It follows ${plural(count!, 'run')} of entries.` };
}
