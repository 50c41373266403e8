import { lastAtOrBefore } from '../base/search.ts';
import { plural } from '../base/text.ts';
import type { Die } from './die.ts';
import { quickUleb, readValue, VARIABLE_SIZE } from './forms.ts';
import type { Unit } from './unit.ts';

export const MAX_UNIT_ENTRIES = 16_000_000;
const NONE = -1;

/**
 * How the entries of a unit nest, from one pass that skips their values. Entries are numbered in
 * file order, so that no walk needs recursion, however deep the nesting.
 */
export class DieTree {
  private readonly offsets: number[] = [];
  private readonly tags: number[] = [];
  private readonly parents: number[] = [];
  /** The number of the first entry that is not below each one. */
  private readonly ends: number[] = [];

  constructor(private readonly unit: Unit) {
    const { offsets, tags, parents, ends } = this;
    const reader = unit.body.at(unit.body.offset);
    let parent = NONE;
    do {
      const offset = reader.offset;
      const code = quickUleb(reader);
      if (code === 0) {
        if (parent === NONE) break;
        ends[parent] = offsets.length;
        parent = parents[parent]!;
        continue;
      }
      const { tag, hasChildren, attributes, size } = unit.abbreviation(code, offset);
      if (size !== VARIABLE_SIZE) reader.skip(size);
      else {
        for (let i = 0; i < attributes.length; i++) {
          const attribute = attributes[i]!;
          if (attribute.size !== VARIABLE_SIZE) reader.offset += attribute.size;
          else readValue(reader, attribute.form, unit.encoding);
        }
      }
      if (tags.push(tag) > MAX_UNIT_ENTRIES) {
        const limit = plural(MAX_UNIT_ENTRIES, 'entry', 'entries');
        throw reader.damage(`a unit has more than the limit of ${limit}`);
      }
      parents.push(parent);
      ends.push(offsets.push(offset));
      if (hasChildren) parent = offsets.length - 1;
    } while (parent !== NONE && reader.offset < reader.end);
    // Some producers leave out the last terminators.
    for (; parent !== NONE; parent = parents[parent]!) ends[parent] = offsets.length;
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

  descendantsOf(die: Die, tag: number, barrier?: number): Die[] {
    const { tags, ends } = this;
    const found: Die[] = [];
    const top = this.numberOf(die);
    for (let i = top + 1; i < ends[top]!; i = tags[i] === barrier ? ends[i]! : i + 1) {
      if (tags[i] === tag) found.push(this.die(i));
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
