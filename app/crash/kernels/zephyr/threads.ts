// Finds Zephyr's threads. The kernel lists them only with CONFIG_THREAD_MONITOR. Without that list,
// or past damage to it, they are the firmware's `k_thread` variables.
//
// A `k_thread` has no id. It is known by its queue of joining threads, whose links lead back to
// itself from the moment that the thread is created.
import type { Address } from '../../../base/address.ts';
import { plural } from '../../../base/text.ts';
import { AT } from '../../../firmware/dwarf/constants.ts';
import { globalsOf } from '../../variables/globals.ts';
import { unlessMissing } from '../../variables/missing.ts';
import type { Type } from '../../variables/types.ts';
import { MAX_STACK_BYTES } from '../corrupt-threads.ts';
import { findWords } from '../find-words.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';
import { describeListDamage, MAX_LIST_NODES, walkList } from '../walk-list.ts';

export const STATE = { dummy: 1, pending: 2, sleeping: 4, dead: 8, suspended: 16 };
const MAX_DEPTH = 8;
/** With CONFIG_WAITQ_SCALABLE, a wait queue is a tree, which has a function to sort by. */
const COMPARE = 'waitq.tree.lessthan_fn';

const joinQueueOf = (thread: TypedObject): TypedObject | undefined =>
  thread.member('join_queue', 'base.join_waiters');

export const tagOf = (type: Type): string | undefined =>
  type.kind === 'record' ? type.die.string(AT.name) : undefined;

export const stateOf = (thread: TypedObject): number =>
  thread.member('base.thread_state')?.number() ?? 0;

export class ZephyrThreads {
  readonly problems: string[] = [];

  /** @param model Any `k_thread`, for its type. */
  constructor(
    private readonly typed: TypedMemory,
    private readonly model: TypedObject,
  ) {}

  at(address: Address): TypedObject {
    return this.model.movedTo(address);
  }

  /** Undefined if its bytes were not captured. */
  isThread(address: Address): boolean | undefined {
    const { memory } = this.typed;
    if (!this.bytesAt(address)) return undefined;
    const thread = this.at(address);
    if (address % memory.wordSize !== 0 || stateOf(thread) & STATE.dummy) return false;
    const size = thread.member('stack_info.size')?.number();
    if (size !== undefined && (size === 0 || size > MAX_STACK_BYTES)) return false;
    const queue = joinQueueOf(thread);
    const compare = queue?.member(COMPARE)?.number();
    const { firmware } = this.typed;
    if (compare !== undefined)
      return firmware.program()?.isNamed(compare & ~1, /^z_priq_rb_lessthan/) ?? compare !== 0;
    if (!queue) return false;
    const [first = 0, last = 0] = [0, 1].map((i) =>
      memory.word(queue.address + i * memory.wordSize),
    );
    if (first === queue.address) return last === first;
    const backLinks = [memory.word(first + memory.wordSize, true), memory.word(last, true)];
    // A dump of one thread does not hold those that join it.
    const isAlone = memory.ranges.some(
      ({ address: start, bytes }) => start === address && bytes.length === this.model.type.size,
    );
    return (
      first !== 0 &&
      backLinks.every((link) => link === queue.address || (isAlone && link === undefined))
    );
  }

  /**
   * @param head `_kernel.threads`, if the firmware has it and the crash holds it.
   * @param current The threads that are on a core.
   */
  find(
    head: Address | undefined,
    current: Address[],
    nameOf: (node: Address) => string,
  ): Address[] {
    const { nodes, damage } = walkList({
      first: head,
      next: (node) => this.at(node).member('next_thread')?.number(),
      isNode: (node) => this.isThread(node),
    });
    const listed = new Set(nodes);
    const isMissed = (address: Address): boolean => !listed.has(address) && this.isAlive(address);
    // Nothing counts the threads, so only a search shows whether a link passes over some.
    if (!damage && ![...current, ...this.lookalikes(nodes[0])].some(isMissed)) return nodes;

    const variables = this.variables();
    const others = [...new Set([...current, ...variables, ...this.blocks()])].filter(isMissed);
    const found = [...nodes, ...others].slice(0, MAX_LIST_NODES);
    const list = "Zephyr's list of threads";
    // A dump of the current thread alone is not damaged, and nor is a list that does not exist.
    const isExpected =
      head === undefined ||
      (damage?.kind === 'not-captured' && found.length === 1 && this.blocks().length === 1);
    if (damage && !isExpected) this.problems.push(describeListDamage(list, damage, nameOf));
    if (!damage && others.length > 0)
      this.problems.push(`${list} is damaged: it passes over ${plural(others.length, 'thread')}.`);
    return [...found, ...variables.filter((one) => this.isOverwritten(one))];
  }

