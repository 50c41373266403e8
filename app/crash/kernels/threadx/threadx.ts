// The threads of ThreadX 6, from its control blocks.
import { hex, type Address } from '../../../base/address.ts';
import { decodeUtf8, encodeUtf8 } from '../../../base/bytes.ts';
import type { CapturedThread } from '../../model/crash.ts';
import type { Wait } from '../../model/kernel-state.ts';
import { MAX_OVERFLOW_BYTES } from '../../model/threads.ts';
import type { Kernel, KernelThreads } from '../kernel.ts';
import { measurePeaks } from '../stack-fill.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';
import { kindWaitedOn, readName, ThreadxObjects } from './objects.ts';
import { portOf } from './ports.ts';
import { fieldOf, findBlocks, findDamage } from './threads.ts';

const STACK_FILL = 0xef;
/** The first four states. In any other, the thread waits. */
const STATES = ['READY', 'INACTIVE', 'INACTIVE', 'SUSPENDED'];
const SLEEPING = 4;
const PRIORITY_CHANGE = 14;
const WAIT_FOREVER = 0xffffffff;
/** The system state counts nested interrupts, but has this value or the next during start-up. */
const INITIALIZING = 0xf0f0f0f0;

export const THREADX: Kernel = {
  read(typed) {
    const global = (name: string): TypedObject | undefined =>
      typed.global(`_tx_thread_${name}`, 'tx_thread_initialize.c');
    const head = global('created_ptr');
    if (head?.number() === undefined) return undefined;
    const objects = new ThreadxObjects(typed);
    const nameOf = (block: TypedObject): Uint8Array => {
      const variable = (): string | null =>
        objects.names.variableAt(block.address, block.type.size ?? 0);
      return (
        readName(typed, fieldOf(block, 'name')) ?? encodeUtf8(variable() ?? hex(block.address, 8))
      );
    };
    const { blocks, problems } = findBlocks(typed, head, (block) => decodeUtf8(nameOf(block)));
    const [current, depths, systemStacks] = ['current_ptr', 'system_state', 'system_stack_ptr'].map(
      (name) =>
        global(name)
          ?.elements()
          .map((one) => one.number()) ?? [],
    );
    const port = portOf(typed);
    const readTicks = timerReader(typed);

    const threads = blocks.map((block): CapturedThread => {
      const known = { id: BigInt(block.address), name: nameOf(block) };
      const damage = findDamage(block);
      if (damage) return { ...known, state: 'CORRUPT', damage };
      const core = current!.indexOf(block.address);
      const thread = {
        ...known,
        ...readStack(block),
        priority: fieldOf(block, 'priority'),
        savedAs: port && [port.layout],
      };
      if (core < 0) return { ...thread, ...readState(block, objects, readTicks(block)) };
      const depth = depths![core] ?? 0;
      const isInterrupted = depth > 0 && depth < INITIALIZING;
      const registers = isInterrupted
        ? port?.readInterrupted?.(thread.stackPointer ?? 0)
        : undefined;
      const handlerBase = registers && systemStacks![core];
      const stackPointer = registers && thread.stackPointer;
      return {
        ...thread,
        state: 'RUNNING',
        registers,
        handlerBase,
        stackPointer,
        guessFrom: thread.stackPointer,
      };
    });
    measurePeaks(threads, typed.memory, STACK_FILL);
    // The trap handler takes faults too, and then what it saved are the registers of the fault.
    const completeRegisters: KernelThreads['completeRegisters'] = (known) => {
      const { pc, ...saved } =
        threads.find(({ registers }) => registers && registers['pc'] === known['mepc'])
          ?.registers ?? {};
      return pc === undefined || known['pc'] !== undefined ? undefined : { ...known, ...saved };
    };
    return { name: 'ThreadX', threads, objects: objects.all(), problems, completeRegisters };
  },
};

function readStack(
  block: TypedObject,
): Pick<CapturedThread, 'stackLimit' | 'stackStart' | 'stackPointer' | 'damage'> {
  const bounds = {
    stackLimit: fieldOf(block, 'stack_start')!,
    stackStart: fieldOf(block, 'stack_end')! + 1,
  };
  const sp = fieldOf(block, 'stack_ptr') ?? 0;
  if (sp && sp <= bounds.stackStart && sp >= bounds.stackLimit - MAX_OVERFLOW_BYTES)
    return { ...bounds, stackPointer: sp };
  return { ...bounds, damage: `Its saved stack pointer, ${hex(sp, 8)}, is far from its stack.` };
}

function readState(
  block: TypedObject,
  objects: ThreadxObjects,
  ticksLeft: Wait['ticksLeft'],
): Pick<CapturedThread, 'state' | 'waitsOn'> {
  const state = fieldOf(block, 'state')!;
  const plain = STATES[state === PRIORITY_CHANGE ? 0 : state];
  if (plain) return { state: plain };
  if (state === SLEEPING) return { state: 'BLOCKED', waitsOn: { kind: 'delay', ticksLeft } };
  // The other states are those of drivers, FileX and NetX.
  const kind = kindWaitedOn(state) ?? 'other';
  const object = objects.at(state, fieldOf(block, 'suspend_control_block') ?? 0);
  // Senders wait only on a full queue, and receivers only on an empty one.
  const isSending = kind === 'queue' && Boolean(object?.count);
  return { state: 'BLOCKED', waitsOn: { kind, object, isSending, ticksLeft } };
}

/** Timers wait on a wheel of lists. One that is further off than a turn is put back on it. */
function timerReader(typed: TypedMemory): (block: TypedObject) => Wait['ticksLeft'] {
  const { wordSize } = typed.memory;
  const [start, end, now] = ['list_start', 'list_end', 'current_ptr'].map((name) => {
    const symbol = typed.symbol(`_tx_timer_${name}`);
    return (symbol && typed.memory.word(symbol.value)) ?? NaN;
  }) as [Address, Address, Address];
  const turn = (end - start) / wordSize;
  const isOnWheel = (slot: Address): boolean =>
    slot >= start && slot < end && (slot - start) % wordSize === 0;
  return (block) => {
    const remaining = fieldOf(block, 'timer.tx_timer_internal_remaining_ticks');
    const slot = fieldOf(block, 'timer.tx_timer_internal_list_head');
    if (remaining === WAIT_FOREVER) return null;
    if (!remaining || !slot || !isOnWheel(slot) || !isOnWheel(now)) return undefined;
    return (((slot - now) / wordSize + turn) % turn) + 1 + Math.max(0, remaining - turn);
  };
}
