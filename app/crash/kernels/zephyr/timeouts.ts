// Zephyr keeps its timeouts in one list, each with the ticks that it comes after the one before.
import type { Address } from '../../../base/address.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';
import { walkList } from '../walk-list.ts';

/**
 * Gives the ticks until a `_timeout`, or null if it is not running. The list is followed backward,
 * since a dump of the threads alone does not hold its head.
 */
export function timeoutReader(
  typed: TypedMemory,
): (timeout: TypedObject | undefined) => number | null | undefined {
  const head = typed.symbol('timeout_list')?.value;
  const sums = new Map<Address | undefined, number>([[head, 0]]);
  return (timeout) => {
    if (!timeout) return null;
    const read = (node: Address, path: string): number | undefined =>
      timeout.movedTo(node).member(path)?.number();
    if (read(timeout.address, 'node.next') === 0) return null;
    if (head === undefined) return undefined;
    const { nodes, damage } = walkList({
      first: timeout.address,
      end: head,
      next: (node) => (sums.has(node) ? head : read(node, 'node.prev')),
      isNode(node) {
        const before = read(node, 'node.prev');
        return (
          (read(node, 'dticks') ?? -1) >= 0 &&
          (before === head || read(before ?? 0, 'node.next') === node)
        );
      },
    });
    if (damage) return undefined;
    let sum = 0;
    for (const node of nodes.toReversed())
      sums.set(node, (sum = sums.get(node) ?? sum + read(node, 'dticks')!));
    return sum;
  };
}
