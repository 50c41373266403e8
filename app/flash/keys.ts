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

function keyOf(image: Uint8Array, name: string, entries: Entry[]): Key {
  const rank = (entry: Entry): number => (entry.flaw ? 1 : 0);
  entries.sort((a, b) => b.transactionId - a.transactionId || rank(a) - rank(b));
  let versionCount = 1;
  for (let i = 1; i < entries.length; i++)
    if (entries[i]!.transactionId !== entries[i - 1]!.transactionId) versionCount++;
  return {
    name,
    current: versionsOf(image, { entries }, 0, 1)[0]!,
    versionCount,
    entries,
    damaged: [],
  };
}

/** Position means nothing, since garbage collection moves entries: the highest transaction id wins. */
export function collectKeys(image: Uint8Array, entries: Entry[]): Key[] {
  const byName = new Map<string, Entry[]>();
  for (const entry of entries) {
    if (entry.damage) continue;
    const kin = byName.get(entry.key);
    if (kin) kin.push(entry);
    else byName.set(entry.key, [entry]);
  }
  const keys = new Map<string, Key>();
  for (const name of [...byName.keys()].sort())
    keys.set(name, keyOf(image, name, byName.get(name)!));
  for (const entry of entries) if (entry.damage) keys.get(entry.key)?.damaged.push(entry);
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
