// What a line says in words, beside any registers that it holds.
import type { Address } from '../../../base/address.ts';
import type { StatedFault } from '../../model/crash.ts';

const DEBUGGERS = ['GDB', 'J-Link', 'OpenOCD', 'pyOCD'] as const;

export type Printer =
  | 'Zephyr'
  | 'ESP-IDF'
  | 'Mbed OS'
  | 'NuttX'
  | 'CmBacktrace'
  | 'cortex-m-rt'
  | (typeof DEBUGGERS)[number];

export const isDebugger = (printer: Printer | null | undefined): boolean =>
  DEBUGGERS.some((one) => one === printer);

export interface Remark {
  /** The printer that the line gives away. */
  printer?: Printer;
  /** Such words are common, so they count only inside a fault of this printer, or of any. */
  within?: Printer | 'any';
  /** `opens` begins a fault, and `ends` follows one. */
  role?: 'opens' | 'ends';
  /** Whether the line makes a crash of even the few values near it. */
  isSure?: boolean;
  /** Whether the line is searched for registers too. One that counts only `within` always is. */
  hasRegisters?: boolean;

  reason?: string;
  /** More of the reason, if that was given just before. */
  detail?: string;
  /** The number of Zephyr's fatal error. */
  zephyrReason?: number;
  /** Flags of a Cortex-M's CFSR. */
  flags?: string[];
  stated?: StatedFault;
  /** The printer raised the trap itself, or put a number of its own in the cause register. */
  hasFalseCause?: boolean;

  threadName?: string;
  /** The task that a core was running, with the core named as in `section`. */
  taskOfCore?: [core: string, task: string];
  threadId?: Address;
  isInInterrupt?: boolean;
  /** The low end of a stack, and its size in bytes. They may be on different lines. */
  stackLimit?: Address;
  stackSize?: number;
  /** What follows is of this core or task. The first one that is named is the one that crashed. */
  section?: string;
  /** A part of the device's own backtrace, and the stack pointer of its first frame. */
  trace?: Address[];
  traceSp?: Address;
  /** The address is the link register's, which the next one repeats if the function saved it. */
  isLinkRegister?: boolean;

  project?: string;
  version?: string;
  elfDigest?: string;
  problem?: string;
}

export const countsFor = (remark: Remark, printer: Printer | null | undefined): boolean =>
  remark.within === undefined || remark.within === 'any' || remark.within === printer;
