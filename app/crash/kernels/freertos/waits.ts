// What each task waits on. Its event item points at a list inside the object, and nothing says which
// kind of object that is. So each kind is tried, and must be borne out by the object's own members.
import type { Address } from '../../../base/address.ts';
import type { KernelObject, Wait } from '../../model/kernel-state.ts';
import type { ObjectNames } from '../object-names.ts';
import { pointedNames } from '../pointed-names.ts';
import type { TypedObject } from '../typed-memory.ts';
import { Queues, registeredNames } from './queues.ts';
import { TASKS_FILE, type Shapes, type TaskList } from './shapes.ts';
import { findStreamWaits } from './stream-buffers.ts';

const WAITING_FOR_NOTIFICATION = 1;
/** Those of `StaticQueue_t` and its like. A semaphore's point at itself. */
const STAND_IN_MEMBERS = /Dummy\d/;

export class Waits {
  /** By control block. */
  readonly waits = new Map<Address, Wait>();
  /** Tasks that were woken while the scheduler was suspended, and are still on their old lists. */
  readonly woken = new Set<Address>();
  private readonly objects = new Map<Address, KernelObject>();
  private readonly queues: Queues | undefined;

  constructor(
    private readonly shapes: Shapes,
    tasks: Map<Address, TaskList | undefined>,
  ) {
    const { memory, taskAt, eventItem, container } = shapes;
    this.queues = memory.pathOf('queue.c') ? Queues.of(shapes) : undefined;
    const pending = memory.global('xPendingReadyList', TASKS_FILE)?.elements() ?? [];
    const now = memory.global('xTickCount', TASKS_FILE)?.number();
    for (const [address, list] of tasks) {
      if (list?.state !== 'BLOCKED' && list?.state !== 'SUSPENDED') continue;
      const task = taskAt(address);
      const eventList = memory.memory.word(address + eventItem + container);
      const ticksLeft = list.state === 'SUSPENDED' ? null : ticksUntilWaking(task, now);
      const wait = eventList ? this.waitOnList(task, eventList) : waitWithoutList(task, list);
      if (pending.some((one) => one.address === eventList)) this.woken.add(address);
      else if (wait) this.waits.set(address, { ...wait, ticksLeft });
    }
    const notified = [...this.waits].filter(([, { kind }]) => kind === 'notification');
    for (const [task, wait] of findStreamWaits(memory, new Set(notified.map(([one]) => one))))
      this.waits.set(task, { ...this.waits.get(task), ...wait, object: this.keep(wait.object!) });
  }

  /** Names and lists those that are waited on, and the other queues that have a name. */
  nameObjects(names: ObjectNames): KernelObject[] {
    const others = this.queues?.search().filter(({ address }) => !this.objects.has(address)) ?? [];
    const all = [...this.objects.values(), ...others];
    const handles = names.handlesTo(
      all.map(({ address }) => address),
      STAND_IN_MEMBERS,
    );
    const registered = registeredNames(this.shapes.memory);
    for (const object of all) {
      const { address } = object;
      const own = names.partsAt(address).findLast(({ type }) => type.kind === 'record');
      object.name = handles.get(address) ?? own?.name ?? registered.get(address) ?? null;
    }
    const unnamed = all.filter(({ name }) => name === null);
    const further = pointedNames(
      this.shapes.memory,
      names,
      unnamed.map(({ address }) => address),
    );
    for (const object of unnamed) object.name = further.get(object.address) ?? null;
    return all.filter(({ address, name }) => name !== null || this.objects.has(address));
  }

  private keep(object: KernelObject): KernelObject {
    if (!this.objects.has(object.address)) this.objects.set(object.address, object);
    return this.objects.get(object.address)!;
  }

  private waitOnList(task: TypedObject, list: Address): Wait | undefined {
    const { queues } = this;
    const { memory } = this.shapes.memory;
    const on = (object: KernelObject, isSending = false): Wait => ({
      kind: object.kind,
      object: this.keep(object),
      isSending,
    });
    const toReceive = queues?.at(list - queues.receiveList);
    if (toReceive) return on(toReceive);
    const toSend = queues?.at(list - queues.sendList);
    if (toSend) return on(toSend, true);
    // Only an event group sets the top bit of the item's value. Its bits come before its list.
    const value = task.member('xEventListItem.xItemValue');
    const size = value?.type.size ?? 0;
    const end = this.shapes.lists[0]!.list.movedTo(list).member('xListEnd.xItemValue')?.number();
    const isList = end === undefined ? list % 4 === 0 : end === 2 ** (8 * size) - 1;
    if (isList && end !== undefined && value!.number()! >= 2 ** (8 * size - 1))
      return on({ kind: 'event', address: list - Math.max(size, memory.wordSize), name: null });
    return isList ? { kind: 'other' } : undefined;
  }
}

function waitWithoutList(task: TypedObject, { state }: TaskList): Wait | undefined {
  const states = task.member('ucNotifyState')?.elements() ?? [];
  if (states.some((one) => one.number() === WAITING_FOR_NOTIFICATION))
    return { kind: 'notification' };
  return state === 'BLOCKED' ? { kind: 'delay' } : undefined;
}

function ticksUntilWaking(task: TypedObject, now: number | undefined): number | undefined {
  const time = task.member('xStateListItem.xItemValue');
  const wakesAt = time?.number();
  if (now === undefined || wakesAt === undefined) return undefined;
  return wakesAt >= now ? wakesAt - now : wakesAt + 2 ** (8 * time!.type.size!) - now;
}
