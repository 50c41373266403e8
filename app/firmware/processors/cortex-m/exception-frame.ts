// The frame that a Cortex-M core pushes when it takes an exception.
import type { Address } from '../../../base/address.ts';
import { withoutLowBit } from '../instruction.ts';
import type { ExceptionModel, Registers, WordMemory } from '../processor.ts';
import { SP } from './instructions.ts';

export const BASIC_FRAME_BYTES = 32;
const FLOATING_POINT_FRAME_BYTES = 104;
const SECURE_STATE_BYTES = 40;
const PSR_PADDED = 1 << 9;
export const PSR_THUMB = 1 << 24;
export const PSR_EXCEPTION = 0x1ff;

/** Reset and some kernels put 0xffffffff into lr, which is no way to return. */
export const isExceptionReturn = (value: number): boolean =>
  value >= 0xffffff80 && value <= 0xfffffffd && (value & 2) === 0;
export const returnsToProcessStack = (excReturn: number): boolean => (excReturn & 4) !== 0;
export const returnsToThreadMode = (excReturn: number): boolean => (excReturn & 8) !== 0;
export const hasFloatingPointFrame = (excReturn: number): boolean => (excReturn & 0x10) === 0;
export const usesSecureStack = (excReturn: number): boolean => (excReturn & 0x40) !== 0;

/** Armv8-M puts r4-r11 below the frame when it leaves secure code for a non-secure handler. */
function secureStateBytes(excReturn: number): number {
  const skipsCalleeStacking = (excReturn & 0x20) === 0;
  const toNonSecure = (excReturn & 1) === 0;
  return usesSecureStack(excReturn) && (skipsCalleeStacking || toNonSecure)
    ? SECURE_STATE_BYTES
    : 0;
}

interface ExceptionFrame {
  pc: Address;
  psr: number;
  /** As the interrupted code had them, the stack pointer too. */
  registers: Registers;
}

export const isThumbState = (psr: number): boolean => (psr & PSR_THUMB) !== 0;

/** `others` supplies r4-r11. Undefined if the frame was not captured. */
export function readExceptionFrame(
  memory: WordMemory,
  address: Address,
  floatingPoint: boolean,
  others: Registers,
): ExceptionFrame | undefined {
  const pc = memory.word(address + 24);
  const psr = memory.word(address + 28);
  if (pc === undefined || psr === undefined) return undefined;
  const registers = [...others];
  [0, 1, 2, 3, 12, 14].forEach(
    (register, i) => (registers[register] = memory.word(address + 4 * i)),
  );
  registers[SP] =
    address +
    (floatingPoint ? FLOATING_POINT_FRAME_BYTES : BASIC_FRAME_BYTES) +
    (psr & PSR_PADDED ? 4 : 0);
  return { pc: withoutLowBit(pc), psr, registers };
}

export const stepOverException: ExceptionModel['stepOver'] = (
  excReturn,
  memory,
  handler,
  threadSp,
) => {
  const changesStack = returnsToProcessStack(excReturn);
  const bottom = changesStack ? threadSp : handler[SP];
  if (bottom === undefined) return { kind: 'no-thread-sp' };
  const address = bottom + secureStateBytes(excReturn);
  const frame = readExceptionFrame(memory, address, hasFloatingPointFrame(excReturn), handler);
  if (!frame) return { kind: 'not-captured', address };
  const isThread = returnsToThreadMode(excReturn);
  if (isThread !== ((frame.psr & PSR_EXCEPTION) === 0)) return { kind: 'wrong-mode', address };
  const { pc, psr: status, registers } = frame;
  return { kind: 'frame', pc, status, registers, isThread, changesStack };
};
