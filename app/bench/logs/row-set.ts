import { lastAtOrBefore } from '../../base/search.ts';

/**
 * Some rows of one block: either their indexes in order, or a count, which means that many rows
 * from the start.
 */
export interface RowSetPart {
  firstRow: number;
  members: Uint16Array | number;
}

const sizeOf = ({ members }: RowSetPart): number =>
  typeof members === 'number' ? members : members.length;

/** An ordered set of row numbers, at two bytes a row or less. */
export class RowSet {
  readonly size: number = 0;
  private readonly parts: (RowSetPart & { before: number })[] = [];

  constructor(parts: RowSetPart[]) {
    for (const part of parts) {
      if (sizeOf(part) === 0) continue;
      this.parts.push({ firstRow: part.firstRow, members: part.members, before: this.size });
      this.size += sizeOf(part);
    }
  }

  /** How many members are less than `row`. */
  rank(row: number): number {
    const part = this.parts[lastAtOrBefore(this.parts, row, ({ firstRow }) => firstRow)];
    if (!part) return 0;
    const { members, before, firstRow } = part;
    if (typeof members === 'number') return before + Math.min(members, row - firstRow);
    return before + lastAtOrBefore(members, row - firstRow - 1, (member) => member) + 1;
  }

  at(index: number): number | undefined {
    if (index < 0 || index >= this.size) return undefined;
    const { members, before, firstRow } =
      this.parts[lastAtOrBefore(this.parts, index, (part) => part.before)]!;
    return firstRow + (typeof members === 'number' ? index - before : members[index - before]!);
  }

  has(row: number): boolean {
    return this.at(this.rank(row)) === row;
  }

  /** The index that is `step` members after `row`, or before it if negative. It may be out of range. */
  indexFrom(row: number, step: number): number {
    return step > 0 ? this.rank(row + 1) + step - 1 : this.rank(row) + step;
  }
}

export function intersect(a: Uint16Array, b: Uint16Array): Uint16Array {
  let at = 0;
  return a.filter((member) => {
    while (at < b.length && b[at]! < member) at++;
    return b[at] === member;
  });
}
