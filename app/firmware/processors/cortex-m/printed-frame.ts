// What Cortex-M fault handlers print. Their own lr is EXC_RETURN, and many split CFSR or put it in
// words. The exception frame does not hold the stack pointer, so each handler works one out, prints
// its own, or prints none. The dump of the stack often shows which it was.
import type { Address } from '../../../base/address.ts';
import type { PrintedFrameRules } from '../printed-frame.ts';
import type { NamedRegisters } from '../processor.ts';
import {
  BASIC_FRAME_BYTES,
  hasFloatingPointFrame,
  isExceptionReturn,
  PSR_EXCEPTION,
  readExceptionFrame,
  returnsToThreadMode,
} from './exception-frame.ts';
import { CORTEX_M_FAULTS } from './faults.ts';
import { SP } from './instructions.ts';

const CFSR_PARTS = ['mmfsr', 'bfsr', 'ufsr'];

/** Each part may be printed in its place, or shifted down. */
function joinCfsr([mmfsr = 0, bfsr = 0, ufsr = 0]: (number | undefined)[]): number {
  const placed = (value: number, shift: number, mask: number): number =>
    value > mask ? value & (mask << shift) : value << shift;
  return (placed(mmfsr, 0, 0xff) | placed(bfsr, 8, 0xff) | placed(ufsr, 16, 0xffff)) >>> 0;
}

const settle: PrintedFrameRules['settle'] = (registers, links) => {
  if (!isExceptionReturn(registers.get('exc_return')?.value ?? 0)) registers.delete('exc_return');
  for (const link of links) {
    if (!isExceptionReturn(link.value) || link === registers.get('lr')) continue;
    // A handler that faults before its first call still has in lr its own way back to the thread.
    const wasInHandler = ((registers.get('psr')?.value ?? 0) & PSR_EXCEPTION) !== 0;
    const isOfCode =
      registers.has('exc_return') || (wasInHandler && returnsToThreadMode(link.value));
    const name = isOfCode ? 'lr' : 'exc_return';
    if (!registers.has(name)) registers.set(name, link);
  }

  // The frame pointer is r7 in Thumb code and r11 otherwise, so it is the one that is not listed.
  const frame = registers.get('fp');
  const unlisted = ['r7', 'r11'].filter((name) => !registers.has(name));
  if (frame && unlisted.length === 1) registers.set(unlisted[0]!, frame);
  registers.delete('fp');

  const parts = CFSR_PARTS.map((name) => registers.get(name));
  if (!registers.has('cfsr') && parts.every((part) => part !== undefined))
    registers.set('cfsr', { ...parts[0]!, value: joinCfsr(parts.map((part) => part.value)) });
  if (registers.has('cfsr')) for (const name of CFSR_PARTS) registers.delete(name);
};

const findStackPointer: PrintedFrameRules['findStackPointer'] = (registers, stack) => {
  const { sp, pc, lr, psr, psp, msp, exc_return: excReturn } = registers;
  const [first] = stack.addresses;
  if (first === undefined || psr === undefined) return undefined;
  const above = (frame: Address, hasFloats: boolean): Address =>
    readExceptionFrame({ wordSize: 4, word: () => psr }, frame, hasFloats, [])!.registers[SP]!;

  // A handler's own copy of the registers lies below the frame, so the highest match is taken.
  const found = stack.addresses.findLast((at) =>
    [lr, pc, psr].every((word, i) => word !== undefined && stack.word(at + 20 + 4 * i) === word),
  );
  if (found !== undefined) return sp === undefined || sp < found ? found : undefined;

  const sizes = excReturn === undefined ? [false, true] : [hasFloatingPointFrame(excReturn)];
  const isAbove = (frame: Address | undefined): boolean =>
    frame !== undefined && sizes.some((size) => [0, 4].includes(above(frame, size) - first));
  const isKnown = sp !== undefined && sp !== psp && sp !== msp;
  const start = isKnown ? sp : stack.beginsAboveFrame || [psp, msp].some(isAbove) ? first : null;
  if (start === null || stack.word(start) === undefined) return undefined;
  // Many handlers forget the word that the core adds to align the frame.
  const value = start % 8 === 0 ? above(start - BASIC_FRAME_BYTES, false) : start;
  return value === sp ? undefined : value;
};

function withFlags(registers: NamedRegisters, flags: string[]): NamedRegisters | undefined {
  let cfsr = joinCfsr(CFSR_PARTS.map((name) => registers[name]));
  for (let bit = 0; bit < 32 && flags.length > 0; bit++) {
    const [name = ''] = CORTEX_M_FAULTS.readState({ cfsr: 1 << bit }).fault.flags;
    if (flags.includes(name)) cfsr |= 1 << bit;
  }
  return cfsr === 0 ? undefined : { ...registers, hfsr: 0, cfsr };
}

function isOfHandler({ psr = 0, lr = 0 }: NamedRegisters): boolean {
  const exception = psr & PSR_EXCEPTION;
  return exception >= 3 && exception <= 7 && isExceptionReturn(lr);
}

export const PRINTED_FRAME: PrintedFrameRules = {
  settle,
  isOfHandler,
  findStackPointer,
  withFlags,
};
