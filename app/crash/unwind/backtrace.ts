import { hex, type Address } from '../../base/address.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Lack } from '../model/crash.ts';

export type EndReason =
  | 'entry'
  | 'exception'
  | 'not-captured'
  | 'no-context'
  | 'no-firmware'
  | 'no-unwind-info'
  | 'rom'
  | 'return-address-lost'
  | 'bad-return'
  | 'corrupt'
  | 'loop'
  | 'limit'
  | 'device';

export interface BacktraceEnd {
  reason: EndReason;
  text: string;
  /** What would have to be captured to go on. */
  lack?: Lack;
  /** The next return address, if it is in none of the core's images and may be in another. */
  outsideAddress?: string;
}

export interface Backtrace {
  frames: MachineFrame[];
  end: BacktraceEnd;
}

export const endsBecause = (reason: EndReason, text: string, lack?: Lack): BacktraceEnd =>
  lack ? { reason, text, lack } : { reason, text };

/** Whether the stack holds something that the code cannot have put there. */
export const isBroken = ({ reason }: BacktraceEnd): boolean =>
  reason === 'corrupt' || reason === 'loop' || reason === 'bad-return';

export const leadsOutside = (end: BacktraceEnd, address: Address): BacktraceEnd => ({
  ...end,
  outsideAddress: hex(address, 8),
});
