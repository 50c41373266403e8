// Whether the exception frame of a stack overflow can be believed.
//
// On Armv8-M, an instruction that would take sp below its limit faults instead, and sp stays as it was.
// If there is room, the core then pushes an ordinary frame. If not, it sets sp to the limit, and the
// words there are whatever they were. Pigweed never reads that frame, and most other handlers always do.
import type { Address } from '../../../base/address.ts';
import type { NamedRegisters } from '../processor.ts';
import { withoutRegisters, type StoppedCore } from '../stopped-core.ts';
import {
  frameBytes,
  hasFloatingPointFrame,
  isThumbState,
  PSR_EXCEPTION,
  returnsToProcessStack,
  returnsToThreadMode,
  STACKED,
} from './exception-frame.ts';
import { CORTEX_M_FAULTS } from './faults.ts';
import { SP } from './instructions.ts';

const THREAD_ON_PROCESS_STACK = 0xfffffffd;

/** The registers with those of an intact frame added, or without those of a frame that was never pushed. */
export function afterStackLimit(core: StoppedCore, registers: NamedRegisters): NamedRegisters {
  const state = CORTEX_M_FAULTS.readState(registers);
  const sp = state.stackPointer(undefined);
  if (!state.fault.passedStackLimit || sp === undefined) return registers;
  const { exc_return: excReturn, psplim, msplim, psp } = registers;
  const isOnProcessStack = excReturn === undefined ? sp === psp : returnsToProcessStack(excReturn);
  // A limit of 0 is off, as a handler may set it to get room for itself.
  const limit = (isOnProcessStack ? psplim : msplim) || undefined;
  const sizeWith = (psr = 0): number =>
    frameBytes(hasFloatingPointFrame(excReturn ?? THREAD_ON_PROCESS_STACK), psr);

  const wasPushed = ({ pc, psr }: NamedRegisters, frame: Address, isRead: boolean): boolean => {
    if (pc === undefined || (psr !== undefined && !isThumbState(psr))) return false;
    const isThread = psr === undefined ? undefined : (psr & PSR_EXCEPTION) === 0;
    if (excReturn !== undefined && isThread === !returnsToThreadMode(excReturn)) return false;
    if (limit === undefined ? isRead : frame > limit) return true;
    return passesLimit(core, pc, frame + sizeWith(psr), limit);
  };

  if (registers['pc'] !== undefined) {
    const frame = sp - sizeWith(registers['psr']);
    if (wasPushed(registers, frame, true)) return registers;
    return { ...withoutRegisters(registers, STACKED), sp: Math.max(frame, limit ?? 0) };
  }
  const words = STACKED.map((name, i) => [name, core.memory.word(sp + 4 * i)] as const);
  const stacked = Object.fromEntries(words);
  if (words.some(([, word]) => word === undefined) || !wasPushed(stacked, sp, false))
    return registers;
  return { ...registers, ...stacked, sp: sp + sizeWith(stacked['psr']) };
}

/** Whether the instruction at `pc` would take `sp` below the limit, as far as both are known. */
function passesLimit(core: StoppedCore, pc: Address, sp: Address, limit = Infinity): boolean {
  const effects = core.instructionAt(pc)?.effects ?? [];
  return effects.some(
    (effect) =>
      'to' in effect &&
      effect.to === SP &&
      (effect.op !== 'add' ||
        effect.from !== SP ||
        (effect.amount < 0 && sp + effect.amount < limit)),
  );
}
