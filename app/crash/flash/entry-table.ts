import { lastAtOrBefore } from '../../base/search.ts';
import { isCrc } from './checksums.ts';
import {
  HEADER_BYTES,
  keyLengthAt,
  TOMBSTONE,
  transactionAt,
  valueLengthAt,
} from './entry-layout.ts';
import {
  CHECKSUM_NAMES,
  type ChecksumName,
  type KvsEntry,
  type EntryFlaw,
  type FlashSpan,
} from './model.ts';

const FLAWS = [null, 'header', 'torn', 'padding'] as const;

/** An entry's number in its table. They count up with the offset. */
export type EntryId = number;

/** The entries of an image, by column: there can be millions, too many for an object each. */
export class EntryTable {
  count = 0;
  readonly offsets: Uint32Array;
  readonly sizes: Uint32Array;
  readonly transactions: Uint32Array;
  /** Each is an index of `keyNames`. */
  readonly keys: Uint32Array;
  readonly keyNames: string[] = [];
  /** The index of the magic, times 4, plus that of the checksum which fits. */
  readonly formats: Uint16Array;
  private readonly flaws: Uint8Array;

  constructor(
    readonly image: Uint8Array,
    readonly magics: number[],
    capacity: number,
  ) {
    this.offsets = new Uint32Array(capacity);
    this.sizes = new Uint32Array(capacity);
    this.transactions = new Uint32Array(capacity);
    this.keys = new Uint32Array(capacity);
    this.formats = new Uint16Array(capacity);
    this.flaws = new Uint8Array(capacity);
  }

  /** Cuts the last one short if this one begins inside it. */
  add(
    offset: number,
    size: number,
    key: number,
    magicIndex: number,
    check: ChecksumName,
    flaw: EntryFlaw,
  ): void {
    const id = this.count++;
    if (id > 0 && this.end(id - 1) > offset) this.sizes[id - 1] = offset - this.offsets[id - 1]!;
    this.offsets[id] = offset;
    this.sizes[id] = size;
    this.transactions[id] = transactionAt(this.image, offset);
    this.keys[id] = key;
    this.formats[id] = 4 * magicIndex + CHECKSUM_NAMES.findIndex((name) => name === check);
    if (flaw) this.flaws[id] = FLAWS.indexOf(flaw);
  }

  end(id: EntryId): number {
    return this.offsets[id]! + this.sizes[id]!;
  }

  magicIndex(id: EntryId): number {
    return this.formats[id]! >> 2;
  }

  magicOf(format: number): number {
    return this.magics[format >> 2]!;
  }

  checkOf(format: number): ChecksumName {
    return CHECKSUM_NAMES[format & 3]!;
  }

  /** The algorithm that its checksum field agrees with. */
  check(id: EntryId): ChecksumName {
    return this.checkOf(this.formats[id]!);
  }

  isVerified(id: EntryId): boolean {
    return isCrc(this.check(id));
  }

  flaw(id: EntryId): EntryFlaw {
    return FLAWS[this.flaws[id]!]!;
  }

  keyName(id: EntryId): string {
    return this.keyNames[this.keys[id]!]!;
  }

  /** Null for a tombstone. */
  value(id: EntryId): FlashSpan | null {
    const at = this.offsets[id]!;
    const size = valueLengthAt(this.image, at);
    return size === TOMBSTONE
      ? null
      : { offset: at + HEADER_BYTES + keyLengthAt(this.image, at), size };
  }

  entry(id: EntryId): KvsEntry {
    return {
      offset: this.offsets[id]!,
      size: this.sizes[id]!,
      key: this.keyName(id),
      transactionId: this.transactions[id]!,
      value: this.value(id),
      flaw: this.flaw(id),
    };
  }

  /** The first entry that begins at `offset` or later, or `count`. */
  firstFrom(offset: number): EntryId {
    return lastAtOrBefore(this.offsets.subarray(0, this.count), offset - 1, (one) => one) + 1;
  }
}

/** The ids from `first` up to `end` that pass. */
export function idsWhere(
  first: EntryId,
  end: EntryId,
  passes: (id: EntryId) => boolean,
): Uint32Array {
  const ids = new Uint32Array(Math.max(0, end - first));
  let count = 0;
  for (let id = first; id < end; id++) if (passes(id)) ids[count++] = id;
  return ids.subarray(0, count);
}
