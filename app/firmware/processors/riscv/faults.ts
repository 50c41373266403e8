// What the control and status registers of a RISC-V core say happened.
import type {
  FaultCause,
  FaultDecoder,
  InterruptedPlace,
  NamedRegisters,
  ProcessorFault,
} from '../processor.ts';

const CAUSES: Partial<Record<number, [FaultCause, string]>> = {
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

function causeOf(mcause: number): [FaultCause, string] {
  // Cores with the CLIC keep other state in the bits between.
  const code = mcause & 0xfff;
  if (mcause >>> 31) return ['interrupt', `interrupt ${code}`];
  return CAUSES[code] ?? ['unknown', `exception ${code}`];
}

function readFault({ mcause, mtval }: NamedRegisters): ProcessorFault {
  const [cause, exception] = mcause === undefined ? (['unknown', null] as const) : causeOf(mcause);
  const hasAddress = cause === 'fetch' || cause === 'access' || cause === 'unaligned';
  const evidence = exception === null ? [] : [`mcause: ${exception}.`];
  return {
    cause,
    exception,
    flags: [],
    address: (hasAddress ? mtval : null) ?? null,
    access: (['load', 'store'] as const).find((word) => exception?.includes(word)),
    evidence,
  };
}

const T1 = 6;

const trapOf = ({ previous_mepc: pc }: NamedRegisters): InterruptedPlace | undefined =>
  pc === undefined ? undefined : { pc, savedByHandler: T1 };

export const RISCV_FAULTS: FaultDecoder = {
  pcName: 'mepc',
  readState: (registers) => ({
    registers,
    pc: registers['mepc'] ?? registers['pc'],
    link: registers['ra'],
    status: registers['mstatus'],
    mode: undefined,
    threadSp: undefined,
    trap: trapOf(registers),
    stackPointer: () => registers['sp'],
    fault: readFault(registers),
  }),
  explain(name, value, { address }) {
    if (name === 'mcause') return [causeOf(value)[1]];
    if (name === 'mtval' && address === null) return ['not an address'];
    if (name !== 'mstatus') return undefined;
    return [
      `from ${['user', 'supervisor', 'reserved', 'machine'][(value >> 11) & 3]} mode`,
      `interrupts were ${value & 0x80 ? 'on' : 'off'}`,
    ];
  },
};
