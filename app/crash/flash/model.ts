// What a scan of a flash image finds. Offsets count bytes from the start of the image.
import type { EntryId, EntryTable } from './entry-table.ts';

/** `unknown` is an algorithm that Snout does not have: entries are then accepted if their layout is valid. */
export const CHECKSUM_NAMES = ['crc16-ccitt', 'crc32', 'none', 'unknown'] as const;
export type ChecksumName = (typeof CHECKSUM_NAMES)[number];

export type Certainty = 'given' | 'sure' | 'likely' | 'guess';

/** A fact that the image does not state, and how it was found. */
export interface Inferred<Value> {
  value: Value;
  certainty: Certainty;
  why: string;
}

export const given = <Value>(value: Value): Inferred<Value> => ({
  value,
  certainty: 'given',
  why: 'You set it.',
});

/** What the user knows. Whatever is left out is worked out from the image. */
export interface FlashSettings {
  magics?: { magic: number; checksum?: ChecksumName }[];
  checksum?: ChecksumName;
  sectorSize?: number;
  /** With either of these, the range is read as one store. */
  offset?: number;
  size?: number;
  erased?: number;
  blobChecksum?: ChecksumName;
  blobOffsets?: { name: string; offset: number }[];
}

export interface FlashSpan {
  offset: number;
  size: number;
}

export const endOf = ({ offset, size }: FlashSpan): number => offset + size;

export interface EntryFormat {
  magic: Inferred<number>;
  checksum: Inferred<ChecksumName>;
}

/** What is wrong with an entry's shape, whatever the checksum. */
export type EntryFlaw = 'header' | 'torn' | 'padding' | null;

export interface KvsEntry extends FlashSpan {
  key: string;
  transactionId: number;
  /** Null for a tombstone. */
  value: FlashSpan | null;
  flaw: EntryFlaw;
}

export interface DamagedEntry extends KvsEntry {
  /** Why its store rejects it. */
  why: string;
  /** The image ends within it, so it may well be whole on the chip. */
  isCut: boolean;
}

/** One write of a key. */
export interface KeyVersion {
  transactionId: number;
  /** Null for a deletion. */
  value: FlashSpan | null;
  copies: FlashSpan[];
  /** Why it may not be what was written, although nothing rejects it. */
  doubt: string | null;
}

export interface KvsKey {
  name: string;
  /** Its value, or its deletion. */
  current: KeyVersion;
  versionCount: number;
  /** Its intact entries, the newest first. */
  entries: Iterable<KvsEntry>;
  /** Rejected entries that carry this name. */
  damaged: DamagedEntry[];
}

export interface KeyStore extends FlashSpan {
  boundsGiven: boolean;
  /** The image ends within one of its entries or sectors. */
  isCut: boolean;
  formats: EntryFormat[];
  sectorSize: Inferred<number>;
  alignment: number;
  redundancy: number;
  /** Its entries, the damaged ones too, are those from `first` up to `end` in the table. */
  entries: { table: EntryTable; first: EntryId; end: EntryId };
  /** In the order of their offsets. */
  damaged: DamagedEntry[];
  /** Bytes in its sectors that are neither entries nor erased. */
  unreadable: FlashSpan[];
  /** By name. */
  keys: KvsKey[];
}

/** `unverified`: found by its size, with a checksum of an unknown kind. `missing`: not in the image. */
export type BlobState = 'ok' | 'checksum-mismatch' | 'deleted' | 'unverified' | 'missing';

export interface FlashBlob {
  name: string;
  /** The index of the store that describes it. */
  store: number;
  state: BlobState;
  fileName: string | null;
  size: number;
  metadataVersion: 1 | 2;
  storedChecksum: number;
  /** The algorithm that the data was verified with; `none` if the metadata has no checksum. */
  checksum: ChecksumName | null;
  offset: Inferred<number> | null;
}

export interface FoundSnapshot extends FlashSpan {
  holder: 'blob' | 'key' | 'raw';
  /** That of its blob or key, or its offset. */
  name: string;
}

export interface FlashScan {
  image: Uint8Array;
  erased: Inferred<number>;
  stores: KeyStore[];
  blobs: FlashBlob[];
  snapshots: FoundSnapshot[];
  problems: string[];
}
