// Where the members of FreeRTOS's lists and control blocks lie in this build. Options move them all.
import type { Address } from '../../../base/address.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';

export const TASKS_FILE = 'tasks.c';

export interface TaskList {
  name: string;
  /** The state of a task that is on it. */
  state: 'READY' | 'BLOCKED' | 'SUSPENDED' | 'INACTIVE';
  list: TypedObject;
}

export interface Shapes {
  memory: TypedMemory;
  /** Each core's pointer to the task that it runs. */
  current: TypedObject[];
  lists: TaskList[];
  priorities: number;
  taskAt: (address: Address) => TypedObject;
  /** The offsets of a control block's two list items. */
  stateItem: number;
  eventItem: number;
  /** Offsets within a list item. */
  next: number;
  previous: number;
  owner: number;
  container: number;
}

const OTHER_LISTS: [string, TaskList['state']][] = [
  ['xDelayedTaskList1', 'BLOCKED'],
  ['xDelayedTaskList2', 'BLOCKED'],
  ['xSuspendedTaskList', 'SUSPENDED'],
  ['xTasksWaitingTermination', 'INACTIVE'],
];

export const offsetIn = (outer: TypedObject, ...paths: string[]): number =>
  (outer.member(...paths)?.address ?? NaN) - outer.address;

/** Undefined unless the firmware has FreeRTOS, and describes its types. */
export function readShapes(memory: TypedMemory): Shapes | undefined {
  const global = (name: string): TypedObject | undefined => memory.global(name, TASKS_FILE);
  const ready = global('pxReadyTasksLists')?.elements();
  const current = ready && (global('pxCurrentTCB') ?? global('pxCurrentTCBs'))?.elements();
  const task = current?.[0]?.target(current[0].address);
  const item = task?.member('xStateListItem');
  if (!ready || !current || !task || !item) return undefined;
  const offsets = {
    stateItem: offsetIn(task, 'xStateListItem'),
    eventItem: offsetIn(task, 'xEventListItem'),
    next: offsetIn(item, 'pxNext'),
    previous: offsetIn(item, 'pxPrevious'),
    owner: offsetIn(item, 'pvOwner'),
    container: offsetIn(item, 'pvContainer', 'pxContainer'),
  };
  if (Object.values(offsets).some(Number.isNaN)) return undefined;
  const lists = [
    ...ready.map((list, i): TaskList => ({
      name: `pxReadyTasksLists[${i}]`,
      state: 'READY',
      list,
    })),
    ...OTHER_LISTS.flatMap(([name, state]) => {
      const list = global(name);
      return list ? [{ name, state, list }] : [];
    }),
  ];
  const taskAt = (address: Address): TypedObject => task.movedTo(address);
  return { memory, current, lists, priorities: ready.length, taskAt, ...offsets };
}
