// The objects that ThreadX's threads wait on. Each kind has its own id, and a ring of all that exist.
import type { Address } from '../../../base/address.ts';
import { decodeUtf8 } from '../../../base/bytes.ts';
import { memoize } from '../../../base/memoize.ts';
import type { KernelObject, KernelObjectKind } from '../../model/kernel-state.ts';
import { ObjectNames } from '../object-names.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';
import { walkList } from '../walk-list.ts';

const MAX_NAME_BYTES = 64;

interface ObjectType {
  kind: KernelObjectKind;
  /** Its members begin with `tx_` and this, and its ring is `_tx_`, this and `_created_ptr`. */
  prefix: string;
  id: number;
  count?: string;
  capacity?: string;
}

/** By the state of a thread that waits on one. */
const TYPES: Partial<Record<number, ObjectType>> = {
  5: { kind: 'queue', prefix: 'queue', id: 0x51554555, count: 'enqueued', capacity: 'capacity' },
  6: { kind: 'semaphore', prefix: 'semaphore', id: 0x53454d41, count: 'count' },
  7: { kind: 'event', prefix: 'event_flags', id: 0x4456444e },
  8: { kind: 'pool', prefix: 'block_pool', id: 0x424c4f43, count: 'available', capacity: 'total' },
  9: { kind: 'pool', prefix: 'byte_pool', id: 0x42595445, count: 'available', capacity: 'size' },
  13: { kind: 'mutex', prefix: 'mutex', id: 0x4d555445 },
};

export const kindWaitedOn = (state: number): KernelObjectKind | undefined => TYPES[state]?.kind;

/** The text that a name's pointer leads to. Undefined if it is not there, or is no text. */
export function readName({ memory }: TypedMemory, address = 0): Uint8Array | undefined {
  const bytes = address ? memory.read(address, MAX_NAME_BYTES) : new Uint8Array();
  const end = bytes.indexOf(0);
  const name = end < 0 ? bytes : bytes.subarray(0, end);
  return name.length > 0 && name.every((byte) => byte >= 0x20 && byte < 0xf8) ? name : undefined;
}

export class ThreadxObjects {
  private readonly found = new Map<Address, { object: KernelObject; ownName: string | null }>();
  readonly names: ObjectNames;

  constructor(private readonly typed: TypedMemory) {
    this.names = new ObjectNames(typed, /^_tx_/);
    for (const [state, { prefix }] of Object.entries(TYPES) as [string, ObjectType][]) {
      const block = this.blockAt(prefix, 1);
      const first = typed.symbol(`_tx_${prefix}_created_ptr`);
      if (!block || !first) continue;
      // Damage here loses only objects that no thread waits on.
      walkList({
        first: typed.memory.word(first.value),
        isRing: true,
        next: (node) => memberOf(block.movedTo(node), prefix, 'created_next'),
        isNode: (node) => this.at(Number(state), node) !== undefined,
      });
    }
  }

  /** What a thread in this state waits on. Undefined unless the object has the id of that kind. */
  at(state: number, address: Address): KernelObject | undefined {
    const type = TYPES[state];
    const block = type && address ? this.blockAt(type.prefix, address) : undefined;
    if (!type || !block) return undefined;
    const read = (name?: string): number | undefined =>
      name === undefined ? undefined : memberOf(block, type.prefix, name);
    if (read('id') !== type.id) return undefined;
    const known = this.found.get(address);
    if (known) return known.object;
    const owner = read('ownership_count') ? read('owner') : undefined;
    const object: KernelObject = {
      kind: type.kind,
      address,
      name: this.names.variableAt(address, block.type.size ?? 0),
      ownerId: owner ? BigInt(owner) : undefined,
      count: read(type.count),
      capacity: read(type.capacity),
    };
    const ownName = readName(this.typed, read('name'));
    this.found.set(address, { object, ownName: ownName ? decodeUtf8(ownName) : null });
    return object;
  }

  /** Those that are no variable are named last, since their pointers take a search of all RAM. */
  all(): KernelObject[] {
    const found = [...this.found.values()];
    const unnamed = found.filter(({ object }) => object.name === null);
    // The kernel's own links lead to them too, from other control blocks.
    const handles = this.names.handlesTo(
      unnamed.map(({ object }) => object.address),
      /\.tx_/,
    );
    for (const { object, ownName } of unnamed) object.name = handles.get(object.address) ?? ownName;
    return found.map(({ object }) => object);
  }

  private readonly ringOf = memoize((prefix: string) =>
    this.typed.global(`_tx_${prefix}_created_ptr`, `tx_${prefix}_initialize.c`),
  );

  private blockAt(prefix: string, address: Address): TypedObject | undefined {
    return this.ringOf(prefix)?.target(address);
  }
}

const memberOf = (block: TypedObject, prefix: string, name: string): number | undefined =>
  block.member(`tx_${prefix}_${name}`, `tx_${prefix}_group_${name}`)?.number();
