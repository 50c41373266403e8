// What the status registers of a Cortex-M say happened.
import type {
  CpuState,
  FaultCause,
  FaultDecoder,
  NamedRegisters,
  ProcessorFault,
  SecurityViolation,
} from '../processor.ts';
import {
  changesSecurityState,
  hasFloatingPointFrame,
  isExceptionReturn,
  isSurelyLockup,
  isThumbState,
  OLD_LOCKUP_PC,
  PSR_EXCEPTION,
  returnsToProcessStack,
  returnsToThreadMode,
  usesSecureStack,
} from './exception-frame.ts';

type StatusBit = [bit: number, name: string, meaning: string, violation?: SecurityViolation];

const CFSR_BITS: StatusBit[] = [
  [0, 'IACCVIOL', 'the core fetched from an address that may not be executed'],
  [1, 'DACCVIOL', 'the MPU denied a load or store'],
  [3, 'MUNSTKERR', 'the MPU denied reading an exception frame back'],
  [4, 'MSTKERR', 'the MPU denied pushing an exception frame'],
  [5, 'MLSPERR', 'the MPU denied a deferred save of floating-point registers'],
  [7, 'MMARVALID', 'MMFAR holds the denied address'],
  [8, 'IBUSERR', 'the bus failed an instruction fetch'],
  [9, 'PRECISERR', 'the bus failed a load or store of the instruction at pc'],
  [10, 'IMPRECISERR', 'the bus failed a store some time before pc'],
  [11, 'UNSTKERR', 'the bus failed while an exception frame was read back'],
  [12, 'STKERR', 'the bus failed while an exception frame was pushed'],
  [13, 'LSPERR', 'the bus failed a deferred save of floating-point registers'],
  [15, 'BFARVALID', 'BFAR holds the failed address'],
  [16, 'UNDEFINSTR', 'the instruction at pc is undefined, as a trap is'],
  [17, 'INVSTATE', 'the core left Thumb state, as after a branch to an even address'],
  [18, 'INVPC', 'an exception return was invalid'],
  [19, 'NOCP', 'the FPU or another coprocessor is absent or switched off'],
  [20, 'STKOF', 'the stack pointer passed its limit register'],
  [24, 'UNALIGNED', 'a load or store was not aligned'],
  [25, 'DIVBYZERO', 'an integer was divided by zero'],
];

const SFSR_BITS: StatusBit[] = [
  [0, 'INVEP', 'non-secure code entered secure code other than at a secure gateway', 'entry'],
  [1, 'INVIS', 'the integrity signature of a secure exception frame was wrong', 'return'],
  [2, 'INVER', 'a non-secure handler returned with an EXC_RETURN that it may not use', 'return'],
  [3, 'AUVIOL', 'a non-secure load or store went to secure memory', 'access'],
  [4, 'INVTRAN', 'secure code branched to non-secure memory without changing state', 'exit'],
  [5, 'LSPERR', 'a deferred save of floating-point registers went to secure memory'],
  [6, 'SFARVALID', 'SFAR holds the refused address'],
  [7, 'LSERR', 'deferred saving of floating-point registers was in a wrong state'],
];
const SECURE_FAULT = 7;

const EXCEPTIONS: Partial<Record<number, string>> = {
  1: 'Reset',
  2: 'NMI',
  3: 'HardFault',
  4: 'MemManage',
  5: 'BusFault',
  6: 'UsageFault',
  7: 'SecureFault',
  11: 'SVCall',
  12: 'DebugMonitor',
  14: 'PendSV',
  15: 'SysTick',
};

const CAUSES: [FaultCause, ...flags: string[]][] = [
  ['fetch', 'IACCVIOL', 'IBUSERR', 'INVSTATE', 'INVEP', 'INVTRAN'],
  ['access', 'DACCVIOL', 'PRECISERR', 'AUVIOL'],
  ['unaligned', 'UNALIGNED'],
  ['divide', 'DIVBYZERO'],
  ['instruction', 'UNDEFINSTR'],
  ['coprocessor', 'NOCP'],
  ['stacking', 'STKOF', 'MSTKERR', 'STKERR', 'MLSPERR', 'LSPERR'],
  ['exception-return', 'INVPC', 'MUNSTKERR', 'UNSTKERR', 'INVIS', 'INVER'],
  ['imprecise', 'IMPRECISERR'],
];

