// A kernel may fill a new stack with one byte. What is left of that shows how deep the stack has been.
import type { CapturedThread } from '../model/crash.ts';
import type { CrashMemory } from '../model/memory.ts';
import { MAX_STACK_BYTES } from './corrupt-threads.ts';

/** This many fill bytes in a row are no accident. */
const SURE_RUN_BYTES = 16;

/**
 * Sets `stackPeak` where the stack is captured. A stack without the fill is used up only if another
 * thread's shows that the kernel does fill them.
 * @param reservedBytes Those at a stack's limit that never hold the fill, such as a sentinel.
 */
export function measurePeaks(
  threads: CapturedThread[],
  memory: CrashMemory,
  fill: number,
  reservedBytes = 0,
): void {
  const measured = threads.flatMap((thread) => {
    const { stackLimit: limit, stackStart, stackPointer = 0 } = thread;
    if (limit === undefined) return [];
    const size = Math.min((stackStart ?? stackPointer) - limit, MAX_STACK_BYTES) - reservedBytes;
    const bytes = memory.read(limit + reservedBytes, size, true);
    let unused = 0;
    while (bytes[unused] === fill) unused++;
    const isKnown = size > 0 && (unused < bytes.length || unused === size);
    return isKnown ? [{ thread, limit, bytes, unused: unused - (unused % memory.wordSize) }] : [];
  });
  if (!measured.some(({ unused }) => unused >= SURE_RUN_BYTES)) return;
  for (const { thread, limit, bytes, unused } of measured) {
    const { stackPointer = 0 } = thread;
    const peak = unused === 0 ? limit : limit + reservedBytes + unused;
    // Saved registers that were never set hold the fill themselves.
    thread.stackPeak = stackPointer >= limit ? Math.min(peak, stackPointer) : peak;
    // Where much of the fill is left further up, the neighbour below may have written there instead.
    thread.isFillGone =
      unused === 0 && bytes.filter((byte) => byte === fill).length < bytes.length / 2;
  }
}
