// Pigweed's intrusive lists are rings through a sentinel, and store no length.
import { hex, type Address } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import { plainNameOf } from '../../firmware/symbols/names.ts';
import { Missing, orMissing, unlessMissing } from './missing.ts';
import type { Typed } from './types.ts';
import { listOf, type Value, type ValueView } from './value.ts';

export const MAX_LIST_ITEMS = 10_000;

/** Undefined unless the list is in memory and its items have links. */
export function viewLinkedList(head: Value, item: Typed): ValueView | undefined {
  const sentinel = head.storage.address;
  const [next, previous] = [head.find('next_'), head.find('prev_')];
  const linkOffset = offsetOfBase(head.inMemory(0, item), head);
  if (sentinel === undefined || !next || linkOffset === undefined) return undefined;
  const follow = (link: Value, node: Address): Address =>
    link.inMemory(node + link.storage.address! - sentinel, link.typed).pointer();

  const nodes = new Set<Address>();
  const walk = (): string | undefined => {
    for (let [last, node] = [sentinel, next.pointer()]; node !== sentinel;) {
      const after = nodes.size === 0 ? 'its head' : `item ${nodes.size - 1}`;
      const corrupt = (cause: string): string => `The list is corrupt: ${after} ${cause}.`;
      if (node === 0) return corrupt('has a null link');
      if (node === last) return corrupt('links to itself');
      if (nodes.has(node)) return corrupt(`links back to item ${[...nodes].indexOf(node)}`);
      if (node % next.type.size! !== 0) return corrupt(`links to the misaligned ${hex(node, 8)}`);
      if (nodes.size === MAX_LIST_ITEMS)
        return `Only the first ${plural(MAX_LIST_ITEMS, 'item')} are shown.`;
      const following = orMissing(() => follow(next, node));
      if (following instanceof Missing)
        return `The list is cut short or corrupt: ${after} links to ${hex(node, 8)}, which was not captured.`;
      const back = previous && unlessMissing(() => follow(previous, node));
      if (back !== undefined && back !== last)
        return corrupt(`links to ${hex(node, 8)}, which does not link back`);
      nodes.add(node);
      [last, node] = [node, following];
    }
    return undefined;
  };
  const note = walk();
  const addresses = [...nodes];
  const list = listOf(nodes.size, (index) => head.inMemory(addresses[index]! - linkOffset, item));
  return { ...list, heading: `${note ? 'at least ' : ''}${plural(nodes.size, 'item')}`, note };
}

/** An item may be in lists of several kinds, so its base of the sentinel's own type comes first. */
function offsetOfBase(itemAtZero: Value, head: Value): number | undefined {
  const nameOf = ({ type }: Value): string | undefined =>
    type.kind === 'record' ? plainNameOf(type.die.withDeclarations()) : undefined;
  const hasLink = ({ type }: Value): boolean =>
    type.kind === 'record' && type.layout().members.some(({ name }) => name === 'next_');
  const bases = itemAtZero.withBases();
  const linked = bases.filter(hasLink);
  const base = bases.find((one) => nameOf(one) === nameOf(head));
  return (base ?? (linked.length === 1 ? linked[0] : undefined))?.storage.address;
}