  /** Where RAM has an empty queue of joining threads, if it is one. This needs no types of variables. */
  private lookalikes(listed: Address | undefined): Address[] {
    const queue = listed === undefined ? undefined : joinQueueOf(this.at(listed));
    if (!queue) return [];
    const compare = queue.member(COMPARE);
    const [offset, pointer] = [(compare ?? queue).address - listed!, compare?.number()];
    const range = { lowest: pointer ?? 0, highest: pointer ?? 0xffffffff };
    const places = findWords(this.typed.memory, range, (word, at) => word === (pointer ?? at));
    return places.map((place) => place - offset);
  }

  /** Where a dump has a block of memory that is exactly one thread. */
  blocks(): Address[] {
    return this.typed.memory.ranges
      .filter(
        ({ address, bytes }) => bytes.length === this.model.type.size && this.isThread(address),
      )
      .map(({ address }) => address);
  }

  private isAlive(address: Address): boolean {
    return this.isThread(address) === true && !(stateOf(this.at(address)) & STATE.dead);
  }

  /** A variable that was never started is all zeros, unless start-up leaves it as it finds it. */
  private isOverwritten(address: Address): boolean {
    const { symbols } = this.typed.target.symbolizer;
    const holds = ({ address: start, size }: { address: Address; size: number }): boolean =>
      address >= start && address < start + size;
    return (
      this.isThread(address) === false &&
      !symbols.objectAt(address)?.name.includes('dummy') &&
      !this.typed.firmware.elf.sections.some((one) => one.name.includes('noinit') && holds(one)) &&
      this.bytesAt(address)!.some((byte) => byte !== 0)
    );
  }

  private bytesAt(address: Address): Uint8Array | undefined {
    const size = this.model.type.size ?? 0;
    const bytes = this.typed.memory.read(address, size, true);
    return bytes.length === size ? bytes : undefined;
  }

  /** Every `k_thread` that is a variable, or a member or element of one. */
  private variables(): Address[] {
    const { target } = this.typed;
    const least = this.model.type.size ?? Infinity;
    const offsetsIn = (type: Type, depth: number): number[] => {
      if ((type.size ?? 0) < least || depth === MAX_DEPTH) return [];
      if (tagOf(type) === 'k_thread') return [0];
      if (type.kind === 'record' && !type.isUnion)
        return type
          .layout()
          .members.flatMap((member) =>
            offsetsIn(member.typed().type, depth + 1).map(
              (at) => at + (member.bitOffset ?? NaN) / 8,
            ),
          )
          .slice(0, MAX_LIST_NODES);
      if (type.kind !== 'array') return [];
      const { type: element } = type.element;
      const inner = offsetsIn(element, depth + 1);
      const length = inner.length && Math.min((type.count ?? 0) * inner.length, MAX_LIST_NODES);
      return Array.from(
        { length },
        (_, i) => Math.floor(i / inner.length) * element.size! + inner[i % inner.length]!,
      );
    };
    const places = globalsOf(target).flatMap(({ address, die }) => {
      if (!address || (target.symbolizer.symbols.objectAt(address)?.size ?? 0) < least) return [];
      const offsets = unlessMissing(() =>
        offsetsIn(target.types.complete(target.types.of(die)).type, 0),
      );
      return (offsets ?? []).map((offset) => address + offset);
    });
    return [...new Set(places)].slice(0, MAX_LIST_NODES);
  }
}
