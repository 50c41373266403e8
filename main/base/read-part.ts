// Tells a file that has grown from one that was rewritten.
//
// Its size cannot: a rewrite may be as long as the old text, or longer. Nor can its times, which
// `touch` changes too. So the bytes that were read are compared. Their two ends are compared at
// every look. A hash of them is compared when the file has changed without growing.
import { createHash } from 'node:crypto';
import { fstatSync, type Stats } from 'node:fs';
import { readAt } from './read.ts';
import { stampOf } from './stat.ts';

const END_BYTES = 4096;
/** Hashing all of a large log would delay its rows. */
export const MAX_HASHED_BYTES = 16 << 20;
/** This many earlier files of a rotated log stay open. */
export const MAX_ROTATED_FILES = 8;

const room = new Uint8Array(256 << 10);

function* piecesOf(descriptor: number, start: number, end: number): Generator<Uint8Array> {
  for (let at = start; at < end; at += room.length)
    yield readAt(descriptor, at, Math.min(room.length, end - at), room);
}

/** The start of a followed file, as far as it has been read. */
export class ReadPart {
  size = 0;
  /** The file's stats at the last check that found this part unchanged. */
  stats: Stats;
  private head: Uint8Array = new Uint8Array();
  private tail: Uint8Array = new Uint8Array();
  private readonly hash = createHash('sha256');

  constructor(private descriptor: number) {
    this.stats = fstatSync(descriptor);
  }

  /** Call it as soon as the file has been read up to `size`. */
  extend(size: number): void {
    const { descriptor } = this;
    if (size <= this.size) return;
    if (this.size < END_BYTES) this.head = readAt(descriptor, 0, Math.min(size, END_BYTES));
    this.tail = readAt(descriptor, Math.max(0, size - END_BYTES), Math.min(size, END_BYTES));
    for (const piece of piecesOf(descriptor, this.size, Math.min(size, MAX_HASHED_BYTES)))
      this.hash.update(piece);
    this.size = size;
  }

  /** Whether the file was cut short or rewritten since the last look. */
  isGone(): boolean {
    const { descriptor } = this;
    const stats = fstatSync(descriptor);
    const hasGrown = stats.size > Math.max(this.size, this.stats.size);
    const isSuspect = !hasGrown && stampOf(stats) !== stampOf(this.stats);
    if (stats.size < this.size) return true;
    if (!(isSuspect ? this.isIn(descriptor) : this.hasEndsIn(descriptor))) return true;
    this.stats = stats;
    return false;
  }

  /** Whether a file, which may be another, begins with this part. */
  isIn(descriptor: number): boolean {
    if (!this.hasEndsIn(descriptor)) return false;
    const hash = createHash('sha256');
    for (const piece of piecesOf(descriptor, 0, Math.min(this.size, MAX_HASHED_BYTES)))
      hash.update(piece);
    return hash.digest().equals(this.hash.copy().digest());
  }

  /** From now on it is looked for in a copy of its file. */
  moveTo(descriptor: number): void {
    this.descriptor = descriptor;
    this.stats = fstatSync(descriptor);
  }

  private hasEndsIn(descriptor: number): boolean {
    const holds = (start: number, bytes: Uint8Array): boolean =>
      Buffer.compare(readAt(descriptor, start, bytes.length, room), bytes) === 0;
    return holds(0, this.head) && holds(this.size - this.tail.length, this.tail);
  }
}