function exceptionName(number: number): string {
  return EXCEPTIONS[number] ?? (number >= 16 ? `IRQ ${number - 16}` : `exception ${number}`);
}

const setIn = (bits: StatusBit[], value: number): StatusBit[] =>
  bits.filter(([bit]) => value & (1 << bit));

/** A jump to erased flash leaves the same pc as a lockup does before Armv8-M, but leaves traces too. */
function isLockup(registers: NamedRegisters, isFetchFault: boolean): boolean {
  const { pc = 0, psr = 0, cfsr, exc_return: excReturn } = registers;
  if (isSurelyLockup(pc, psr)) return true;
  if (pc !== OLD_LOCKUP_PC) return false;
  if (cfsr !== undefined) return !isFetchFault;
  const heldTarget = Object.entries(registers).some(
    ([name, value]) => /^r\d+$/.test(name) && value === pc + 1,
  );
  // A handler that ran has EXC_RETURN to show for it.
  return excReturn === undefined && !heldTarget;
}

function violationOf(registers: NamedRegisters): SecurityViolation | undefined {
  const { sfsr = 0, icsr = 0, exc_return: excReturn } = registers;
  const bits = setIn(SFSR_BITS, sfsr);
  if (bits.length > 0) return bits.find(([, , , violation]) => violation)?.[3] ?? 'unknown';
  if ((icsr & PSR_EXCEPTION) !== SECURE_FAULT) return undefined;
  return excReturn !== undefined && usesSecureStack(excReturn) ? 'unknown' : 'unrecorded';
}

/** Armv8-M Baseline has no STKOF. A frame that would pass the limit leaves the pointer just there. */
function isStoppedAtLimit(registers: NamedRegisters): boolean {
  const { cfsr, pc, exc_return: excReturn } = registers;
  if (cfsr !== undefined || pc !== undefined || excReturn === undefined) return false;
  const pointer = returnsToProcessStack(excReturn) ? 'psp' : 'msp';
  return Boolean(registers[pointer]) && registers[pointer] === registers[`${pointer}lim`];
}

function readFault(registers: NamedRegisters): ProcessorFault {
  const { cfsr = 0, hfsr = 0, sfsr = 0, icsr = 0, psr, bfar, mmfar, sfar } = registers;
  const bits = [...setIn(CFSR_BITS, cfsr), ...setIn(SFSR_BITS, sfsr)];
  const flags = bits.map(([, name]) => name);
  const has = (...names: string[]): boolean => names.some((name) => flags.includes(name));
  const number = icsr & 0x1ff;
  const isInterrupt = number === 2 || number === 11 || number > 12;
  const isDebugEvent = hfsr >>> 31 === 1 || number === 12;
  const otherwise: FaultCause = isDebugEvent ? 'breakpoint' : isInterrupt ? 'interrupt' : 'unknown';

  const evidence = bits.map(([, name, meaning]) => `${name}: ${meaning}.`);
  if (hfsr & 2) evidence.push('VECTTBL: the vector table could not be read.');
  if (hfsr & (1 << 30)) evidence.push('FORCED: the fault was escalated to a HardFault.');
  if (hfsr >>> 31) evidence.push('DEBUGEVT: a breakpoint was reached with no debugger attached.');
  return {
    cause: CAUSES.find(([, ...names]) => has(...names))?.[0] ?? otherwise,
    exception: number === 0 ? null : exceptionName(number),
    flags,
    address:
      (has('BFARVALID') ? bfar : undefined) ??
      (has('MMARVALID') ? mmfar : undefined) ??
      (has('SFARVALID') ? sfar : undefined) ??
      null,
    failedStacking: has('STKOF', 'MSTKERR', 'STKERR') || isStoppedAtLimit(registers),
    passedStackLimit: has('STKOF') || isStoppedAtLimit(registers),
    isDenied: has('DACCVIOL'),
    pointerDefect: isThumbState(psr ?? ~0) && !has('INVSTATE') ? undefined : 'lacks the Thumb bit',
    isLockup: isLockup(registers, has('IACCVIOL', 'IBUSERR', 'INVSTATE')),
    violation: violationOf(registers),
    evidence,
  };
}

