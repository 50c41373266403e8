// How kernels lay out the registers of a RISC-V thread that is switched out, from low addresses to high.
import { once } from '../../../base/memoize.ts';
import { withoutLowBit } from '../instruction.ts';
import type { ContextLayout, ContextWord, WordMemory } from '../processor.ts';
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

/** The state of the FPU in mstatus, and its value once a register has been written. */
const FPU_DIRTY = 0x6000;

/** From 11.3, f0-f31 and fcsr follow mstatus if the task has changed them. */
function withFloats(suffix: string, wordsEach: number): ContextLayout {
  const [id, title] = [`freertos-riscv-11.3${suffix}`, 'FreeRTOS RISC-V 11.3 with FPU'];
  const variant = once(() =>
    [0, 33 * wordsEach].map((words) => {
      const floats = Array<string>(words).fill('floating-point state');
      return layout(id, title, ['pc', 'mstatus', ...floats, ...GENERAL, OTHER]);
    }),
  );
  const at = (memory: WordMemory, sp: number): ContextLayout =>
    variant()[Number(((memory.word(sp + memory.wordSize) ?? 0) & FPU_DIRTY) === FPU_DIRTY)]!;
  return {
    id,
    title,
    family: 'riscv',
    read: (memory, sp) => at(memory, sp).read(memory, sp),
    words: (memory, range) => at(memory, range.start).words(memory, range),
    floatSlot: () => undefined,
  };
}

/** These are never guessed: only a kernel that was found names them. */
export const FREERTOS_FPU_LAYOUTS = [withFloats('f', 1), withFloats('d', 2)];
