// FreeRTOS 10 and 11, with one core or several, and ESP-IDF's fork of it.
import type { Address } from '../../../base/address.ts';
import type { AddressRange } from '../../../firmware/elf/range-index.ts';
import type { CapturedThread } from '../../model/crash.ts';
import type { Kernel, KernelThreads } from '../kernel.ts';
import { ObjectNames } from '../object-names.ts';
import { measurePeaks } from '../stack-fill.ts';
import type { TypedMemory } from '../typed-memory.ts';
import { layoutsOfPort, trappedRegisters } from './ports.ts';
import { readShapes, TASKS_FILE, type Shapes } from './shapes.ts';
import { STACK_FILL, StackEnds } from './stacks.ts';
import { TaskLists } from './task-lists.ts';
import { readTask, titleOfTask } from './tasks.ts';
import { Waits } from './waits.ts';

const OWN_NAMES = /ucHeap|xQueueRegistry|xKernelObjectPool/;
/** What the Cortex-M ports have in `uxCriticalNesting` until they start the first task. */
const BEFORE_FIRST_TASK = 0xaaaaaaaa;
/** The port knows only where the stack of `main` begins. */
const LIKELY_MAIN_STACK_BYTES = 2048;
const MISPLACED =
  "The ELF is probably another build's: FreeRTOS's task lists are in RAM, but not where it has them. No task was read from them.";

function read(memory: TypedMemory): KernelThreads | undefined {
  const shapes = readShapes(memory);
  if (!shapes) return undefined;
  const lists = new TaskLists(shapes, (task) => titleOfTask(shapes, task));
  const { tasks, overwritten } = lists;
  if (lists.isMisplaced)
    return { name: 'FreeRTOS', threads: [], objects: [], problems: [MISPLACED] };
  if (tasks.size + overwritten.size === 0) return undefined;

  const names = new ObjectNames(memory, OWN_NAMES);
  const ends = new StackEnds(memory, names, [...tasks.keys()].map(shapes.taskAt));
  const waits = new Waits(shapes, tasks);
  const running = runningTasks(shapes);
  // Another core may be running any task that looks ready.
  const isUnsure = running.length > 1 && running.includes(undefined);
  const threads = [...tasks].map(([address, list]): CapturedThread => {
    const waitsOn = waits.waits.get(address);
    const listed = waits.woken.has(address) ? 'READY' : waitsOn ? 'BLOCKED' : list?.state;
    const known = listed === 'READY' && isUnsure ? undefined : listed;
    const state = running.includes(address) ? 'RUNNING' : (known ?? 'UNKNOWN');
    return {
      ...readTask(shapes, ends, address, state === 'RUNNING'),
      state,
      waitsOn: state === 'BLOCKED' ? waitsOn : undefined,
    };
  });
  threads.sort((a, b) => Number(a.id! - b.id!));
  measurePeaks(threads, memory.memory, STACK_FILL);

  const savedAt = threads.flatMap(({ state, stackPointer, registers }) =>
    state === 'RUNNING' || registers ? [] : (stackPointer ?? []),
  );
  const savedAs = layoutsOfPort(memory, shapes.taskAt(0), savedAt);
  const damage = threads.flatMap(({ id, damage: text }) =>
    text
      ? text.replace(
          'Its control block',
          () => `The control block of ${titleOfTask(shapes, Number(id))}`,
        )
      : [],
  );
  return {
    name: 'FreeRTOS',
    threads: [
      ...threads.map((thread) => ({ ...thread, savedAs })),
      ...[...overwritten].map((address) => ({
        id: BigInt(address),
        state: running.includes(address) ? 'RUNNING' : 'CORRUPT',
        damage: 'Its control block has been overwritten.',
      })),
    ],
    objects: waits.nameObjects(names),
    problems: [...lists.problems, ...damage],
    handlerStacks: handlerStacksOf(memory),
    completeRegisters: (known) => trappedRegisters(memory, savedAs, threads, known),
  };
}

/** For each core. The pointer already names a task before the scheduler starts. */
function runningTasks({ memory, current }: Shapes): (Address | undefined)[] {
  const isStarted =
    memory.global('xSchedulerRunning', TASKS_FILE)?.number() !== 0 &&
    memory.global('uxCriticalNesting', 'port.c')?.number() !== BEFORE_FIRST_TASK;
  const hasTicked = Boolean(memory.global('xTickCount', TASKS_FILE)?.number());
  return isStarted || hasTicked ? current.map((pointer) => pointer.number()) : [];
}

/** The RISC-V port has an array for them, or else takes over the stack of `main`. */
function handlerStacksOf(memory: TypedMemory): AddressRange[] {
  const array = memory.symbol('xISRStack') ?? memory.symbol('xIsrStack');
  if (array) return [{ start: array.value, end: array.value + array.size }];
  const end = memory.global('xISRStackTop', 'port.c')?.number();
  return end ? [{ start: end - LIKELY_MAIN_STACK_BYTES, end }] : [];
}

export const FREERTOS: Kernel = { read };
