import { hex } from '../../base/address.ts';
import type { EntryTable } from './entry-table.ts';
import type { DamagedEntry, KvsEntry, KvsKey, KeyStore, FlashSpan, KeyVersion } from './model.ts';

const TORN =
  'Its padding was never written, so the write was cut short. With no checksum, the device accepts it.';
const COPIES_DIFFER =
  'Its copies differ, and no checksum tells which is right. The first is shown.';

export const bytesOf = (image: Uint8Array, { offset, size }: FlashSpan): Uint8Array =>
  image.subarray(offset, offset + size);

function haveSameValue(image: Uint8Array, { value: a }: KvsEntry, { value: b }: KvsEntry): boolean {
  if (!a || !b || a.size !== b.size) return a === b;
  for (let i = 0; i < a.size; i++) if (image[a.offset + i] !== image[b.offset + i]) return false;
  return true;
}

/** The newest first. They are made on request, since a counter may have very many. */
export function versionsOf(
  image: Uint8Array,
  { entries }: Pick<KvsKey, 'entries'>,
  first: number,
  count: number,
): KeyVersion[] {
  const versions: KeyVersion[] = [];
  let shown: KvsEntry | undefined;
  let index = -1;
  for (const entry of entries) {
    const isCopy = shown?.transactionId === entry.transactionId;
    if (!isCopy) [shown, index] = [entry, index + 1];
    if (index >= first + count) break;
    if (index < first) continue;
    if (isCopy) {
      const version = versions.at(-1)!;
      version.copies.push(entry);
      if (!entry.flaw && !haveSameValue(image, shown!, entry)) version.doubt = COPIES_DIFFER;
    } else {
      const doubt = entry.flaw === 'torn' ? TORN : null;
      versions.push({
        transactionId: entry.transactionId,
        value: entry.value,
        copies: [entry],
        doubt,
      });
    }
  }
  return versions;
}

/** Sorts a copy after the sound ones, and leaves room for any id below it. */
const FLAWED = 2 ** 31;

/** Entries by key, and the newest first within each: pairs of an id and its inverted transaction. */
class Histories {
  /** Where each key's pairs begin, and how many they are. */
  readonly places: { key: number; start: number; count: number }[];
  private readonly pairs: Uint32Array;

  constructor(
    private readonly table: EntryTable,
    ids: Uint32Array,
  ) {
    const { keys, transactions } = table;
    const pairs = (this.pairs = new Uint32Array(2 * ids.length));
    // By key: first its count of entries, then where its next pair goes.
    const next = new Uint32Array(table.keyNames.length);
    const used: number[] = [];
    for (let i = 0; i < ids.length; i++)
      if (next[keys[ids[i]!]!]!++ === 0) used.push(keys[ids[i]!]!);
    let end = 0;
    this.places = used.map((key) => {
      const place = { key, start: end, count: next[key]! };
      next[key] = end;
      end += place.count;
      return place;
    });
    for (let i = 0; i < ids.length; i++) {
      const id = ids[i]!;
      const at = 2 * next[keys[id]!]!++;
      pairs[at] = table.flaw(id) ? id + FLAWED : id;
      pairs[at + 1] = ~transactions[id]!;
    }
    // As little-endian 64-bit numbers, the pairs sort with no call of a comparison.
    for (const { start, count } of this.places)
      if (count > 1) new BigUint64Array(pairs.buffer, 8 * start, count).sort();
  }

  *entries(start: number, count: number): Generator<KvsEntry> {
    for (let at = start; at < start + count; at++)
      yield this.table.entry(this.pairs[2 * at]! % FLAWED);
  }

  countWrites(start: number, count: number): number {
    let writes = 1;
    for (let at = start + 1; at < start + count; at++)
      if (this.pairs[2 * at + 1] !== this.pairs[2 * at - 1]) writes++;
    return writes;
  }
}

/** An entry's offset says nothing of its age, since garbage collection moves entries: the highest transaction id wins. */
export function collectKeys(
  table: EntryTable,
  intact: Uint32Array,
  damaged: DamagedEntry[] = [],
): KvsKey[] {
  const histories = new Histories(table, intact);
  const keys = new Map<string, KvsKey>();
  for (const { key, start, count } of histories.places) {
    const name = table.keyNames[key]!;
    const entries = { [Symbol.iterator]: () => histories.entries(start, count) };
    const current = versionsOf(table.image, { entries }, 0, 1)[0]!;
    const versionCount = histories.countWrites(start, count);
    keys.set(name, { name, current, versionCount, entries, damaged: [] });
  }
  for (const entry of damaged) keys.get(entry.key)?.damaged.push(entry);
  return [...keys.keys()].sort().map((name) => keys.get(name)!);
}

/** For a deleted key, that is its value before. */
export function lastValueOf({ current, entries }: KvsKey): FlashSpan | null {
  if (current.value) return current.value;
  for (const { value } of entries) if (value) return value;
  return null;
}

/** The writes of this key after its current value, which were rejected. */
export function lostWrites({ current, damaged }: KvsKey): DamagedEntry[] {
  return damaged.filter(({ transactionId }) => transactionId > current.transactionId);
}

export interface NamedKey {
  /** Where stores share a name, all but the first with a value have `@` and their offset after it. */
  name: string;
  store: number;
  key: KvsKey;
}

export function namedKeys(stores: KeyStore[]): NamedKey[] {
  const all = stores.flatMap(({ keys }, store) =>
    keys.map((key) => ({ name: key.name, store, key })),
  );
  const hasValue = ({ key }: NamedKey): number => Number(key.current.value !== null);
  const taken = new Set<string>();
  for (const named of [...all].sort((a, b) => hasValue(b) - hasValue(a))) {
    while (taken.has(named.name)) named.name += `@${hex(stores[named.store]!.offset)}`;
    taken.add(named.name);
  }
  return all;
}
