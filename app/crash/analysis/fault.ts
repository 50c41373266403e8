// What the status registers say happened.
import type { Address } from '../../base/address.ts';
import type { CpuState } from '../snapshot/cpu-state.ts';

const CFSR_BITS: [bit: number, name: string, meaning: string][] = [
  [0, 'IACCVIOL', 'the core fetched from an address that may not be executed'],
  [1, 'DACCVIOL', 'the MPU denied a load or store'],
  [3, 'MUNSTKERR', 'the MPU denied reading an exception frame back'],
  [4, 'MSTKERR', 'the MPU denied pushing an exception frame'],
  [5, 'MLSPERR', 'the MPU denied a deferred save of floating-point registers'],
  [7, 'MMARVALID', 'MMFAR holds the denied address'],
  [8, 'IBUSERR', 'the bus failed an instruction fetch'],
  [9, 'PRECISERR', 'the bus failed a load or store of the instruction at pc'],
  [10, 'IMPRECISERR', 'the bus failed a store some time before pc'],
  [11, 'UNSTKERR', 'the bus failed while an exception frame was read back'],
  [12, 'STKERR', 'the bus failed while an exception frame was pushed'],
  [13, 'LSPERR', 'the bus failed a deferred save of floating-point registers'],
  [15, 'BFARVALID', 'BFAR holds the failed address'],
  [16, 'UNDEFINSTR', 'the instruction at pc is undefined, as a trap is'],
  [17, 'INVSTATE', 'the core left Thumb state, as after a branch to an even address'],
  [18, 'INVPC', 'an exception return was invalid'],
  [19, 'NOCP', 'the FPU or another coprocessor is absent or switched off'],
  [20, 'STKOF', 'the stack pointer passed its limit register'],
  [24, 'UNALIGNED', 'a load or store was not aligned'],
  [25, 'DIVBYZERO', 'an integer was divided by zero'],
];

const ARM_EXCEPTIONS: Partial<Record<number, string>> = {
  1: 'Reset',
  2: 'NMI',
  3: 'HardFault',
  4: 'MemManage',
  5: 'BusFault',
  6: 'UsageFault',
  7: 'SecureFault',
  11: 'SVCall',
  12: 'DebugMonitor',
  14: 'PendSV',
  15: 'SysTick',
};

export type Cause =
  | 'fetch'
  | 'access'
  | 'imprecise'
  | 'unaligned'
  | 'divide'
  | 'instruction'
  | 'breakpoint'
  | 'stacking'
  | 'exception-return'
  | 'coprocessor'
  /** An interrupt or system call took the snapshot; nothing faulted. */
  | 'interrupt'
  | 'unknown';

const ARM_CAUSES: [Cause, ...flags: string[]][] = [
  ['fetch', 'IACCVIOL', 'IBUSERR', 'INVSTATE'],
  ['access', 'DACCVIOL', 'PRECISERR'],
  ['unaligned', 'UNALIGNED'],
  ['divide', 'DIVBYZERO'],
  ['instruction', 'UNDEFINSTR'],
  ['coprocessor', 'NOCP'],
  ['stacking', 'STKOF', 'MSTKERR', 'STKERR', 'MLSPERR', 'LSPERR'],
  ['exception-return', 'INVPC', 'MUNSTKERR', 'UNSTKERR'],
  ['imprecise', 'IMPRECISERR'],
];

const RISCV_CAUSES: Partial<Record<number, [Cause, string]>> = {
  0: ['fetch', 'misaligned instruction fetch'],
  1: ['fetch', 'instruction access fault'],
  2: ['instruction', 'illegal instruction'],
  3: ['breakpoint', 'breakpoint'],
  4: ['unaligned', 'misaligned load'],
  5: ['access', 'load access fault'],
  6: ['unaligned', 'misaligned store'],
  7: ['access', 'store access fault'],
  8: ['interrupt', 'environment call from user mode'],
  9: ['interrupt', 'environment call from supervisor mode'],
  11: ['interrupt', 'environment call from machine mode'],
  12: ['fetch', 'instruction page fault'],
  13: ['access', 'load page fault'],
  15: ['access', 'store page fault'],
};

export interface Fault {
  cause: Cause;
  /** The exception that was taken, such as `BusFault`. */
  exception: string | null;
  flags: string[];
  address: Address | null;
  /** Whether the core could not push its exception frame, or passed a stack limit register. */
  failedStacking: boolean;
  evidence: string[];
}

export function armExceptionName(number: number): string {
  return ARM_EXCEPTIONS[number] ?? (number >= 16 ? `IRQ ${number - 16}` : `exception ${number}`);
}

export function cfsrFlags(cfsr: number): string[] {
  return CFSR_BITS.filter(([bit]) => cfsr & (1 << bit)).map(([, name]) => name);
}

export function riscvCause(mcause: number): [Cause, string] {
  // Cores with the CLIC keep other state in the bits between.
  const code = mcause & 0xfff;
  if (mcause >>> 31) return ['interrupt', `interrupt ${code}`];
  return RISCV_CAUSES[code] ?? ['unknown', `exception ${code}`];
}

export function readFault({ family, registers }: CpuState): Fault {
  return family === 'arm' ? readArmFault(registers) : readRiscvFault(registers);
}

function readArmFault({ cfsr = 0, hfsr = 0, icsr = 0, bfar, mmfar }: CpuState['registers']): Fault {
  const flags = cfsrFlags(cfsr);
  const has = (...names: string[]): boolean => names.some((name) => flags.includes(name));
  const number = icsr & 0x1ff;
  const isInterrupt = number === 2 || number === 11 || number > 12;
  const isDebugEvent = hfsr >>> 31 === 1 || number === 12;
  const otherwise: Cause = isDebugEvent ? 'breakpoint' : isInterrupt ? 'interrupt' : 'unknown';

  const evidence = CFSR_BITS.filter(([, name]) => has(name)).map(
    ([, name, meaning]) => `${name}: ${meaning}.`,
  );
  if (hfsr & 2) evidence.push('VECTTBL: the vector table could not be read.');
  if (hfsr & (1 << 30)) evidence.push('FORCED: the fault was escalated to a HardFault.');
  if (hfsr >>> 31) evidence.push('DEBUGEVT: a breakpoint was reached with no debugger attached.');
  return {
    cause: ARM_CAUSES.find(([, ...names]) => has(...names))?.[0] ?? otherwise,
    exception: number === 0 ? null : armExceptionName(number),
    flags,
    address:
      (has('BFARVALID') ? bfar : undefined) ?? (has('MMARVALID') ? mmfar : undefined) ?? null,
    failedStacking: has('STKOF', 'MSTKERR', 'STKERR'),
    evidence,
  };
}

function readRiscvFault({ mcause, mtval }: CpuState['registers']): Fault {
  const [cause, exception] =
    mcause === undefined ? (['unknown', null] as const) : riscvCause(mcause);
  const hasAddress = cause === 'fetch' || cause === 'access' || cause === 'unaligned';
  const evidence = exception === null ? [] : [`mcause: ${exception}.`];
  return {
    cause,
    exception,
    flags: [],
    address: (hasAddress ? mtval : null) ?? null,
    failedStacking: false,
    evidence,
  };
}
