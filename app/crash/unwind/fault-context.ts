// Who was running when the snapshot was taken, and on which stack.
import type { Address } from '../../base/address.ts';
import type { CpuState, Processor } from '../../firmware/processors/processor.ts';
import type { CapturedThread } from '../model/crash.ts';
import { findActiveThread, isHandler, isRunning } from '../model/threads.ts';

/** Further below a stack than this, a pointer that nothing ties to it is on another stack. */
export const NEAR_LIMIT_BYTES = 1024;

export interface FaultContext {
  /** The thread on whose stack the crash happened, and its stack pointer at that moment. */
  faulting?: CapturedThread;
  faultSp?: Address;
  /** The thread that a faulting handler had interrupted. */
  interrupted?: CapturedThread;
}

export function findFaultContext(
  threads: CapturedThread[],
  processor: Processor | null,
  cpu: CpuState | null,
): FaultContext {
  const active = findActiveThread(threads);
  const others = threads.filter((thread) => thread !== active && isRunning(thread));
  const onCpu = active ? [active, ...others] : others;
  const faultSp = cpu?.stackPointer(active?.stackPointer) ?? active?.stackPointer;
  // The surest sign is an equal stack pointer, then one within the stack, then the thread's own claim.
  const faulting =
    onCpu.find((thread) => thread.stackPointer === faultSp) ??
    onCpu.find((thread) => holds(thread, faultSp, 0)) ??
    (active && (!cpu || mayHaveRun(active, cpu, faultSp)) ? active : undefined);
  // Where the processor has no handler mode, code on none of the threads' stacks is a handler.
  const inHandler =
    cpu?.mode === 'handler' ||
    (faulting ? isHandler(faulting) : cpu !== null && !processor?.exceptions);
  const interrupted = inHandler ? onCpu.find((thread) => thread !== faulting) : undefined;
  return { faulting, faultSp, interrupted };
}

function holds(thread: CapturedThread, sp: Address | undefined, margin: number): boolean {
  const { stackStart: start = 0, stackLimit: end = Infinity } = thread;
  return sp !== undefined && sp <= start && sp >= end - margin;
}

/** For a thread whose own stack pointer is stale or absent. */
function mayHaveRun(thread: CapturedThread, cpu: CpuState, sp: Address | undefined): boolean {
  if (isHandler(thread)) return true;
  if (cpu.mode === 'handler' || thread.handlerBase !== undefined) return false;
  const hasBounds = thread.stackStart !== undefined && thread.stackLimit !== undefined;
  return (
    !hasBounds || sp === undefined || sp === cpu.threadSp || holds(thread, sp, NEAR_LIMIT_BYTES)
  );
}
