import { lastAtOrBefore } from '../../base/search.ts';
import { plural } from '../../base/text.ts';
import type { Die } from './die.ts';
import { quickUleb, readValue, VARIABLE_SIZE } from './forms.ts';
import type { Unit } from './unit.ts';

export const MAX_UNIT_ENTRIES = 16_000_000;
const NONE = -1;

export interface DieQuery {
  tag: number;
  /** Only the entries that state addresses. */
  withCode?: boolean;
  /** The tag of entries that are not searched inside. */
  outside?: number;
}

/**
 * How the entries of a unit nest, from one pass that skips their values. Entries are numbered in
 * file order, so that no walk needs recursion, however deep the nesting.
 */
export class DieTree {
  private readonly offsets: Int32Array;
  /** Twice the tag, plus one if the entry has code. */
  private readonly kinds: Int32Array;
  private readonly parents: Int32Array;
  /** For each entry, the number of the first entry after all its descendants. */
  private readonly ends: Int32Array;

  constructor(private readonly unit: Unit) {
    const reader = unit.body.at(unit.body.offset);
    // Room for the worst case costs nothing until it is written to, unlike growing an array.
    const room = Math.min(reader.remaining, MAX_UNIT_ENTRIES);
    const offsets = new Int32Array(room);
    const kinds = new Int32Array(room);
    const parents = new Int32Array(room);
    const ends = new Int32Array(room);
    let count = 0;
    let parent = NONE;
    do {
      const offset = reader.offset;
      const code = quickUleb(reader);
      if (code === 0) {
        if (parent === NONE) break;
        ends[parent] = count;
        parent = parents[parent]!;
        continue;
      }
      if (count === MAX_UNIT_ENTRIES) {
        const limit = plural(MAX_UNIT_ENTRIES, 'entry', 'entries');
        throw reader.damage(`a unit has more than the limit of ${limit}`);
      }
      const { tag, hasChildren, hasCode, attributes, size } = unit.abbreviation(code, offset);
      if (size !== VARIABLE_SIZE) reader.offset += size;
      else {
        for (let i = 0; i < attributes.length; i++) {
          const attribute = attributes[i]!;
          if (attribute.size !== VARIABLE_SIZE) reader.offset += attribute.size;
          else readValue(reader, attribute.form, unit.encoding);
        }
      }
      offsets[count] = offset;
      kinds[count] = 2 * tag + (hasCode ? 1 : 0);
      parents[count] = parent;
      if (hasChildren) parent = count;
      ends[count] = ++count;
    } while (parent !== NONE && reader.offset < reader.end);
    // Some producers leave out the last terminators.
    for (; parent !== NONE; parent = parents[parent]!) ends[parent] = count;
    this.offsets = offsets.subarray(0, count);
    this.kinds = kinds;
    this.parents = parents;
    this.ends = ends;
  }

  parentOf(die: Die): Die | undefined {
    const parent = this.parents[this.numberOf(die)]!;
    return parent === NONE ? undefined : this.die(parent);
  }

  childrenOf(die: Die): Die[] {
    const children: Die[] = [];
    const top = this.numberOf(die);
    for (let i = top + 1; i < this.ends[top]!; i = this.ends[i]!) children.push(this.die(i));
    return children;
  }

  descendantsOf(die: Die, { tag, withCode = false, outside }: DieQuery): Die[] {
    const { kinds, ends } = this;
    const found: Die[] = [];
    const top = this.numberOf(die);
    for (let i = top + 1, end = ends[top]!; i < end;) {
      const kind = kinds[i]!;
      if (kind >> 1 === tag && (!withCode || kind & 1)) found.push(this.die(i));
      i = kind >> 1 === outside ? ends[i]! : i + 1;
    }
    return found;
  }

  private die(number: number): Die {
    return this.unit.dieAt(this.offsets[number]!);
  }

  private numberOf({ offset }: Die): number {
    const number = lastAtOrBefore(this.offsets, offset, Number);
    if (this.offsets[number] === offset) return number;
    throw this.unit.body.damage('a reference leads into the middle of an entry', offset);
  }
}
