import { hex } from '../base/address.ts';
import type { Entry, Key, KeyStore, Span, Version } from './model.ts';

const TORN =
  'Its padding was never written, so the write was cut short. With no checksum, the device accepts it.';
const COPIES_DIFFER =
  'Its copies differ, and no checksum tells which is right. The first is shown.';

export const bytesOf = (image: Uint8Array, { offset, size }: Span): Uint8Array =>
  image.subarray(offset, offset + size);

/** Null for a tombstone. */
export const valueOf = ({ valueOffset: offset, valueSize: size }: Entry): Span | null =>
  size === null ? null : { offset, size };

function haveSameValue(image: Uint8Array, a: Entry, b: Entry): boolean {
  if (a.valueSize !== b.valueSize) return false;
  for (let i = 0; i < (a.valueSize ?? 0); i++)
    if (image[a.valueOffset + i] !== image[b.valueOffset + i]) return false;
  return true;
}

/** The newest first. They are made on request, since a counter may have very many. */
export function versionsOf(
  image: Uint8Array,
  { entries }: Pick<Key, 'entries'>,
  first: number,
  count: number,
): Version[] {
  const versions: Version[] = [];
  let shown: Entry | undefined;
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
        value: valueOf(entry),
        copies: [entry],
        doubt,
      });
    }
  }
  return versions;
}

const newestFirst = (a: Entry, b: Entry): number =>
  b.transactionId - a.transactionId || Number(a.flaw !== null) - Number(b.flaw !== null);

/** Position means nothing, since garbage collection moves entries: the highest transaction id wins. */
export function collectKeys(image: Uint8Array, entries: Entry[]): Key[] {
  const byName = new Map<string, { entries: Entry[]; versionCount: number; lastWrite: number }>();
  const damaged: Entry[] = [];
  // One sort of all goes through memory in order; one for each key would jump about in it.
  for (const entry of entries.toSorted(newestFirst)) {
    if (entry.damage) {
      damaged.push(entry);
      continue;
    }
    let kin = byName.get(entry.key);
    if (!kin) byName.set(entry.key, (kin = { entries: [], versionCount: 0, lastWrite: -1 }));
    kin.entries.push(entry);
    if (kin.lastWrite !== entry.transactionId) kin.versionCount++;
    kin.lastWrite = entry.transactionId;
  }
  const keys = new Map<string, Key>();
  for (const name of [...byName.keys()].sort()) {
    const { entries, versionCount } = byName.get(name)!;
    const current = versionsOf(image, { entries }, 0, 1)[0]!;
    keys.set(name, { name, current, versionCount, entries, damaged: [] });
  }
  for (const entry of damaged) keys.get(entry.key)?.damaged.push(entry);
  return [...keys.values()];
}

/** Whether a later write of this key was damaged, so that an older value counts. */
export function hasLostWrite({ current, damaged }: Key): boolean {
  return damaged.some(({ transactionId }) => transactionId > current.transactionId);
}

export interface NamedKey {
  /** Where stores share a name, all but the first with a value have `@` and their offset after it. */
  name: string;
  store: number;
  key: Key;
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
