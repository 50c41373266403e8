// A Cortex-M locks up when it faults where no handler can take the fault, usually in the HardFault
// handler. Its pc then says nothing. The first fault's exception frame may still be on a stack.
import type { Core } from '../core/core.ts';

export interface Lockup {
  summary: string;
  evidence: string[];
  /** The core as it was at the first fault, and that frame's index in the crash's backtrace. */
  first?: { core: Core; frame: number };
}

export function findLockup(core: Core): Lockup | undefined {
  const { fault, backtraces } = core;
  const { frames } = backtraces.crash;
  const locked = frames.findIndex(({ isLockup }) => isLockup);
  if (locked < 0) return undefined;
  const summary = 'The core is in lockup: it faulted where no handler could take the fault.';
  const evidence = [
    'In lockup the pc is a fixed value. The usual causes are a fault in the HardFault or NMI handler, a bad main stack pointer and a bad vector table.',
    ...(fault?.flags.length ? ['The fault status gathers the flags of both faults.'] : []),
  ];
  const index = frames.findIndex(({ foundBy }, i) => i > locked && foundBy === 'exception-frame');
  if (index < 0)
    return { summary, evidence: [...evidence, "The first fault's exception frame was not found."] };

  const own = frames.slice(index).with(0, { ...frames[index]!, foundBy: 'registers' });
  if (own.some(({ isLockup }) => isLockup)) return { summary, evidence };
  const first: Core = {
    ...core,
    // The second fault may have changed the status registers, so the first is judged by its code.
    fault: { cause: 'unknown', exception: null, flags: [], address: null, evidence: [] },
    reason: null,
    handlerPc: undefined,
    frames: core.symbolize(own),
    backtraces: { ...backtraces, crash: { ...backtraces.crash, frames: own } },
  };
  const frame = core.symbolize(frames.slice(0, index)).length;
  return { summary, evidence, first: { core: first, frame } };
}
