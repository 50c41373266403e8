import type { Address } from '../../base/address.ts';
import type { Registers, RuleSource } from '../../firmware/call-frames/rules.ts';

export type FoundBy = RuleSource | 'registers' | 'saved-context' | 'exception-frame' | 'device';

/** One activation of a physical function. */
export interface MachineFrame {
  pc: Address;
  /** Whether `pc` is a return address, rather than the instruction at which the code was stopped. */
  isCaller: boolean;
  foundBy: FoundBy;
  registers: Registers;
}

export type EndReason =
  | 'entry'
  | 'exception'
  | 'not-captured'
  | 'no-context'
  | 'no-firmware'
  | 'no-unwind-info'
  | 'return-address-lost'
  | 'bad-return'
  | 'corrupt'
  | 'loop'
  | 'limit'
  | 'device';

export interface BacktraceEnd {
  reason: EndReason;
  text: string;
}

export interface Backtrace {
  frames: MachineFrame[];
  end: BacktraceEnd;
}

export const endsBecause = (reason: EndReason, text: string): BacktraceEnd => ({ reason, text });

/** The address that names a frame's function and line. */
export const lookupAddress = ({ pc, isCaller }: Pick<MachineFrame, 'pc' | 'isCaller'>): Address =>
  isCaller ? pc - 1 : pc;
