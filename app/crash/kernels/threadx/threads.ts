// Finds ThreadX's control blocks. They form a ring, and each begins with an id that is cleared when
// its thread is deleted. So where the ring is broken, a search of RAM for that id finds the rest.
import { hex, type Address } from '../../../base/address.ts';
import { plural } from '../../../base/text.ts';
import { MAX_STACK_BYTES } from '../corrupt-threads.ts';
import { findAnyOf } from '../find-words.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';
import { describeListDamage, MAX_LIST_NODES, walkList } from '../walk-list.ts';

const THREAD_ID = 0x54485244;
const LAST_STATE = 14;

export const fieldOf = (block: TypedObject, name: string): number | undefined =>
  block.member(`tx_thread_${name}`)?.number();

/** What is wrong with a control block, in a sentence. */
export function findDamage(block: TypedObject): string | undefined {
  const [id, state, low, last, size] = [
    'id',
    'state',
    'stack_start',
    'stack_end',
    'stack_size',
  ].map((name) => fieldOf(block, name) ?? 0) as [number, number, number, number, number];
  if (id !== THREAD_ID) return `Its control block's id is ${hex(id, 8)}, which is not a thread's.`;
  if (size === 0 || size > MAX_STACK_BYTES || last + 1 - low !== size)
    return `Its stack, ${hex(low, 8)} to ${hex(last, 8)}, does not have its stated size of ${plural(size, 'byte')}.`;
  return state > LAST_STATE ? `Its state, ${hex(state)}, is none of ThreadX's.` : undefined;
}

/** @param head The variable that points into the ring. */
export function findBlocks(
  typed: TypedMemory,
  head: TypedObject,
  nameOf: (block: TypedObject) => string,
): { blocks: TypedObject[]; problems: string[] } {
  const read = (node: Address | undefined, name: string): number | undefined => {
    const block = node ? head.target(node) : undefined;
    return block && fieldOf(block, name);
  };
  const isLinked = (node: Address, link: string, back: string): boolean => {
    const neighbour = read(node, link);
    return neighbour !== node && read(neighbour, back) === node;
  };
  const { nodes, damage } = walkList({
    first: head.number(),
    isRing: true,
    next: (node) => read(node, 'created_next'),
    isNode(node) {
      const id = read(node, 'id');
      if (id === undefined) return undefined;
      // A block that has lost its id is still known by both its neighbours.
      const isBetween = (): boolean =>
        isLinked(node, 'created_next', 'created_previous') &&
        isLinked(node, 'created_previous', 'created_next');
      return id === THREAD_ID || isBetween();
    },
  });
  const count = typed.global('_tx_thread_created_count', 'tx_thread_initialize.c')?.number();
  const found = new Set(nodes);
  if (damage || nodes.length < (count ?? 0))
    for (const address of findAnyOf(typed.memory, new Set([THREAD_ID])).slice(0, MAX_LIST_NODES)) {
      const block = head.target(address);
      // A copy of a block has the id too, but nothing links to it.
      const isOfRing =
        isLinked(address, 'created_next', 'created_previous') ||
        isLinked(address, 'created_previous', 'created_next');
      if (block && isOfRing && !findDamage(block)) found.add(address);
    }

  const problems = [];
  const list = "ThreadX's list of threads";
  if (damage) problems.push(describeListDamage(list, damage, (node) => nameOf(head.target(node)!)));
  if (count !== undefined && count !== found.size)
    problems.push(`ThreadX counts ${plural(count, 'thread')}, and ${found.size} could be found.`);
  else if (!damage && nodes.length < found.size)
    problems.push(
      `${list} is damaged: it passes over ${plural(found.size - nodes.length, 'thread')}.`,
    );
  return { blocks: [...found].map((address) => head.target(address)!), problems };
}
