// Says in a sentence what to capture next time, for the worst thing that a crash lacks.
import type { Core } from '../core/core.ts';
import type { Lack } from '../model/crash.ts';

/** A region up to this size is a record, such as a task's control block, and not the program's RAM. */
const MAX_RECORD_BYTES = 512;

/** For formats that have no more exact words. */
const USUAL_ADVICE: Record<Lack, string> = {
  registers: 'For a backtrace, capture the registers too: at least pc, the link register and sp.',
  'stack-pointer':
    'For the whole backtrace, capture the stack pointer and a few hundred bytes above it.',
  'thread-stack-pointer':
    "For the thread's frames, capture psp and a few hundred bytes of the stack above it.",
  stack: 'For more frames, capture more of the stack, or all of RAM.',
  'preserved-registers':
    'For more frames, capture all the general registers, since this code uses a frame pointer.',
  'fault-status':
    'For the exact cause, capture the fault status registers, if the core has them: CFSR, HFSR, MMFAR and BFAR, or mcause and mtval.',
  memory: 'For global variables, capture all of RAM.',
};

function lackOf({ lack, backtraces, fault, memory }: Core): Lack | undefined {
  const { end } = backtraces.crash;
  if (lack ?? end.lack) return lack ?? end.lack;
  if (end.reason === 'no-context') return 'registers';
  if (end.reason === 'not-captured') return 'stack';
  if (fault?.cause === 'unknown') return 'fault-status';
  const hasRam = memory.ranges.some(
    ({ kind, bytes }) => kind === 'region' && bytes.length > MAX_RECORD_BYTES,
  );
  return hasRam ? undefined : 'memory';
}

/** Null if nothing is missing, or if the format gives no advice. */
export function adviceFor(core: Core): string | null {
  const { howToCapture } = core.captured;
  const lack = howToCapture && lackOf(core);
  return lack ? (howToCapture[lack] ?? USUAL_ADVICE[lack]) : null;
}
