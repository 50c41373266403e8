// Who was running when the snapshot was taken, and on which stack.
import type { Address } from '../../base/address.ts';
import type { CpuState } from '../snapshot/cpu-state.ts';
import type { Thread } from '../snapshot/schema.ts';
import {
  PSR_EXCEPTION,
  returnsToProcessStack,
  returnsToThreadMode,
} from '../unwind/exception-frame.ts';
import { findActiveThread, isHandler, isRunning } from './threads.ts';

/** Further below a stack than this, a pointer that nothing ties to it is on another stack. */
const NEAR_LIMIT_BYTES = 1024;

export interface Scene {
  /** The thread on whose stack the crash happened, and its stack pointer at that moment. */
  faulting?: Thread;
  faultSp?: Address;
  /** The thread that a faulting handler had interrupted. */
  interrupted?: Thread;
}

export function findScene(threads: Thread[], cpu: CpuState | null): Scene {
  const active = findActiveThread(threads);
  const onCpu = threads.filter((thread) => thread === active || isRunning(thread));
  const faultSp = (cpu && stackPointerAtFault(cpu, active)) ?? active?.stackPointer;
  const faulting =
    onCpu.find((thread) => thread.stackPointer === faultSp) ??
    onCpu.find((thread) => holds(thread, faultSp, 0)) ??
    (active && (!cpu || mayHaveRun(active, cpu, faultSp)) ? active : undefined);
  // RISC-V has no handler mode, but its handlers have a stack of their own.
  const inHandler =
    (cpu !== null && isInHandler(cpu)) ||
    (faulting ? isHandler(faulting) : cpu?.family === 'riscv');
  const interrupted = inHandler ? onCpu.find((thread) => thread !== faulting) : undefined;
  return { faulting, faultSp, interrupted };
}

function holds(thread: Thread, sp: Address | undefined, margin: number): boolean {
  const { stackStartPointer: start = 0, stackEndPointer: end = Infinity } = thread;
  return sp !== undefined && sp <= start && sp >= end - margin;
}

/** For a thread whose own stack pointer is stale or absent. */
function mayHaveRun(thread: Thread, cpu: CpuState, sp: Address | undefined): boolean {
  if (isHandler(thread)) return true;
  if (isInHandler(cpu)) return false;
  const hasBounds = thread.stackStartPointer !== undefined && thread.stackEndPointer !== undefined;
  return (
    !hasBounds ||
    sp === undefined ||
    sp === cpu.registers['psp'] ||
    holds(thread, sp, NEAR_LIMIT_BYTES)
  );
}

function isInHandler({ family, registers }: CpuState): boolean {
  const { exc_return: excReturn, psr = 0 } = registers;
  if (family !== 'arm') return false;
  return excReturn === undefined ? (psr & PSR_EXCEPTION) !== 0 : !returnsToThreadMode(excReturn);
}

/** False also where the registers do not say. */
export function isInThreadMode(cpu: CpuState): boolean {
  const { exc_return: excReturn, psr } = cpu.registers;
  return (excReturn ?? psr) !== undefined && !isInHandler(cpu);
}

function stackPointerAtFault(cpu: CpuState, active: Thread | undefined): Address | undefined {
  const { sp, msp, psp, exc_return: excReturn } = cpu.registers;
  if (cpu.family === 'riscv') return sp;
  if (excReturn !== undefined) return returnsToProcessStack(excReturn) ? psp : msp;
  const isOnMain = isInHandler(cpu) || !psp || (msp !== undefined && active?.stackPointer === msp);
  return isOnMain ? msp : psp;
}
