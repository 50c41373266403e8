// A scan in words, for the terminal and the window alike.
import { hex } from '../../base/address.ts';
import { decodeUtf8, isUtf8, spacedHex, uint32At } from '../../base/bytes.ts';
import { plural } from '../../base/text.ts';
import { readMetadata } from './blobs.ts';
import { HEADER_BYTES } from './entry-layout.ts';
import { bytesOf, lostWrites } from './keys.ts';
import {
  endOf,
  type BlobState,
  type FlashScan,
  type Inferred,
  type KvsKey,
  type KeyStore,
  type FlashSpan,
} from './model.ts';
import { CUT_ENTRY } from './stores.ts';

export const MAX_DAMAGE_LISTED = 1000;
export const MAX_COPIES_LISTED = 64;
const MAX_PREVIEW_BYTES = 16;
const MAX_PREVIEW_TEXT = 60;

export const BLOB_STATES: Record<BlobState, string> = {
  ok: 'The device would accept it.',
  'checksum-mismatch':
    'Its data does not have the checksum in its metadata, so the device would reject it.',
  deleted: 'It was discarded. An older value of its key still describes it.',
  unverified:
    'No checksum confirms that this is its data: it has none, or one that Snout does not know, or the data is damaged.',
  missing: 'Its data is not in this image, or was not found. Set its offset if you know it.',
};

export interface FlashFinding extends Inferred<string> {
  what: string;
}

export interface FlashDamage extends FlashSpan {
  key: string | null;
  why: string;
}

export function findingsOf({ erased }: FlashScan, store: KeyStore): FlashFinding[] {
  const finding = <Value>(
    what: string,
    fact: Inferred<Value>,
    show: (value: Value) => string,
  ): FlashFinding => ({ ...fact, what, value: show(fact.value) });
  return [
    ...store.formats.flatMap(({ magic, checksum }) => [
      finding('Magic', magic, (value) => hex(value, 8)),
      finding('Checksum', checksum, String),
    ]),
    finding('Sector size', store.sectorSize, String),
    finding('Erased value', erased, (value) => hex(value, 2)),
    {
      what: 'Range',
      value: `${hex(store.offset)}–${hex(endOf(store))}`,
      certainty: store.boundsGiven ? 'given' : 'likely',
      why: store.boundsGiven
        ? 'You set it.'
        : 'These sectors are in use. Erased ones around them may be part of it.',
    },
  ];
}

export function damageIn({ damaged, unreadable, isCut, entries }: KeyStore): FlashDamage[] {
  const whyOf = (span: FlashSpan): string =>
    isCut && span.size < HEADER_BYTES && span.offset + HEADER_BYTES > entries.table.image.length
      ? CUT_ENTRY
      : 'These bytes are neither an entry nor erased.';
  return [
    ...damaged.map(({ offset, size, key, why }) => ({ offset, size, key: key || null, why })),
    ...unreadable.map((span) => ({ ...span, key: null, why: whyOf(span) })),
  ].sort((a, b) => a.offset - b.offset);
}

export const intactCount = ({ entries, damaged }: KeyStore): number =>
  entries.end - entries.first - damaged.length;

export const damagedCount = ({ damaged }: KeyStore): number =>
  damaged.filter(({ isCut }) => !isCut).length;

export function summarise(store: KeyStore): string {
  const damaged = damagedCount(store);
  const deleted = store.keys.filter(({ current }) => !current.value).length;
  const parts = [
    plural(store.keys.length - deleted, 'key'),
    deleted > 0 && `${deleted} deleted`,
    plural(intactCount(store), 'good entry', 'good entries'),
    damaged > 0 && `${damaged} damaged`,
    store.isCut && 'cut short',
    `alignment ${store.alignment}`,
    store.redundancy > 1 && `${store.redundancy} copies of each`,
  ];
  return parts.filter(Boolean).join(', ');
}

/** Why the key's value may not be the last one written. */
export function warningOf(key: KvsKey): string | null {
  const lost = lostWrites(key);
  if (key.current.doubt !== null || lost.length === 0) return key.current.doubt;
  return lost.some(({ isCut }) => isCut)
    ? 'The image ends within a later write, so this is an earlier value.'
    : 'A later write is damaged, so this earlier one counts.';
}

/** One line: as text if it is that, else as bytes, with the number that they would be. */
export function preview(image: Uint8Array, value: FlashSpan | null): string {
  if (value === null) return '(deleted)';
  if (value.size === 0) return '(empty)';
  const bytes = bytesOf(image, value);
  const blob = readMetadata(bytes);
  if (blob?.metadataVersion === 2) return `(a blob of ${plural(blob.size, 'byte')})`;
  const body = bytes.at(-1) === 0 ? bytes.subarray(0, -1) : bytes;
  const isNumberSized = [1, 2, 4].includes(bytes.length);
  const isText = (byte: number): boolean =>
    (byte >= 0x20 && byte !== 0x7f) || byte === 9 || byte === 10 || byte === 13;
  const text = body.length > 1 && body.every(isText) && isUtf8(body) ? decodeUtf8(body) : null;
  const quoted =
    text &&
    `${JSON.stringify(text.slice(0, MAX_PREVIEW_TEXT))}${text.length > MAX_PREVIEW_TEXT ? '…' : ''}`;
  if (isNumberSized) return `${quoted ?? spacedHex(bytes)} (${uint32At(bytes, 0)})`;
  return (
    quoted ??
    `${spacedHex(bytes.subarray(0, MAX_PREVIEW_BYTES))}${bytes.length > MAX_PREVIEW_BYTES ? ' …' : ''}`
  );
}

export const describeNothingFound = (isErased: boolean): string =>
  `No key-value store or snapshot was found. ${
    isErased
      ? 'Every byte is erased. Check the address that the dump was read from.'
      : 'The image may be encrypted, big-endian or of another part of the chip; if you know the magic, set it.'
  }`;
