// How kernels lay out the registers of a RISC-V thread that is switched out, from low addresses to high.
import { withoutLowBit } from '../instruction.ts';
import type { ContextLayout, ContextWord } from '../processor.ts';
import { SP } from './instructions.ts';

export const RISCV_REGISTERS =
  'zero ra sp gp tp t0 t1 t2 fp s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'.split(
    ' ',
  );

const GENERAL = ['ra', ...RISCV_REGISTERS.slice(5)];
/** RV32E lacks these. */
const UPPER = RISCV_REGISTERS.slice(16);
const OTHER = 'kernel state';
const HOLDS: Partial<Record<string, 'pc' | 'link' | 'status'>> = {
  pc: 'pc',
  ra: 'link',
  mstatus: 'status',
};

/** In a trap, interrupts are off and the earlier mode or enable bit is kept. */
const isTrapStatus = (mstatus: number): boolean =>
  (mstatus & 0x7f80000d) === 0 && (mstatus & 0x1880) !== 0;

function layout(id: string, title: string, names: string[]): ContextLayout {
  const slots = RISCV_REGISTERS.map((name) => names.indexOf(name));
  const read: ContextLayout['read'] = (memory, sp) => {
    const saved = (slot: number): number | undefined =>
      slot < 0 ? undefined : memory.word(sp + memory.wordSize * slot);
    const pc = saved(names.indexOf('pc')) ?? -1;
    if (pc === -1) return [];
    const registers = slots.map(saved);
    registers[SP] = sp + memory.wordSize * names.length;
    const isPlausible = isTrapStatus(saved(names.indexOf('mstatus')) ?? -1);
    return [{ frame: { pc: withoutLowBit(pc), registers }, isPlausible }];
  };
  const words = (): ContextWord[] => names.map((name) => ({ name, holds: HOLDS[name] }));
  return { id, title, family: 'riscv', read, words, floatSlot: () => undefined };
}

const freeRtos = (version: string, versions: string, ...names: string[]): ContextLayout[] => [
  layout(`freertos-riscv-${version}`, `FreeRTOS RISC-V ${versions}`, names),
  layout(
    `freertos-rv32e-${version}`,
    `FreeRTOS RV32E ${versions}`,
    names.filter((name) => !UPPER.includes(name)),
  ),
];

export const RISCV_LAYOUTS = [
  ...freeRtos('10.5', '10.5 to 11.2', 'pc', ...GENERAL, OTHER, 'mstatus'),
  ...freeRtos('10.4', '10.4', 'pc', ...GENERAL, 'mstatus'),
  ...freeRtos('11.3', '11.3', 'pc', 'mstatus', ...GENERAL, OTHER),
];
