// A fault as firmware prints it, or a register list as a debugger does. There is no standard, so one
// reader takes them all: pairs.ts finds registers and rows.ts stack dumps in any spelling, and
// printers.ts adds what some printers say in words.
import type { CrashContent } from '../../model/crash.ts';
import type { PrintedFormat } from '../format.ts';
import { crashOf } from './crash.ts';
import { findFaults, MAX_FAULT_LINES, SIGN } from './find-faults.ts';
import { readFault } from './read-fault.ts';

export const FAULT_TEXT: PrintedFormat = {
  id: 'fault-text',
  title: 'Printed fault',
  sign: SIGN,
  find: findFaults,
  read: (lines) => crashOf(readFault(lines)),
};

/**
 * Reads lines that the user says are registers, so that even `psp` alone is enough. Of several whole
 * lists it reads the last. Undefined if the lines name no register.
 */
export function readRegisterList(lines: string[]): CrashContent | undefined {
  const spans = findFaults(lines);
  const own = lines.slice(spans.length > 1 ? spans.at(-1)!.first : 0).slice(-MAX_FAULT_LINES);
  const fault = readFault(own);
  return fault.cores[0]!.pairs.length > 0 ? crashOf(fault) : undefined;
}
