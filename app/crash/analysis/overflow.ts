import { lookupAddress } from '../../firmware/call-frames/machine-frame.ts';
import type { Core } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { bytesPastLimit, stackDepth } from '../model/threads.ts';
import type { ThreadBacktrace } from '../unwind/backtraces.ts';
import { findRecursion } from './culprit.ts';

/** How near the stack pointer an access must be, and that to the limit, to count as a push. */
const PUSH_REACH_BYTES = 256;

export interface Overflow {
  thread: CapturedThread | undefined;
  /** How far past the limit; null if only a guard or a check saw it. */
  bytes: number | null;
  recursion: string[];
  /** Whether unwound frames show the recursion, and not just a scan or the code. */
  isRecursionSure: boolean;
}

type Recursion = Pick<Overflow, 'recursion' | 'isRecursionSure'>;

export function overflowOf(
  core: Core,
  thread: CapturedThread | undefined,
  bytes: number | null,
): Overflow {
  const { threads, crash } = core.backtraces;
  return { thread, bytes, ...recursionIn(core, (thread && threads.get(thread)) ?? crash) };
}

/** The overflow that caused this crash, if one did. */
export function findOverflow(core: Core): Overflow | undefined {
  const { fault, reason, backtraces } = core;
  const { faulting, faultSp, interrupted } = backtraces;
  const describe = (thread: CapturedThread | undefined, bytes: number | null): Overflow =>
    overflowOf(core, thread, bytes);

  // The clearest case: the stack pointer itself is past the limit.
  const past = faulting ? bytesPastLimit(faulting, faultSp) : null;
  if (past !== null) return describe(faulting, past);

  // A guard region or a limit register stops the push that would overflow, so the pointer is still inside.
  const limit = faulting?.stackLimit;
  const room = limit === undefined || faultSp === undefined ? undefined : faultSp - limit;
  const isNearLimit = room !== undefined && room >= 0 && room <= PUSH_REACH_BYTES;
  const address = fault?.address ?? undefined;
  const belowSp = address === undefined || faultSp === undefined ? -1 : faultSp - address;
  const hitGuard =
    fault?.cause === 'access' && isNearLimit && belowSp > 0 && belowSp <= PUSH_REACH_BYTES;
  const failedAtLimit =
    fault?.failedStacking && (isNearLimit || room === undefined || fault.passedStackLimit);
  if (hitGuard || failedAtLimit)
    return describe(faulting, faulting ? bytesPastLimit(faulting, address) : null);

  // A kernel's own check runs in a handler, or after the thread has come back up.
  const { threads } = core;
  const isPast = (thread: CapturedThread): boolean =>
    bytesPastLimit(thread, thread.stackPointer) !== null;
  const saysOverflow = /stack[ _-]?over(flow|run)/i;
  const isReported =
    saysOverflow.test(reason?.message ?? '') ||
    core.frames.slice(0, 8).some((frame) => saysOverflow.test(frame.function ?? ''));
  const isChecked =
    interrupted !== undefined && isPast(interrupted) && /\bstack\b/i.test(reason?.message ?? '');
  if (!isReported && !isChecked) {
    const thread = findOverflowInKernel(core);
    return thread && describe(thread, bytesPastLimit(thread, thread.stackPointer));
  }
  const words = reason?.message.split(/[\s'"`:,.()[\]]+/) ?? [];
  const thread =
    [...(interrupted ? [interrupted] : []), ...threads].find(isPast) ??
    threads.find((one) => words.includes(core.threadName(one) ?? '\0')) ??
    threads.find(hasTouchedLimit) ??
    interrupted ??
    faulting;
  return describe(thread, thread ? bytesPastLimit(thread, thread.stackPointer) : null);
}

/** An overflow that nothing reported is the cause if its thread was running, or it broke the kernel's lists. */
function findOverflowInKernel({ kernel, threads, backtraces }: Core): CapturedThread | undefined {
  if (!kernel) return undefined;
  const { faulting, interrupted } = backtraces;
  return [faulting, interrupted, ...(kernel.problems.length > 0 ? threads : [])].find(
    (thread) =>
      thread && (thread.isFillGone || bytesPastLimit(thread, thread.stackPointer) !== null),
  );
}

function recursionIn(core: Core, { frames, guesses, end }: ThreadBacktrace): Recursion {
  const walked = findRecursion(core.symbolize(frames), 2);
  if (walked.length > 0 || end.reason === 'entry')
    return { recursion: walked, isRecursionSure: true };
  // Stale words make a scan weaker evidence.
  const seen = [...frames, ...guesses.map(({ pc }) => ({ pc, isCaller: true }))];
  const scanned = findRecursion(core.symbolize(seen), 3);
  if (scanned.length > 0) return { recursion: scanned, isRecursionSure: false };
  // A short capture may hold a single turn, of a function that calls itself.
  const [pc] = seen.flatMap(
    (frame) => core.program?.exitsAround(lookupAddress(frame))?.selfCalls ?? [],
  );
  const cycle = pc === undefined ? [] : core.symbolize([{ pc, isCaller: false }]);
  return { recursion: findRecursion(cycle, 1), isRecursionSure: false };
}

export function hasTouchedLimit(thread: CapturedThread): boolean {
  const peak = stackDepth(thread, thread.stackPeak);
  const size = stackDepth(thread, thread.stackLimit);
  return peak !== null && size !== null && size > 0 && peak >= size;
}
