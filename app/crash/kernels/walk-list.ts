// Follows a kernel's linked list, which a crash may have left in any state.
import { hex, type Address } from '../../base/address.ts';

export const MAX_LIST_NODES = 4096;

export interface LinkedList {
  first: Address | undefined;
  /** The link that ends the list: 0 unless given, or an end marker's address, or a ring's `first`. */
  end?: Address;
  /** For a ring, whose first node is also its end. */
  isRing?: boolean;
  /** Undefined if the link was not captured. */
  next(node: Address): Address | undefined;
  /** Whether a link leads to a real node. Undefined if its bytes were not captured. */
  isNode(node: Address): boolean | undefined;
}

export interface ListDamage {
  kind: 'bad-link' | 'not-captured' | 'loop' | 'too-long';
  /** The last sound node, and where its link leads. */
  from: Address | undefined;
  to: Address | undefined;
}

export interface WalkedList {
  /** Those before any damage. */
  nodes: Address[];
  damage?: ListDamage;
}

export function walkList(list: LinkedList): WalkedList {
  const end = list.isRing ? list.first : (list.end ?? 0);
  const seen = new Set<Address>();
  let from: Address | undefined;
  for (let to = list.first; ; to = list.next((from = to))) {
    const stop = (kind?: ListDamage['kind']): WalkedList => ({
      nodes: [...seen],
      ...(kind && { damage: { kind, from, to } }),
    });
    if (to === undefined) return stop('not-captured');
    if (to === end && (!list.isRing || seen.size > 0 || to === 0)) return stop();
    if (seen.has(to)) return stop('loop');
    if (seen.size === MAX_LIST_NODES) return stop('too-long');
    const isNode = to !== 0 && list.isNode(to);
    if (!isNode) return stop(isNode === undefined ? 'not-captured' : 'bad-link');
    seen.add(to);
  }
}

/** @param list Such as `The list xSuspendedTaskList`. */
export function describeListDamage(
  list: string,
  { kind, from, to }: ListDamage,
  nameOf: (node: Address) => string = (node) => hex(node, 8),
): string {
  if (kind === 'too-long') return `${list} is longer than the limit of ${MAX_LIST_NODES} entries.`;
  const link = from === undefined ? 'its first link' : `the link after ${nameOf(from)}`;
  if (to === undefined) return `${list} is cut short: the crash does not hold ${link}.`;
  if (kind === 'loop') return `${list} is damaged: ${link} loops back to ${nameOf(to)}.`;
  return kind === 'not-captured'
    ? `${list} is damaged or cut short: ${link} leads to ${hex(to, 8)}, which the crash does not hold.`
    : `${list} is damaged: ${link} leads to ${hex(to, 8)}, which is no entry of it.`;
}
