// A Cortex-M's exception frame does not hold the stack pointer, so each handler works one out, prints
// its own, or prints none. The dump of the stack often shows which it was.
import {
  BASIC_FRAME_BYTES,
  hasFloatingPointFrame,
  readExceptionFrame,
} from '../../../firmware/processors/cortex-m/exception-frame.ts';
import { SP } from '../../../firmware/processors/cortex-m/instructions.ts';
import type { MemoryPiece } from '../../model/crash.ts';
import { wordIn, type PlacedRow } from './memory.ts';
import type { ReadRegister, RegisterMap } from './registers.ts';
import type { Printer } from './remark.ts';

/**
 * The stack pointer of the code that faulted, or the address of its frame, which the analysis steps
 * over. Undefined if the dump adds nothing to what was printed.
 */
export function findStackPointer(
  registers: RegisterMap,
  rows: PlacedRow[],
  memory: MemoryPiece[],
  printer: Printer | null,
): ReadRegister | undefined {
  const [sp, pc, lr, psr, psp, msp, excReturn] = 'sp pc lr psr psp msp exc_return'
    .split(' ')
    .map((name) => registers.get(name)?.value);
  const [first] = rows;
  if (!first || psr === undefined) return undefined;
  const holdsFrame = (at: number): boolean =>
    [lr, pc, psr].every(
      (word, i) => word !== undefined && wordIn(memory, at + 20 + 4 * i) === word,
    );
  const above = (frame: number, hasFloats: boolean): number =>
    readExceptionFrame({ wordSize: 4, word: () => psr }, frame, hasFloats, [])!.registers[SP]!;

  // A handler's own copy of the registers lies below the frame, so the highest match is taken.
  for (const { address, bytes, line } of rows.toReversed())
    for (let at = address + bytes.length - 4; at >= address; at -= 4)
      if (holdsFrame(at)) return sp === undefined || sp < at ? { value: at, line } : undefined;

  const sizes = excReturn === undefined ? [false, true] : [hasFloatingPointFrame(excReturn)];
  const isAboveFrame = [psp, msp].some(
    (frame) =>
      frame !== undefined &&
      sizes.some((hasFloats) => [0, 4].includes(above(frame, hasFloats) - first.address)),
  );
  const isKnown = sp !== undefined && sp !== psp && sp !== msp;
  const start = isKnown
    ? sp
    : isAboveFrame || printer === 'CmBacktrace'
      ? first.address
      : undefined;
  if (start === undefined || wordIn(memory, start) === undefined) return undefined;
  // Many handlers forget the word that the core adds to align the frame.
  const value = start % 8 === 0 ? above(start - BASIC_FRAME_BYTES, false) : start;
  return value === sp ? undefined : { value, line: first.line };
}