const namesOf = (value: number, bits: Record<number, string>): string[] =>
  Object.entries(bits).flatMap(([bit, name]) => ((value >>> Number(bit)) & 1 ? [name] : []));

const describeExcReturn = (value: number): string[] => [
  returnsToThreadMode(value) ? 'to thread mode' : 'to handler mode',
  changesSecurityState(value)
    ? `${usesSecureStack(value) ? 'secure' : 'non-secure'} stack`
    : `${returnsToProcessStack(value) ? 'process' : 'main'} stack`,
  hasFloatingPointFrame(value) ? 'floating-point frame' : 'basic frame',
];

const DECODERS: Partial<Record<string, (value: number) => string[]>> = {
  psr: (value) => [
    value & PSR_EXCEPTION ? `in ${exceptionName(value & PSR_EXCEPTION)}` : 'in thread mode',
    ...(isThumbState(value) ? [] : ['Thumb bit clear']),
    ...namesOf(value, { 9: 'stack padded', 27: 'Q', 28: 'V', 29: 'C', 30: 'Z', 31: 'N' }),
  ],
  exc_return: describeExcReturn,
  cfsr: (value) => setIn(CFSR_BITS, value).map(([, name]) => name),
  sfsr: (value) => setIn(SFSR_BITS, value).map(([, name]) => name),
  hfsr: (value) => namesOf(value, { 1: 'VECTTBL', 30: 'FORCED', 31: 'DEBUGEVT' }),
  icsr: (value) => [
    ...(value & 0x1ff ? [`handling ${exceptionName(value & 0x1ff)}`] : []),
    ...((value >>> 12) & 0x1ff ? [`${exceptionName((value >>> 12) & 0x1ff)} pending`] : []),
  ],
  shcsr: (value) =>
    namesOf(value, {
      0: 'MemManage active',
      1: 'BusFault active',
      3: 'UsageFault active',
      4: 'SecureFault active',
      7: 'SVCall active',
      10: 'PendSV active',
      11: 'SysTick active',
      16: 'MemManage enabled',
      17: 'BusFault enabled',
      18: 'UsageFault enabled',
      19: 'SecureFault enabled',
    }),
  control: (value) =>
    namesOf(value, { 0: 'threads unprivileged', 1: 'process stack', 2: 'floating-point context' }),
};

function readState(registers: NamedRegisters): CpuState {
  const { pc, lr, psr, sp, msp, psp, exc_return: excReturn } = registers;
  const isInHandler =
    excReturn === undefined ? ((psr ?? 0) & PSR_EXCEPTION) !== 0 : !returnsToThreadMode(excReturn);
  return {
    registers,
    pc,
    link: lr,
    status: psr,
    mode: isInHandler ? 'handler' : (excReturn ?? psr) === undefined ? undefined : 'thread',
    threadSp: psp,
    stackPointer: (ofActiveThread) => {
      // Beside sp, which is the stopped code's own, msp and psp may still point at the exception frame.
      if (sp !== undefined) return sp;
      // Across security states, EXC_RETURN names the kind of stack that the handler's state had.
      const isAcross = excReturn !== undefined && changesSecurityState(excReturn);
      if (isAcross && ofActiveThread !== undefined) return ofActiveThread;
      if (excReturn !== undefined) return returnsToProcessStack(excReturn) ? psp : msp;
      return isInHandler || !psp || (msp !== undefined && ofActiveThread === msp) ? msp : psp;
    },
    fault: readFault(registers),
  };
}

function explain(
  name: string,
  value: number,
  { flags, isLockup }: ProcessorFault,
): string[] | undefined {
  if (name === 'lr' && isExceptionReturn(value)) return describeExcReturn(value);
  if (name === 'pc' && isLockup) return ['lockup'];
  const validBit = { bfar: 'BFARVALID', mmfar: 'MMARVALID', sfar: 'SFARVALID' }[name];
  return validBit && !flags.includes(validBit) ? ['not valid'] : DECODERS[name]?.(value);
}

export const CORTEX_M_FAULTS: FaultDecoder = { pcName: 'pc', readState, explain };
