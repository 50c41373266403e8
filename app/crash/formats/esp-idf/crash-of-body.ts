// Makes threads of a dump's tasks, and finds the registers and the cause of the crash.
//
// After a crash in an interrupt handler, the crashed task is listed with the interrupt stack in
// place of its own, which follows as a plain segment. They become two threads here.
import { hex, type Address } from '../../../base/address.ts';
import { decodeUtf8, encodeUtf8 } from '../../../base/bytes.ts';
import type { NamedRegisters } from '../../../firmware/processors/processor.ts';
import { crashOfCore } from '../../model/blank.ts';
import type {
  CapturedRange,
  CapturedThread,
  CrashContent,
  MemoryPiece,
} from '../../model/crash.ts';
import { CrashMemory } from '../../model/memory.ts';
import type { DumpBody, DumpedTask } from './bodies.ts';
import { nameIn, readControlBlock } from './control-block.ts';
import { chipName } from './header.ts';
import { faultOfPanic, findPanicText, pseudoCauseOf } from './panic.ts';
import { readTaskRegisters, type TaskRegisters } from './registers.ts';

const NO_CAUSE = 0xffff;
const CAUSE_REGISTERS = ['exccause', 'excvaddr', 'mcause', 'mtval', 'mstatus', 'mtvec'];
const HOW_TO_CAPTURE = {
  memory:
    'For global variables and the heap, set CONFIG_ESP_COREDUMP_CAPTURE_DRAM, or mark single variables with COREDUMP_DRAM_ATTR.',
};

/** In place of a stack whose pointer is corrupt, the device writes an empty frame here. Only the ESP32-S31 has RAM above. */
const isStandIn = (address = 0): boolean => address >= 0x20000000 && address < 0x2f000000;

const endOf = ({ address, bytes }: MemoryPiece): Address => address + bytes.length;

const withoutCause = (registers: NamedRegisters): NamedRegisters =>
  Object.fromEntries(Object.entries(registers).filter(([name]) => !CAUSE_REGISTERS.includes(name)));

class Tasks {
  readonly threads: CapturedThread[] = [];
  readonly problems: string[] = [];
  readonly ranges: CapturedRange[];
  readonly memory: CrashMemory;
  crashed?: TaskRegisters & { stackLimit?: Address };
  private readonly rangesAt: Map<Address, CapturedRange>;

  constructor(private readonly body: DumpBody) {
    this.ranges = body.memory
      .filter(({ address, bytes }) => bytes.length > 0 && !isStandIn(address))
      .map((piece) => ({ ...piece, kind: 'region' }));
    this.rangesAt = new Map(this.ranges.map((range) => [range.address, range]));
    this.memory = new CrashMemory(this.ranges, null);
    const crashed = body.tasks.find(({ tcb }) => tcb === body.crashedTcb);
    for (const task of body.tasks) this.add(task, task === crashed);
  }

  private add(task: DumpedTask, hasCrashed: boolean): void {
    const { family, isInInterrupt } = this.body;
    const block = readControlBlock(this.memory, task.tcb);
    const name = block.name ?? (task.name && nameIn(task.name));
    const title = name?.length ? `"${decodeUtf8(name)}"` : `at ${hex(task.tcb, 8)}`;
    const tcb = this.rangesAt.get(task.tcb);
    if (tcb) tcb.name = encodeUtf8(`the control block of task ${title}`);
    const thread: CapturedThread = {
      name,
      id: BigInt(task.tcb),
      state: hasCrashed ? 'RUNNING' : 'UNKNOWN',
      stackStart: block.stackStart,
      stackLimit: block.stackLimit,
    };
    if (isStandIn(task.stack?.address) || isStandIn(task.registerSet?.[0])) {
      this.problems.push(`The stack of task ${title} is corrupt, so the device did not save it.`);
      this.threads.push(thread);
      return;
    }

    // Without a note to confirm it, a frame at the crashed task's stale pointer would be believed.
    const places = [task.stack?.address, hasCrashed ? undefined : block.savedAt];
    const own = readTaskRegisters(family, this.memory, task.registerSet, places);
    const { stackStart = Infinity, stackLimit = 0, savedAt } = block;
    const isElsewhere = own !== undefined && (own.sp > stackStart || own.sp < stackLimit);
    const hasTwoStacks = savedAt !== own?.savedAt && this.rangesAt.has(savedAt ?? -1);
    if (hasCrashed && (isInInterrupt ?? (isElsewhere && hasTwoStacks))) {
      const handler = { name: encodeUtf8('Interrupt stack'), state: 'INTERRUPT_HANDLER' };
      this.addCrashed(handler, own, task.stackEnd);
      this.addThread(thread, readTaskRegisters(family, this.memory, undefined, [savedAt]));
    } else if (hasCrashed) this.addCrashed(thread, own, task.stackEnd);
    else this.addThread(thread, own, task.stackEnd);
  }

  private addCrashed(thread: CapturedThread, saved?: TaskRegisters, stackEnd?: Address): void {
    this.crashed = saved && { ...saved, stackLimit: thread.stackLimit };
    const added = this.addThread({ ...thread, isActive: true }, saved, stackEnd);
    // The frame below this was pushed by the panic handler, not by the code that crashed.
    added.stackPointer = saved?.sp;
  }

  private addThread(
    thread: CapturedThread,
    saved?: TaskRegisters,
    stackEnd?: Address,
  ): CapturedThread {
    const stack = this.rangesAt.get(saved?.savedAt ?? -1);
    if (stack) Object.assign(stack, { kind: 'stack', name: thread.name });
    const added = {
      ...thread,
      registers: saved && withoutCause(saved.registers),
      stackPointer: saved?.savedAt ?? saved?.sp,
      stackStart: stackEnd ?? thread.stackStart ?? (stack && endOf(stack)),
      stackCaptured: stack?.bytes.length,
    };
    this.threads.push(added);
    return added;
  }
}

export function crashOfBody(body: DumpBody, problems: string[]): CrashContent {
  const { family, panicText, exceptionRegisters, elfDigest } = body;
  const { threads, ranges, memory, crashed, problems: ofTasks } = new Tasks(body);
  const noted = exceptionRegisters?.['exccause'] === NO_CAUSE ? {} : exceptionRegisters;
  let registers = crashed ? { ...crashed.registers, ...noted } : {};
  // The task watchdog dumps a task as an ordinary interrupt saved it, so no cause was stored.
  if (panicText?.startsWith('Task watchdog') || registers['exccause'] === NO_CAUSE)
    registers = withoutCause(registers);
  const text = panicText ?? pseudoCauseOf(registers) ?? findPanicText(memory, registers);
  const stackRoom = crashed?.stackLimit === undefined ? undefined : crashed.sp - crashed.stackLimit;
  const statedFault = faultOfPanic(text, registers, stackRoom);
  // The cause registers then only show how the firmware stopped itself.
  if (statedFault) registers = withoutCause(registers);
  const cpu = { family, registers: crashed ? registers : null, statedFault };
  const known = {
    build: { architecture: chipName(body.chip), elfDigest },
    reason: text === undefined ? undefined : encodeUtf8(text.replace(/\s+/g, ' ').trim()),
    threads,
    memory: ranges,
    howToCapture: HOW_TO_CAPTURE,
  };
  return crashOfCore(cpu, known, [...problems, ...ofTasks]);
}
