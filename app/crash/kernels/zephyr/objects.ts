// The objects that Zephyr's threads wait on. A thread points only to a wait queue, which any kind of
// object may have. The variable around it says which, and without a variable only its shape can.
import type { Address } from '../../../base/address.ts';
import { memoize } from '../../../base/memoize.ts';
import type { KernelObject, KernelObjectKind } from '../../model/kernel-state.ts';
import type { ObjectNames } from '../object-names.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';
import { MAX_LIST_NODES, walkList } from '../walk-list.ts';
import { tagOf, type ZephyrThreads } from './threads.ts';

const MAX_LOCK_COUNT = 0xffff;

const KINDS: Partial<Record<string, KernelObjectKind>> = {
  k_mutex: 'mutex',
  k_sem: 'semaphore',
  k_msgq: 'queue',
  k_queue: 'queue',
  k_stack: 'queue',
  k_pipe: 'queue',
  k_mbox: 'queue',
  k_work_q: 'queue',
  k_event: 'event',
  k_condvar: 'event',
  k_timer: 'event',
  k_mem_slab: 'pool',
  k_heap: 'pool',
  k_thread: 'other',
};
/** Those that K_MUTEX_DEFINE and its like put in a section of their own. */
const LISTED = ['k_mutex', 'k_sem', 'k_msgq'];

export interface Awaited {
  object: KernelObject;
  tag: string | undefined;
}

export class ZephyrObjects {
  private readonly found = new Map<Address, KernelObject>();

  constructor(
    private readonly typed: TypedMemory,
    private readonly names: ObjectNames,
    private readonly threads: ZephyrThreads,
  ) {}

  /** The object that has this wait queue. */
  around(queue: Address): Awaited {
    const part = this.names.partsAround(queue).findLast(({ type }) => KINDS[tagOf(type) ?? '']);
    const tag = part ? tagOf(part.type) : this.tagByShape(queue);
    // A FIFO or a LIFO is a queue in a struct of its own.
    const name = part?.name.replace(/\._queue$/, '') ?? null;
    return { tag, object: this.read(tag, part?.address ?? queue, name) };
  }

  /** Adds those that nothing waits on, and names by its pointer each that is no variable. */
  all(): KernelObject[] {
    for (const tag of LISTED) {
      const [start, end] = ['start', 'end'].map(
        (edge) => this.typed.symbol(`_${tag}_list_${edge}`)?.value ?? 0,
      ) as [Address, Address];
      const size =
        (start < end &&
          this.typed.memory.hasCapturedAny(start, end - start) &&
          this.modelOf(tag)?.type.size) ||
        Infinity;
      for (let at = start; at + size <= end && this.found.size < MAX_LIST_NODES; at += size)
        this.read(tag, at, this.typed.target.symbolizer.symbols.objectAt(at)?.name ?? null);
    }
    const objects = [...this.found.values()];
    const unnamed = objects.filter(({ name }) => name === null);
    // A waiting thread's own links lead to the object too.
    const handles = this.names.handlesTo(
      unnamed.map(({ address }) => address),
      /\.base\./,
    );
    for (const object of unnamed) object.name = handles.get(object.address) ?? null;
    return objects;
  }

  private read(tag: string | undefined, address: Address, name: string | null): KernelObject {
    const known = this.found.get(address);
    if (known) return known;
    const object: KernelObject = { kind: KINDS[tag ?? ''] ?? 'other', address, name };
    const field = (...paths: string[]): number | undefined => this.fieldOf(tag!, address, ...paths);
    if (tag === 'k_mutex') {
      const owner = field('lock_count') ? field('owner') : undefined;
      object.ownerId = owner ? BigInt(owner) : undefined;
    } else if (tag === 'k_sem') {
      const limit = field('limit');
      // K_SEM_MAX_LIMIT stands for no limit.
      Object.assign(object, {
        count: field('count'),
        capacity: limit === 0xffffffff ? undefined : limit,
      });
    } else if (tag === 'k_msgq')
      Object.assign(object, { count: field('used_msgs'), capacity: field('max_msgs') });
    else if (tag === 'k_queue') object.count = this.lengthOf(field('data_q.head'));
    else if (tag === 'k_mem_slab') {
      const [capacity, used] = ['num_blocks', 'num_used'].map((name) =>
        field(`info.${name}`, name),
      );
      if (capacity !== undefined && used !== undefined)
        Object.assign(object, { count: capacity - used, capacity });
    }
    // Joining a thread is waiting for it, as for the holder of a mutex.
    if (tag === 'k_thread') object.ownerId = BigInt(address);
    else this.found.set(address, object);
    return object;
  }

  /** The low bits of a queue's links are flags. */
  private lengthOf(first: Address | undefined): number | undefined {
    const next = (node: Address): Address | undefined => {
      const link = this.typed.memory.word(node, true);
      return link && link - (link % 4);
    };
    const { nodes, damage } = walkList({ first, next, isNode: () => true });
    return damage ? undefined : nodes.length;
  }

  /** For an object on a stack or a heap. Only these two have members that bear each other out. */
  private tagByShape(address: Address): string | undefined {
    const mutex = (name: string): number => this.fieldOf('k_mutex', address, name) ?? 0;
    const depth = mutex('lock_count');
    if (depth > 0 && depth <= MAX_LOCK_COUNT && this.threads.isThread(mutex('owner')))
      return 'k_mutex';
    const queue = (name: string): number => this.fieldOf('k_msgq', address, name) ?? 0;
    const bytes = queue('msg_size') * queue('max_msgs');
    return bytes > 0 && queue('buffer_end') - queue('buffer_start') === bytes
      ? 'k_msgq'
      : undefined;
  }

  private fieldOf(tag: string, address: Address, ...paths: string[]): number | undefined {
    return this.modelOf(tag)
      ?.movedTo(address)
      .member(...paths)
      ?.number();
  }

  private readonly modelOf = memoize((tag: string): TypedObject | undefined =>
    this.typed.struct(tag, 0, `${tag === 'k_msgq' ? 'msg_q' : tag.slice(2)}.c`),
  );
}
