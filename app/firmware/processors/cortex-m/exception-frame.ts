// The frame that a Cortex-M core pushes when it takes an exception.
import type { Address } from '../../../base/address.ts';
import { withoutLowBit } from '../instruction.ts';
import type { ExceptionModel, Registers, WordMemory } from '../processor.ts';
import { SP } from './instructions.ts';

export const BASIC_FRAME_BYTES = 32;
const FLOATING_POINT_FRAME_BYTES = 104;
const SECURE_STATE_BYTES = 40;
/** The first word of that state. Its low bit says whether the frame has floating-point registers. */
const INTEGRITY_SIGNATURE = 0xfefa125a;
/** Secure code may have the core push s16-s31 too, by FPCCR.TS. */
const UPPER_FLOATS_BYTES = 64;
/** What pc reads as in lockup, on Armv8-M and on the earlier architectures. */
export const [LOCKUP_PC, OLD_LOCKUP_PC] = [0xeffffffe, 0xfffffffe];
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
/** EXC_RETURN says in which state the exception is handled, and in which its frame was pushed. */
export const changesSecurityState = (excReturn: number): boolean =>
  usesSecureStack(excReturn) !== ((excReturn & 1) === 1);

/** A call through erased flash gives the older value too, but not within an NMI or a HardFault. */
export const isSurelyLockup = (pc: Address, psr: number): boolean =>
  pc === LOCKUP_PC || (pc === OLD_LOCKUP_PC && [2, 3].includes(psr & PSR_EXCEPTION));

export const isIntegritySignature = (word = 0): boolean => word >>> 1 === INTEGRITY_SIGNATURE >>> 1;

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

/** The words of a frame, from the lowest. */
export const STACKED = ['r0', 'r1', 'r2', 'r3', 'r12', 'lr', 'pc', 'psr'];

export const frameBytes = (floatingPoint: boolean, psr: number): number =>
  (floatingPoint ? FLOATING_POINT_FRAME_BYTES : BASIC_FRAME_BYTES) + (psr & PSR_PADDED ? 4 : 0);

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
  registers[SP] = address + frameBytes(floatingPoint, psr);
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
  const isLong = hasFloatingPointFrame(excReturn);
  const frame = readExceptionFrame(memory, address, isLong, handler);
  if (!frame) return { kind: 'not-captured', address };
  const { pc, psr: status, registers } = frame;
  const isThread = returnsToThreadMode(excReturn);
  if (isThread !== ((status & PSR_EXCEPTION) === 0)) return { kind: 'wrong-mode', address };
  if (address !== bottom) {
    if (!isIntegritySignature(memory.word(bottom))) return { kind: 'wrong-mode', address: bottom };
    for (let i = 0; i < 8; i++) registers[4 + i] = memory.word(bottom + 8 + 4 * i);
  }
  const isLockup = isSurelyLockup(pc, status);
  const longerSp =
    isLong && usesSecureStack(excReturn) ? registers[SP]! + UPPER_FLOATS_BYTES : undefined;
  return { kind: 'frame', pc, status, registers, isThread, changesStack, isLockup, longerSp };
};
