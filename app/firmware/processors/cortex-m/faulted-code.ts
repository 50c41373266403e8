// Finds the registers of the code that faulted on a Cortex-M, by way of its exception frame.
import type { Address } from '../../../base/address.ts';
import type { NamedRegisters, Registers } from '../processor.ts';
import { numberedNames } from '../register-names.ts';
import {
  namedRegisters,
  NO_RECORDED_FAULT,
  withoutRegisters,
  type FaultedCode,
  type StoppedCore,
} from '../stopped-core.ts';
import {
  BASIC_FRAME_BYTES,
  changesSecurityState,
  hasFloatingPointFrame,
  isExceptionReturn,
  isIntegritySignature,
  isThumbState,
  LOCKUP_PC,
  PSR_EXCEPTION,
  readExceptionFrame,
  returnsToProcessStack,
  STACKED,
  stepOverException,
  usesSecureStack,
} from './exception-frame.ts';
import { CORTEX_M_FAULTS } from './faults.ts';
import { SP } from './instructions.ts';
import { TRUSTZONE } from './security.ts';
import { afterStackLimit } from './stack-limit.ts';

const NAMES = [...numberedNames('r', 0, 12), 'sp', 'lr'];
const STATUS_ADDRESSES = {
  cfsr: 0xe000ed28,
  hfsr: 0xe000ed2c,
  mmfar: 0xe000ed34,
  bfar: 0xe000ed38,
  sfsr: 0xe000ede4,
  sfar: 0xe000ede8,
};
const [HARD_FAULT, SECURE_FAULT] = [3, 7];
/** To a thread and to a handler, with secure state below the frame. */
const SECURE_STATE_RETURNS = [0xffffffcd, 0xffffffc1];
/** With floating-point registers, Armv8-M's secure state and padding. */
const LONGEST_FRAME_BYTES = 212;

export function findFaultedCode(core: StoppedCore): FaultedCode {
  const registers = { ...core.registers };
  for (const [name, address] of Object.entries(STATUS_ADDRESSES)) {
    const value = registers[name] ?? core.memory.word(address);
    if (value !== undefined) registers[name] = value;
  }
  if (!core.isHalted && isIntegritySignature(registers['r0']))
    return { registers: aboveSecureState(core, registers) };
  if (!core.isHalted) return { registers: afterStackLimit(core, aboveOwnFrame(core, registers)) };

  const { pc = 0, psr = 0, icsr = psr } = registers;
  const exception = icsr & PSR_EXCEPTION;
  const { fault } = CORTEX_M_FAULTS.readState({ ...registers, icsr: exception });
  if (pc >= LOCKUP_PC) return { registers, fault };
  if (exception < HARD_FAULT || exception > SECURE_FAULT)
    return { registers, fault: fault.flags.length > 0 ? fault : NO_RECORDED_FAULT };

  const found = leaveHandler(core, registers);
  const faulted = afterStackLimit(core, found.registers);
  // What depends on the faulting code, and not on the handler, is read again.
  const again = CORTEX_M_FAULTS.readState({ ...faulted, icsr: exception }).fault;
  return { ...found, registers: faulted, fault: again, handlerPc: pc };
}

/**
 * Handlers print the frame's own address as often as the stack pointer of the code above it, and
 * many print neither. The frame shows itself by holding the printed registers.
 */
function aboveOwnFrame(core: StoppedCore, registers: NamedRegisters): NamedRegisters {
  const { pc, lr, psr, sp, psp, msp, exc_return: excReturn } = registers;
  if (pc === undefined || lr === undefined || psr === undefined) return registers;
  const words = STACKED.map((name) => registers[name]);
  const holdsFrame = (at: Address | undefined): boolean =>
    at !== undefined &&
    words.every((word, i) => word === undefined || core.memory.word(at + 4 * i) === word);
  const isUnknown =
    (sp ?? CORTEX_M_FAULTS.readState(registers).stackPointer(undefined)) === undefined;
  const [frame, another] = isUnknown
    ? core.findWords(words)
    : [[sp, psp, msp, ...TRUSTZONE.bankedPointers(registers)].find(holdsFrame)];
  if (frame === undefined || another !== undefined) return registers;
  if (sp !== undefined && sp > frame && sp <= frame + LONGEST_FRAME_BYTES) return registers;

  const above = (hasFloats: boolean): NamedRegisters => ({
    ...registers,
    sp: readExceptionFrame(core.memory, frame, hasFloats, [])!.registers[SP],
  });
  if (excReturn !== undefined) return above(hasFloatingPointFrame(excReturn));
  // Only EXC_RETURN tells the frame's size, so without it the size that unwinds further is taken.
  const depth = (hasFloats: boolean): number => core.backtrace(above(hasFloats)).functions.length;
  return above(depth(true) > depth(false));
}

