import type { Address } from '../../base/address.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { WordMemory } from '../../firmware/processors/processor.ts';

export const MAX_GUESSES = 256;
const MAX_SCANNED_WORDS = 1 << 16;

/** A word that looks like a return address. It may be left over from a call that has ended. */
export interface StackGuess {
  pc: Address;
  /** Where it is on the stack; undefined if the device listed it. */
  slot?: Address;
  /** False if the code may have been stopped at `pc`, which is then no return address. */
  isCaller?: boolean;
}

function looksLikeReturnAddress(program: Program, word: number): boolean {
  const { processor } = program;
  return (
    processor.canBeReturnAddress(word) &&
    program.callBefore(processor.codeAddress(word)) !== undefined
  );
}

/** Searches upwards from `from`, as far as the stack was captured. */
export function scanStack(
  program: Program,
  memory: WordMemory,
  from: Address,
  to = Infinity,
): StackGuess[] {
  const guesses: StackGuess[] = [];
  const end = Math.min(to, from + MAX_SCANNED_WORDS * memory.wordSize);
  for (let slot = from; slot < end && guesses.length < MAX_GUESSES; slot += memory.wordSize) {
    const word = memory.word(slot);
    if (word === undefined) break;
    if (looksLikeReturnAddress(program, word))
      guesses.push({ pc: program.processor.codeAddress(word), slot });
  }
  return guesses;
}

/** For the words that a device found by a scan of its own. */
export function scanList(program: Program, words: number[]): StackGuess[] {
  return words
    .slice(0, MAX_SCANNED_WORDS)
    .filter((word) => looksLikeReturnAddress(program, word))
    .slice(0, MAX_GUESSES)
    .map((word) => ({ pc: program.processor.codeAddress(word) }));
}
