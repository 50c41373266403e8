// Why ESP-IDF panicked, where its registers alone would mislead.
import { decodeUtf8 } from '../../../base/bytes.ts';
import type { NamedRegisters } from '../../../firmware/processors/processor.ts';
import type { StatedFault } from '../../model/crash.ts';
import type { CrashMemory } from '../../model/memory.ts';

const MAX_PANIC_BYTES = 1024;
/** The watchpoint covers 32 aligned bytes at the end of a stack, and a new frame may reach it. */
const CANARY_REACH_BYTES = 256;

/** The words for a panic that is no exception, as the device prints them. */
export function pseudoCauseOf({ exccause, mcause }: NamedRegisters): string | undefined {
  // On RISC-V, the number of the interrupt stands in mcause, with bit 12 for the second core.
  const interrupt = (mcause ?? 0) & 0xfff;
  if (exccause === 69 || exccause === 70 || interrupt === 24)
    return `Interrupt wdt timeout on CPU${exccause === 70 || mcause === 0x1018 ? 1 : 0}`;
  if (exccause === 71 || interrupt === 25) return 'Cache error';
  if (interrupt === 26) return 'Memory protection fault';
  return interrupt === 27 ? 'Stack protection fault' : undefined;
}

/** `stackRoom` is how far the stack pointer is above the limit of its stack. */
export function faultOfPanic(
  text: string | undefined,
  registers: NamedRegisters,
  stackRoom = Infinity,
): StatedFault | undefined {
  const evidence = [`ESP-IDF reports: ${text}.`];
  const exception = text;
  if (text === undefined) {
    const isWatchpoint = registers['exccause'] === 65 || registers['mcause'] === 3;
    if (!isWatchpoint || stackRoom > CANARY_REACH_BYTES) return undefined;
    const seen = ['A watchpoint stopped the code at the end of its stack.'];
    return { cause: 'stacking', failedStacking: true, evidence: seen };
  }
  if (text.startsWith('Task watchdog'))
    return { cause: 'interrupt', exception: 'the task watchdog', evidence: [] };
  if (text.startsWith('Interrupt wdt'))
    return { cause: 'interrupt', exception: 'the interrupt watchdog', evidence };
  if (text === 'Stack protection fault') {
    const overflow = { failedStacking: true, passedStackLimit: true };
    return { cause: 'stacking', exception, ...overflow, evidence };
  }
  if (text === pseudoCauseOf(registers)) return { cause: 'other', exception, evidence };
  // ESP-IDF stops with an illegal instruction, or in older versions with a store to address 0.
  return { cause: 'breakpoint', exception: 'abort', evidence: [] };
}

/** Older dumps have no note with the text, but the function that stops has it as its argument. */
export function findPanicText(memory: CrashMemory, registers: NamedRegisters): string | undefined {
  const { exccause, excvaddr, mcause, mtval, a0, a2 } = registers;
  const isStoreToNull = (exccause === 29 && excvaddr === 0) || (mcause === 7 && mtval === 0);
  const argument = exccause === undefined ? a0 : a2;
  if (argument === undefined || !(isStoreToNull || exccause === 0 || mcause === 2))
    return undefined;
  const text = decodeUtf8(memory.read(argument, MAX_PANIC_BYTES)).split('\0')[0]!;
  return /^(abort\(\) was called|assert failed: |\*\*\*ERROR\*\*\* )/.test(text) ? text : undefined;
}
