// Finds the registers of the code that faulted on a Cortex-M, by way of its exception frame.
import type { Address } from '../../../base/address.ts';
import type { NamedRegisters, Registers } from '../processor.ts';
import { numberedNames } from '../register-names.ts';
import {
  namedRegisters,
  NO_RECORDED_FAULT,
  withoutRegisters,
  type FaultedCode,
  type RunningFunction,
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
/** To a handler, to a thread on the main stack, and to one on the process stack. */
const PLAIN_RETURNS = [0xfffffff1, 0xfffffff9, 0xfffffffd];
const BASIC_FRAME_BIT = 0x10;
const SVC_HIGH_BYTE = 0xdf;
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
  const { functions } = core.backtrace(registers);
  const entry = handlerEntry(functions, registers);
  if (!entry) return withoutExceptionReturn(core, functions, status);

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
    // A debugger saves zeros where it could not read. Even a call to null leaves its lr.
    if (step.pc === 0 && step.status === 0 && general['lr'] === 0) return undefined;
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

/**
 * A handler in assembly often calls its C half with `bl`, which overwrites EXC_RETURN. The frame is
 * then at psp or at that handler's own stack pointer, and only its words tell which.
 */
function withoutExceptionReturn(
  core: StoppedCore,
  functions: RunningFunction[],
  status: NamedRegisters,
): FaultedCode {
  const index = functions.findIndex(({ code }, i) => i > 0 && code && readsPsp(code.bytes));
  const stub = functions[index - 1]?.entry?.registers;
  if (!stub) return { registers: status, lack: 'stack' };
  const { psp } = status;
  const frameBy = (excReturn: number): NamedRegisters | undefined => {
    const [basic, withFloats] = [excReturn, excReturn - BASIC_FRAME_BIT].map((value) => {
      const step = stepOverException(value, core.memory, stub, psp);
      if (step.kind !== 'frame' || !isThumbState(step.status)) return undefined;
      return { pc: step.pc, psr: step.status, ...namedRegisters(NAMES, step.registers), ...status };
    });
    if (!basic || !isOfFault(core, basic)) return undefined;
    const depth = (one: NamedRegisters): number => core.backtrace(one).functions.length;
    return withFloats && depth(withFloats) > depth(basic) ? withFloats : basic;
  };
  const [nested, onMain, onProcess] = PLAIN_RETURNS.map(frameBy);
  if (nested) return { registers: nested };
  if (onMain && onProcess) return { registers: status, lack: 'registers', probable: onProcess };
  const found = onMain ?? onProcess;
  if (found) return { registers: found };
  return { registers: status, lack: psp === undefined ? 'thread-stack-pointer' : 'stack' };
}

/** Whether the code has `mrs rN, psp`, as every handler that looks for the frame does. */
const readsPsp = (code: Uint8Array): boolean =>
  code.some(
    (byte, at) => at % 2 === 0 && byte === 0xef && code[at + 1] === 0xf3 && code[at + 2] === 9,
  );

/** A kernel that starts its first thread by `svc` leaves that frame on the main stack for good. */
function isOfFault(core: StoppedCore, frame: NamedRegisters): boolean {
  const { pc = 0, lr = 0 } = frame;
  if (!core.instructionAt(pc)) return lr % 2 === 1 && core.instructionAt(lr - 1) !== undefined;
  const code = core.backtrace(frame).functions[0]?.code;
  return code?.bytes[pc - code.start - 1] !== SVC_HIGH_BYTE;
}

/** The registers with which the fault handler began, before it called or pushed anything. */
function handlerEntry(
  functions: RunningFunction[],
  registers: NamedRegisters,
): { excReturn: number; registers: Registers } | undefined {
  const entry = functions.find((one) => isExceptionReturn(one.entry?.link ?? 0))?.entry;
  if (entry) return { excReturn: entry.link!, registers: entry.registers };
  // A frame on the process stack is where psp says, whatever the handler has pushed on its own.
  const { lr = 0, exc_return: excReturn = lr } = registers;
  const isOnProcessStack = isExceptionReturn(excReturn) && returnsToProcessStack(excReturn);
  return isOnProcessStack ? { excReturn, registers: [] } : undefined;
}