/**
 * A handler that does not expect Armv8-M's secure state below the frame reports its words as the
 * registers. The real frame follows them.
 */
function aboveSecureState(core: StoppedCore, registers: NamedRegisters): NamedRegisters {
  const status = withoutRegisters(registers, [...NAMES, 'pc', 'psr']);
  // The signature's low bit is that of EXC_RETURN for a frame without floating-point registers.
  const basic = (registers['r0']! & 1) << 4;
  // Zephyr's sp is above what it took for the frame, and in an interrupt it alters the last word.
  const { r0, sp } = registers;
  const below = sp === undefined ? undefined : sp - (sp % 8) - BASIC_FRAME_BYTES;
  const isBelow = below !== undefined && core.memory.word(below) === r0;
  // The handler may have copied those words, but no frame follows the copy.
  const [frame, another] = (
    isBelow ? [below] : core.findWords(STACKED.map((name) => registers[name]))
  ).flatMap((bottom) =>
    SECURE_STATE_RETURNS.flatMap((value) => {
      const handler = NAMES.map((_, r) => (r === SP ? bottom : undefined));
      const step = stepOverException(value + basic, core.memory, handler, bottom);
      return step.kind === 'frame' && (isBelow || isThumbState(step.status)) ? step : [];
    }),
  );
  if (!frame || another) return status;
  return { pc: frame.pc, psr: frame.status, ...namedRegisters(NAMES, frame.registers), ...status };
}

function leaveHandler(core: StoppedCore, registers: NamedRegisters): FaultedCode {
  const status = withoutRegisters(registers, [...NAMES, 'pc', 'psr']);
  const entry = handlerEntry(core, registers);
  if (!entry) return { registers: status, lack: 'stack' };

  const { excReturn } = entry;
  const isAcross = changesSecurityState(excReturn);
  const withFrameAt = (psp: Address | undefined): NamedRegisters | undefined => {
    // Across security states, EXC_RETURN does not say which of the two stacks has the frame.
    const handler = isAcross
      ? NAMES.map((_, r) => (r === SP ? psp : entry.registers[r]))
      : entry.registers;
    const step = stepOverException(excReturn, core.memory, handler, psp);
    if (step.kind !== 'frame' || (isAcross && !isThumbState(step.status))) return undefined;
    const general = namedRegisters(NAMES, step.registers);
    return { pc: step.pc, psr: step.status, ...general, ...status, exc_return: excReturn };
  };
  const [own, other] = usesSecureStack(excReturn) ? ['ns', 's'] : ['s', 'ns'];
  const pointers = isAcross ? [`psp_${other}`, `msp_${other}`] : ['psp'];
  const [found, second] = pointers.map((name) => withFrameAt(registers[name])).filter(Boolean);
  // The handler's own stack pointer is, without its frames, that of the code which it returns to.
  const left = isAcross ? namedRegisters([`msp_${own}`], [entry.registers[SP]]) : {};
  if (found && !second) return { registers: { ...found, ...left } };
  const known = { ...status, exc_return: excReturn };
  const isNamed = pointers.some((name) => registers[name] !== undefined);
  if (isNamed || !(isAcross || returnsToProcessStack(excReturn)))
    return { registers: known, lack: 'stack' };

  // A handler begins with the r0-r3 and r12 of the faulting code, on most cores.
  const [probable, another] = core
    .findWords(STACKED.slice(0, 5).map((name) => registers[name]))
    .map(withFrameAt)
    .filter((one) => one !== undefined);
  const lack = 'thread-stack-pointer';
  return { registers: known, lack, probable: another ? undefined : probable };
}

/** The registers with which the fault handler began, before it called or pushed anything. */
function handlerEntry(
  core: StoppedCore,
  registers: NamedRegisters,
): { excReturn: number; registers: Registers } | undefined {
  const { functions } = core.backtrace(registers);
  const entry = functions.find((one) => isExceptionReturn(one.entry?.link ?? 0))?.entry;
  if (entry) return { excReturn: entry.link!, registers: entry.registers };
  // A frame on the process stack is where psp says, whatever the handler has pushed on its own.
  const { lr = 0, exc_return: excReturn = lr } = registers;
  const isOnProcessStack = isExceptionReturn(excReturn) && returnsToProcessStack(excReturn);
  return isOnProcessStack ? { excReturn, registers: [] } : undefined;
}
