// Finds rows in SQLite's file without its header, schema or trees: https://sqlite.org/fileformat.html
import { closeSync, fstatSync } from 'node:fs';
import { openSync } from '../base/guarded.ts';
import { onFile, readAt } from '../base/read.ts';

/** SQLite's default, which no release has changed. */
export const PAGE_BYTES = 4096;
const TABLE_LEAF = 0x0d;
const LEAF_HEADER_BYTES = 8;
/** How much of a row its own page holds, when the rest is in a chain of other pages. */
const MOST_LOCAL = PAGE_BYTES - 35;
const LEAST_LOCAL = Math.floor(((PAGE_BYTES - 12) * 32) / 255) - 23;
const LINK_BYTES = 4;
const NUMBER_SIZES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];

export interface FoundRow {
  id: number;
  /** A letter for each column: `-` for null or the id, `n` a number, `t` text, `b` a blob. */
  shape: string;
  /** Each column's bytes. Undefined if some are missing. */
  read: () => Buffer[] | undefined;
}

class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public at: number,
  ) {}

  /** Sizes and ids never need the ninth byte. */
  varint(): number {
    let value = 0;
    for (let count = 0; count < 8; count++) {
      const byte = this.bytes[this.at++] ?? 0;
      value = value * 128 + (byte & 0x7f);
      if (byte < 0x80) break;
    }
    return value;
  }
}

const letterOf = (type: number): string => (type === 0 ? '-' : type < 12 ? 'n' : 'bt'[type % 2]!);
const sizeOf = (type: number): number => NUMBER_SIZES[type] ?? Math.floor((type - 12) / 2);

function localSize(size: number): number {
  if (size <= MOST_LOCAL) return size;
  const fitting = LEAST_LOCAL + ((size - LEAST_LOCAL) % (PAGE_BYTES - LINK_BYTES));
  return fitting <= MOST_LOCAL ? fitting : LEAST_LOCAL;
}

interface Pages {
  count: number;
  /** From 1. Short or empty beyond the end of the file. */
  at: (number: number) => Buffer;
}

/** The `size` bytes of a row that starts at `start` in its leaf. */
function payloadOf(pages: Pages, leaf: Buffer, start: number, size: number): Buffer | undefined {
  const end = start + localSize(size);
  const parts = [leaf.subarray(start, end)];
  let link = leaf.subarray(end);
  for (let left = size - parts[0]!.length; left > 0; left -= parts.at(-1)!.length) {
    const next = link.length > 3 ? link.readUInt32BE() : 0;
    if (next === 0 || parts.length > pages.count) return undefined;
    link = pages.at(next);
    parts.push(link.subarray(LINK_BYTES, LINK_BYTES + left));
  }
  return Buffer.concat(parts);
}

function rowAt(pages: Pages, leaf: Buffer, cell: number): FoundRow {
  const cursor = new Cursor(leaf, cell);
  const [size, id] = [cursor.varint(), cursor.varint()];
  const start = cursor.at;
  const headerSize = cursor.varint();
  const types: number[] = [];
  while (cursor.at < Math.min(start + headerSize, leaf.length)) types.push(cursor.varint());
  const read = (): Buffer[] | undefined => {
    if (types.reduce((sum, type) => sum + sizeOf(type), headerSize) !== size) return undefined;
    const payload = payloadOf(pages, leaf, start, size);
    let at = headerSize;
    return payload && types.map((type) => payload.subarray(at, (at += sizeOf(type))));
  };
  return { id, shape: types.map(letterOf).join(''), read };
}

/** The rows of every table, and perhaps some that were deleted. */
export function* scanRows(path: string): Generator<FoundRow> {
  const descriptor = onFile(path, () => openSync(path, 'r'));
  try {
    const pages: Pages = {
      count: Math.ceil(fstatSync(descriptor).size / PAGE_BYTES),
      at: (number) => {
        try {
          return Buffer.from(readAt(descriptor, (number - 1) * PAGE_BYTES, PAGE_BYTES));
        } catch {
          // A page that the disk cannot read is one more damaged page.
          return Buffer.alloc(0);
        }
      },
    };
    for (let number = 2; number <= pages.count; number++) {
      const leaf = pages.at(number);
      if (leaf[0] !== TABLE_LEAF || leaf.length < PAGE_BYTES) continue;
      const end = Math.min(LEAF_HEADER_BYTES + 2 * leaf.readUInt16BE(3), PAGE_BYTES);
      for (let at = LEAF_HEADER_BYTES; at < end; at += 2)
        yield rowAt(pages, leaf, leaf.readUInt16BE(at));
    }
  } finally {
    closeSync(descriptor);
  }
}
