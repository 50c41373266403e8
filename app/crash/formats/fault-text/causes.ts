// Many Cortex-M handlers decode CFSR themselves, and print its flags only as words. This turns the
// words back into flags, so that the diagnosis is the same as with the register.

/** The first that matches counts. Some words mean another flag in a report of a bus fault. */
const PHRASES: [pattern: RegExp, flag: string, ofBusFault?: string][] = [
  [/imprecise|not related to the instruction that caused/i, 'IMPRECISERR'],
  [/precise (?:data|bus)|data bus error/i, 'PRECISERR'],
  [/instruction bus error/i, 'IBUSERR'],
  [/instruction access violation|does not permit execution/i, 'IACCVIOL', 'IBUSERR'],
  [/data access violation|does not permit the operation/i, 'DACCVIOL'],
  [/unstacking|unstack for an exception/i, 'MUNSTKERR', 'UNSTKERR'],
  [/stacking error|on stacking|stacking for an exception/i, 'MSTKERR', 'STKERR'],
  [/floating-point lazy state/i, 'MLSPERR', 'LSPERR'],
  [/divi(?:de|sion)[ -]by[ -]zero|divisor of 0/i, 'DIVBYZERO'],
  [/unaligned (?:memory )?access/i, 'UNALIGNED'],
  [/stack overflow \(context area/i, 'STKOF'],
  [/no coprocessor|coprocessor instruction/i, 'NOCP'],
  [/illegal load of EXC_RETURN|invalid pc load|bad value in the EXC_RETURN/i, 'INVPC'],
  [/illegal use of the EPSR|an invalid state|\tinvalid state/i, 'INVSTATE'],
  [/undefined instruction/i, 'UNDEFINSTR'],
];

/** A flag by its own name, unless a table of all flags gives it as 0. */
const FLAG_NAME =
  /\b(?:[DI]ACCVIOL|M?(?:UN)?STKERR|M?LSPERR|IBUSERR|(?:IM)?PRECISERR|(?:BF|MM)ARVALID|UNDEFINSTR|INVSTATE|INVPC|NOCP|STKOF|UNALIGNED|DIVBYZERO)\b(?![\s:=.-]{1,48}(?:0x)?(?:0+|false|no)\b)/g;

export const EXCEPTION_NAME =
  /(?:(hard)|(bus)|(usage)|(secure)|(mpu|mem(?:ory)?[ _]?manage(?:ment)?))[ _-]?fault/i;

const EXCEPTIONS = ['HardFault', 'BusFault', 'UsageFault', 'SecureFault', 'MemManage'];

export function exceptionIn(line: string): string | undefined {
  const groups = EXCEPTION_NAME.exec(line)?.slice(1);
  return groups && EXCEPTIONS[groups.findIndex(Boolean)];
}

/** `exception` is the last one that the text has named. */
export function flagsIn(line: string, exception: string | undefined): string[] {
  const named = line.match(FLAG_NAME);
  if (named) return named;
  const [, flag, ofBusFault] = PHRASES.find(([pattern]) => pattern.test(line)) ?? [];
  return flag ? [(exception === 'BusFault' && ofBusFault) || flag] : [];
}
