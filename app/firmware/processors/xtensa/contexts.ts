// How FreeRTOS lays out the registers of an Xtensa task that is switched out or has crashed.
import type { Address } from '../../../base/address.ts';
import type {
  ContextLayout,
  ContextWord,
  NamedRegisters,
  Registers,
  WordMemory,
} from '../processor.ts';
import { numberedNames } from '../register-names.ts';

/** PS has no DWARF number. It comes last because it gives the window size of a call under way. */
export const XTENSA_REGISTERS = [...numberedNames('a', 0, 15), 'ps'];

/** `XtExcFrame`, from its second word. What follows it differs between chips. */
const EXCEPTION_FRAME = [
  'pc',
  'ps',
  ...XTENSA_REGISTERS.slice(0, 16),
  'sar',
  'exccause',
  'excvaddr',
];
/** `XtSolFrame` is the frame of `vPortYield`, and is marked by a first word of 0. */
const YIELD_FRAME_BYTES = 32;
const HOLDS: Partial<Record<string, 'pc' | 'link' | 'status'>> = {
  pc: 'pc',
  a0: 'link',
  ps: 'status',
};

/** All of ESP-IDF's code lies in the 64 MiB from here. */
const CODE_BASE = 0x40000000;

/** A call keeps its window size in the top two bits of the return address. */
export const canBeReturnAddress = (value: number): boolean =>
  value >>> 30 !== 0 && (value & 0x3c000000) === 0;

export const codeAddress = (value: number): Address =>
  canBeReturnAddress(value) ? CODE_BASE + (value & 0x3fffffff) : value;

export const byNumber = (named: NamedRegisters): Registers =>
  XTENSA_REGISTERS.map((name) => named[name]);

/** The registers that are saved at `sp`. Undefined if their beginning was not captured. */
export function readSavedRegisters(memory: WordMemory, sp: Address): NamedRegisters | undefined {
  const [exit, pc] = [memory.word(sp), memory.word(sp + 4)];
  if (exit === undefined || pc === undefined) return undefined;
  // The a0 and a1 in a yield's frame belong to the caller's caller. Its own lie below the frame.
  const saved: [string, number | undefined][] =
    exit === 0
      ? [
          ['pc', codeAddress(pc)],
          ['ps', memory.word(sp + 8)],
          ['a0', memory.word(sp - 16)],
          ['a1', sp + YIELD_FRAME_BYTES],
        ]
      : EXCEPTION_FRAME.map((name, i) => [name, memory.word(sp + 4 + 4 * i)]);
  return Object.fromEntries(saved.filter(([, value]) => value !== undefined));
}

export const FREERTOS_XTENSA: ContextLayout = {
  id: 'freertos-xtensa',
  title: 'FreeRTOS Xtensa (ESP-IDF)',
  family: 'xtensa',
  read(memory, sp) {
    const saved = readSavedRegisters(memory, sp);
    if (saved?.['a1'] === undefined) return [];
    // Windows are on in every task, and no higher bit of PS is in use.
    const isPlausible = saved['ps']! >>> 18 === 1 && saved['a1'] > sp;
    return [{ frame: { pc: saved['pc']!, registers: byNumber(saved) }, isPlausible }];
  },
  readNamed: readSavedRegisters,
  words(memory, { start }): ContextWord[] {
    const names = memory.word(start) === 0 ? ['pc', 'ps'] : EXCEPTION_FRAME;
    return ['exit', ...names].map((name) => ({ name, holds: HOLDS[name] }));
  },
  floatSlot: () => undefined,
};
