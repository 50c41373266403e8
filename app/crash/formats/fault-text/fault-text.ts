// A fault as firmware prints it, or a register list as a debugger does. There is no standard, so one
// reader takes them all: pairs.ts finds registers and rows.ts stack dumps in any spelling, and
// printers.ts adds what some printers say in words.
import { encodeUtf8 } from '../../../base/bytes.ts';
import { ASSUMED_PROCESSOR } from '../../../firmware/processors/list.ts';
import type { CpuFamily } from '../../../firmware/processors/processor.ts';
import { crashOfCore } from '../../model/blank.ts';
import type { CapturedCpu, CrashContent } from '../../model/crash.ts';
import type { PrintedFormat } from '../format.ts';
import { findFaults, MAX_FAULT_LINES, SIGN } from './find-faults.ts';
import { readCoreState, readFault, type PrintedCore, type PrintedFault } from './read-fault.ts';

function crashOf(fault: PrintedFault, core: PrintedCore): CrashContent {
  const stateAs = (family: CpuFamily | null) =>
    readCoreState(fault.printer, core, family ?? ASSUMED_PROCESSOR.family);
  const state = stateAs(fault.family);
  const readCpu = (elfFamily: CpuFamily | null): CapturedCpu => {
    const family = fault.family ?? elfFamily ?? ASSUMED_PROCESSOR.family;
    const { registers, isHalted } = fault.family ? state : stateAs(family);
    const values = [...registers].map(([name, { value }]) => [name, value] as const);
    return { family, registers: Object.fromEntries(values), isHalted };
  };
  const reason = core.remarks.find((remark) => remark.reason)?.reason;
  return crashOfCore(
    readCpu(null),
    {
      readCpu,
      build: { family: fault.family },
      reason: reason === undefined ? undefined : encodeUtf8(reason),
      memory: state.memory.map((piece) => ({ ...piece, kind: 'stack' })),
    },
    [...fault.problems, ...state.problems],
  );
}

function read(lines: string[]): CrashContent {
  const fault = readFault(lines);
  return crashOf(fault, fault.cores[0]!);
}

export const FAULT_TEXT: PrintedFormat = {
  id: 'fault-text',
  title: 'Printed fault',
  sign: SIGN,
  find: findFaults,
  read,
};

/**
 * Reads lines that the user says are registers, so that even `psp` alone is enough. Of several whole
 * lists it reads the last. Undefined if the lines name no register.
 */
export function readRegisterList(lines: string[]): CrashContent | undefined {
  const spans = findFaults(lines);
  const own = lines.slice(spans.length > 1 ? spans.at(-1)!.first : 0).slice(-MAX_FAULT_LINES);
  const fault = readFault(own);
  return fault.cores[0]!.pairs.length > 0 ? crashOf(fault, fault.cores[0]!) : undefined;
}
