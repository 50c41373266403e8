import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';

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
