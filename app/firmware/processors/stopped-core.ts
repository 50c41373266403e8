// Registers do not always describe the code that faulted. A debugger finds a crashed core in its fault
// handler, and a handler may print a stack pointer from before or after the exception frame. Each
// processor has its own way back to the faulting code, and these are the terms of that search.
import type { Address } from '../../base/address.ts';
import type { Instruction } from './instruction.ts';
import type { NamedRegisters, ProcessorFault, Registers, WordMemory } from './processor.ts';

/** One of the functions that were running when the core stopped. */
export interface RunningFunction {
  pc: Address;
  /** Where it begins, and its instructions. Undefined if the ELF does not say. */
  code: { start: Address; bytes: Uint8Array } | undefined;
  /** The stack pointer, preserved registers and link register with which it began. */
  entry: { registers: Registers; link: number | undefined } | undefined;
  /** Whether that link register follows a direct call to this function. */
  isCalled: boolean;
}

export interface StoppedCore {
  registers: NamedRegisters;
  /** Whether a debugger read the registers. */
  isHalted: boolean;
  memory: WordMemory;
  /** Undefined outside the firmware's code. */
  instructionAt(address: Address): Instruction | undefined;
  /** Where captured memory has these words in a row. An undefined word matches any. */
  findWords(words: (number | undefined)[]): Address[];
  /** Innermost first, as far as these registers unwind. */
  backtrace(registers: NamedRegisters): { functions: RunningFunction[]; isComplete: boolean };
}

export interface FaultedCode {
  /** Without a pc if the faulting code was not found. */
  registers: NamedRegisters;
  /** Given where it differs from what those registers say. */
  fault?: ProcessorFault;
  /** Where in its fault handler a debugger found the core. */
  handlerPc?: Address;
  /** What was missing on the way from that handler to the faulting code. */
  lack?: 'registers' | 'thread-stack-pointer' | 'stack';
  /** Registers that may be those of the faulting code, where none are certain. */
  probable?: NamedRegisters;
}

/** The fault of a core that a debugger stopped outside any fault handler. */
export const NO_RECORDED_FAULT: ProcessorFault = {
  cause: 'halted',
  exception: null,
  flags: [],
  address: null,
  evidence: [],
};

/** The known ones of `registers`, by name. */
export function namedRegisters(names: string[], registers: Registers): NamedRegisters {
  return Object.fromEntries(
    names.flatMap((name, i) => (registers[i] === undefined ? [] : [[name, registers[i]]])),
  );
}

export function withoutRegisters(registers: NamedRegisters, names: string[]): NamedRegisters {
  return Object.fromEntries(Object.entries(registers).filter(([name]) => !names.includes(name)));
}
