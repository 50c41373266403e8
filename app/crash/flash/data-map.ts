import { isFilled, roundUp, trimBytes } from './erased.ts';
import { SMALLEST_SECTOR } from './find-magics.ts';
import { endOf, type FlashSpan } from './model.ts';

const MAX_EDGES = 100_000;
/** A shorter run of erased bytes may just be data. */
const TELLING_BYTES = 4;

/** Where written data begins and ends, and which of it is accounted for. */
export class DataMap {
  /** Possible sector starts that hold data and follow erased flash. */
  readonly starts: number[] = [];
  /** The offsets at which data ends and erased flash begins. */
  readonly ends: number[] = [];
  private readonly claimed: Uint8Array;

  /** Every sector begins `phase` bytes after a multiple of `step`. */
  constructor(
    readonly image: Uint8Array,
    readonly erased: number,
    readonly step = SMALLEST_SECTOR,
    readonly phase = 0,
  ) {
    this.claimed = new Uint8Array(Math.ceil(image.length / step) + 1);
    let wasErased = true;
    let dataEnd = -1;
    for (let at = phase; at < image.length; at += step) {
      const limit = Math.min(at + step, image.length);
      const end = trimBytes(image, erased, at, limit);
      if (end > at) {
        if (wasErased && this.starts.length < MAX_EDGES) this.starts.push(at);
        dataEnd = end;
      }
      wasErased = limit - end >= TELLING_BYTES;
      if (dataEnd < 0 || !(wasErased || limit === image.length)) continue;
      if (this.ends.length < MAX_EDGES) this.ends.push(dataEnd);
      dataEnd = -1;
    }
  }

  /** The first place from `offset` on where a sector could begin. */
  align(offset: number): number {
    return roundUp(Math.max(0, offset - this.phase), this.step) + this.phase;
  }

  claim(span: FlashSpan): void {
    const last = this.cellOf(endOf(span) - 1);
    for (let cell = this.cellOf(span.offset); cell <= last; cell++) this.claimed[cell] = 1;
  }

  isFree(span: FlashSpan): boolean {
    return !this.claimed
      .subarray(this.cellOf(span.offset), this.cellOf(endOf(span) - 1) + 1)
      .includes(1);
  }

  /** Whether erased flash, something known or the image's start comes just before. */
  followsEdge(offset: number): boolean {
    return (
      this.isErased(offset - TELLING_BYTES, offset) || this.claimed[this.cellOf(offset - 1)] === 1
    );
  }

  /** Whether the data at `offset` goes on to the end of the image, with no erased flash between. */
  runsToEnd(offset: number): boolean {
    const { length } = this.image;
    return (
      offset >= (this.starts.at(-1) ?? length) && !this.isErased(length - TELLING_BYTES, length)
    );
  }

  isErased(start: number, end: number): boolean {
    return isFilled(this.image, this.erased, start, end);
  }

  private cellOf(offset: number): number {
    return Math.max(0, Math.floor((offset - this.phase) / this.step));
  }
}
