import type { Address } from '../../base/address.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { InterruptedPlace } from '../../firmware/processors/processor.ts';
import type { BacktraceEnd } from './backtrace.ts';

export interface StackBounds {
  /** Where the stack began, at its high end. */
  start?: Address;
  /** For a main stack whose handlers interrupted a thread. */
  interrupted?: { sp: Address; start?: Address };
  /** For a handler that runs on the stack of the code that it interrupted. */
  trap?: InterruptedPlace;
  /** Set for code that runs in thread mode, from which no exception returns. */
  isThread?: boolean;
  /** Where the stack of the other security state may be. */
  others?: () => OtherStack[];
}

export interface OtherStack {
  sp: Address;
  start: Address | undefined;
  /** Whether a register or the walk itself gives it. */
  isKnown: boolean;
}

/** One way to go on from a frame. */
export interface Step {
  next: MachineFrame | BacktraceEnd;
  slack?: number;
  /** Set where the code goes on in thread mode, or in the other security state. */
  stack?: StackBounds;
  /** Set where an exception returns to a thread with its own stack. */
  changesStack?: boolean;
  /** Set where the next frame is sure, but nothing beyond it. */
  thenEnds?: BacktraceEnd;
  /** Whether the step failed a check, so that another rule might do better. */
  isDoubtful?: boolean;
}
