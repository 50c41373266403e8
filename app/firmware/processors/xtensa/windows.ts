// Finds a caller from the register windows, which ESP-IDF spills to the stack before it saves a task
// or reports a crash. That needs no unwind table, so it works in ROM too.
//
// A call turns the window by 4, 8 or 12 registers, and notes how far in the top two bits of the
// return address. The caller's a0-a3 are spilled just below the callee's stack pointer. The rest of
// its window is at the top of its own frame, under the a0-a3 of the function before it.
import type { Address } from '../../../base/address.ts';
import type {
  RegisterWindows,
  Registers,
  WindowCode,
  WindowFrame,
  WindowStep,
  WordMemory,
} from '../processor.ts';
import { byNumber, canBeReturnAddress, codeAddress, readSavedRegisters } from './contexts.ts';
import { isEntry, SP } from './instructions.ts';

const PS = 16;
const BASE_AREA_BYTES = 16;
/** An exception frame is larger on chips with more coprocessor state. */
const MAX_EXCEPTION_FRAME_BYTES = 512;

const isKnownCode = (code: WindowCode, pc: Address): boolean =>
  code.isCode(pc) || code.isUnknownRom(pc);

/** A call only asks for the turn. The callee's first instruction, `entry`, makes it. */
function pendingTurn({ pc, isCaller, registers }: WindowFrame, code: WindowCode): number {
  if (isCaller || (isKnownCode(code, pc) && !isEntry(code.instructionAt(pc)))) return 0;
  return 4 * (((registers[PS] ?? 0) >> 16) & 3);
}

function stepOut(frame: WindowFrame, memory: WordMemory, code: WindowCode): WindowStep {
  const turn = pendingTurn(frame, code);
  const isStray = !frame.isCaller && !isKnownCode(code, frame.pc);
  const link = frame.registers[turn];
  const sp = frame.registers[SP]!;
  if (link === undefined) return { kind: 'not-captured' };
  const pc = codeAddress(link);
  const call = canBeReturnAddress(link) ? code.callBefore(pc) : undefined;
  const mayFollowCall = call !== undefined || code.isUnknownRom(pc);
  const leadsHere = turn > 0 && mayFollowCall && (call?.target ?? frame.pc) === frame.pc;
  if (isStray && (!leadsHere || pc === frame.pc)) return { kind: 'stray' };
  if (link === 0) return { kind: 'entry' };
  if (turn > 0 && mayFollowCall)
    return { kind: 'unturned', pc, registers: frame.registers.slice(0, turn) };

  const registers = wordsAt(memory, sp - BASE_AREA_BYTES, 4);
  const windowSize = 4 * (link >>> 30);
  if (windowSize === 4 && isDispatcher(frame, code) && isKnownCode(code, pc))
    return { kind: 'interrupted', pc, registers: interruptedRegisters(memory, pc, registers) };
  if (!mayFollowCall || !canBeReturnAddress(link)) return { kind: 'corrupt', value: link };
  const top = registers[SP] === undefined ? undefined : memory.word(registers[SP] - 12);
  if (top !== undefined && top > registers[SP]!)
    registers.push(...wordsAt(memory, top - 4 * windowSize, windowSize - 4));
  return { kind: 'caller', pc, registers };
}

const wordsAt = (memory: WordMemory, address: Address, count: number): Registers =>
  Array.from({ length: count }, (_, i) => memory.word(address + 4 * i));

/**
 * The code that calls interrupt handlers has no `entry`. For the sake of debuggers, it poses as a
 * function that the interrupted instruction called, and copies that code's a0 and a1 below itself.
 */
function isDispatcher({ pc, isCaller }: WindowFrame, code: WindowCode): boolean {
  const start = code.functionAt(isCaller ? pc - 1 : pc)?.start;
  const first = start === undefined ? undefined : code.instructionAt(start);
  return first !== undefined && !isEntry(first);
}

/** The other registers are in the exception frame, a little below the interrupted stack pointer. */
function interruptedRegisters(memory: WordMemory, pc: Address, [a0, sp]: Registers): Registers {
  for (let size = 16; sp !== undefined && size <= MAX_EXCEPTION_FRAME_BYTES; size += 16) {
    const saved = memory.word(sp - size + 4) === pc && readSavedRegisters(memory, sp - size);
    if (saved && saved['a0'] === a0 && saved['a1'] === sp) return byNumber(saved);
  }
  return [a0, sp];
}

export const XTENSA_WINDOWS: RegisterWindows = {
  stepOut,
  isDispatcher,
  argumentShift: 8,
  // The stack pointer is the one register that `entry` derives from the caller's.
  registerOf: (frame, register, code) =>
    frame.registers[register === SP ? SP : register + pendingTurn(frame, code)],
};
