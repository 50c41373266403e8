// Guesses where a running thread was, when its stack pointer was not captured. If an exception
// stopped it, the core's frame is on its stack, among stale ones. A stale frame above it would have
// been overwritten by calls, and one below has usually lost its callers. So the guess is the deepest
// frame that unwinds to the start of the stack.
import type { Program } from '../../firmware/call-frames/program.ts';
import type { WordMemory } from '../../firmware/processors/processor.ts';
import type { CapturedThread } from '../model/crash.ts';
import { MAX_GUESSES, type StackGuess } from './stack-scan.ts';
import { unwind } from './unwinder.ts';

const MAX_SEARCHED_BYTES = 1 << 16;
const MAX_TRIES = 32;

export function guessInterrupted(
  program: Program,
  memory: WordMemory,
  { stackPeak, stackLimit, stackStart: start }: CapturedThread,
): StackGuess[] {
  const layout = program.processor.exceptions?.frameLayout;
  const deepest = stackPeak ?? stackLimit;
  if (!layout || deepest === undefined || start === undefined) return [];
  let tries = 0;
  for (let slot = Math.max(deepest, start - MAX_SEARCHED_BYTES); slot < start; slot += 4)
    for (const { frame, isPlausible } of layout.read(memory, slot)) {
      if (!isPlausible || frame === 'secure' || !program.functionAt(frame.pc)) continue;
      if (tries++ === MAX_TRIES) return [];
      const first = { ...frame, isCaller: false, foundBy: 'exception-frame' as const };
      const { frames, end, doubtIndex } = unwind(program, memory, first, { start, isThread: true });
      if (end.reason === 'entry' && doubtIndex === undefined)
        return frames.slice(0, MAX_GUESSES).map(({ pc, isCaller }) => ({ pc, isCaller, slot }));
    }
  return [];
}
