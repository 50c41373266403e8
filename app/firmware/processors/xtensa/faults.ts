// What EXCCAUSE and EXCVADDR say happened. The names are those that ESP-IDF prints.
import type { FaultCause, FaultDecoder, NamedRegisters, ProcessorFault } from '../processor.ts';

/**
 * ESP-IDF numbers the panics that are no exceptions from 0 too. A core dump adds this to them, and
 * so must a reader of printed registers.
 */
export const FIRST_PSEUDO_CAUSE = 64;

type Cause = [cause: FaultCause, name: string, meaning: string];

const CAUSES: Partial<Record<number, Cause>> = {
  0: ['instruction', 'IllegalInstruction', 'illegal instruction'],
  1: ['interrupt', 'Syscall', 'system call'],
  2: ['fetch', 'InstructionFetchError', 'fetch from memory that holds no code'],
  3: ['access', 'LoadStoreError', 'access of a kind or size that this memory does not allow'],
  4: ['interrupt', 'Level1Interrupt', 'level 1 interrupt'],
  5: ['unknown', 'Alloca', "the caller's registers were not loaded"],
  6: ['divide', 'IntegerDivideByZero', 'division by zero'],
  7: ['fetch', 'PCValue', 'illegal next pc'],
  8: ['instruction', 'Privileged', 'privileged instruction'],
  9: ['unaligned', 'LoadStoreAlignment', 'unaligned access'],
  12: ['fetch', 'InstrPIFDataError', 'bus data error on a fetch'],
  13: ['access', 'LoadStorePIFDataError', 'bus data error'],
  14: ['fetch', 'InstrPIFAddrError', 'bus address error on a fetch'],
  15: ['access', 'LoadStorePIFAddrError', 'bus address error'],
  16: ['fetch', 'InstTLBMiss', 'fetch from an unmapped page'],
  17: ['fetch', 'InstTLBMultiHit', 'fetch from a page that is mapped twice'],
  18: ['fetch', 'InstFetchPrivilege', 'fetch from a privileged page'],
  20: ['fetch', 'InstrFetchProhibited', 'fetch from an invalid address'],
  24: ['access', 'LoadStoreTLBMiss', 'access to an unmapped page'],
  25: ['access', 'LoadStoreTLBMultihit', 'access to a page that is mapped twice'],
  26: ['access', 'LoadStorePrivilege', 'access to a privileged page'],
  28: ['access', 'LoadProhibited', 'load from an invalid address'],
  29: ['access', 'StoreProhibited', 'store to an invalid address'],
  64: ['unknown', 'Unknown reason', 'panic with no stated cause'],
  65: ['breakpoint', 'Unhandled debug exception', 'breakpoint or watchpoint'],
  66: ['other', 'Double exception', 'exception in an exception handler'],
  67: ['other', 'Unhandled kernel exception', 'exception in kernel mode'],
  68: ['coprocessor', 'Coprocessor exception', 'use of the FPU outside a task'],
  69: ['interrupt', 'Interrupt wdt timeout on CPU0', 'interrupts were off for too long'],
  70: ['interrupt', 'Interrupt wdt timeout on CPU1', 'interrupts were off for too long'],
  71: ['other', 'Cache error', 'use of flash or PSRAM while its cache was off or failed'],
};

function causeOf(exccause: number): Cause {
  if (exccause >> 3 === 4) return ['coprocessor', `Cp${exccause & 7}Dis`, 'coprocessor is off'];
  return CAUSES[exccause] ?? ['unknown', `exception ${exccause}`, 'unknown cause'];
}

function readFault({ exccause, excvaddr }: NamedRegisters): ProcessorFault {
  if (exccause === undefined)
    return { cause: 'unknown', exception: null, flags: [], address: null, evidence: [] };
  const [cause, exception, meaning] = causeOf(exccause);
  const hasAddress = cause === 'fetch' || cause === 'access' || cause === 'unaligned';
  return {
    cause,
    exception,
    flags: [],
    address: (hasAddress ? excvaddr : null) ?? null,
    access: (['load', 'store'] as const).find((word) => meaning.startsWith(word)),
    evidence: [`EXCCAUSE: ${exception} (${meaning}).`],
  };
}

export const XTENSA_FAULTS: FaultDecoder = {
  pcName: 'pc',
  readState: (registers) => ({
    registers,
    pc: registers['pc'],
    link: registers['a0'],
    status: registers['ps'],
    mode: undefined,
    threadSp: undefined,
    stackPointer: () => registers['a1'],
    fault: readFault(registers),
  }),
  explain(name, value, { address }) {
    if (name === 'exccause') return causeOf(value).slice(1);
    if (name === 'excvaddr' && address === null) return ['not valid for this cause'];
    if (name === 'sar' || name === 'lcount') return [];
    return name === 'ps' ? [`interrupt level ${value & 15}`] : undefined;
  },
};
