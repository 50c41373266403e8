import type { Address } from '../../base/address.ts';
import type { Registers } from '../processors/processor.ts';
import type { RuleSource } from './rules.ts';

export type FoundBy =
  | RuleSource
  | 'registers'
  | 'saved-context'
  | 'exception-frame'
  | 'register-window'
  | 'secure-gateway'
  | 'device';

/** One activation of a physical function. */
export interface MachineFrame {
  pc: Address;
  /** Whether `pc` is a return address, rather than the instruction at which the code was stopped. */
  isCaller: boolean;
  foundBy: FoundBy;
  registers: Registers;
  /** Set where `pc` only marks that the core had locked up. */
  isLockup?: boolean;
}

/** The address that names a frame's function and line. */
export const lookupAddress = ({ pc, isCaller }: Pick<MachineFrame, 'pc' | 'isCaller'>): Address =>
  isCaller ? pc - 1 : pc;

/** Where the frame below `caller` ends. Undefined if the caller is on another stack, or is none. */
export const callerSpOf = (caller: MachineFrame | undefined, sp: number): Address | undefined =>
  caller?.isCaller && caller.foundBy !== 'secure-gateway' ? caller.registers[sp] : undefined;
