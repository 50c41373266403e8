// `RvExcFrame`, in which ESP-IDF saves the registers of a RISC-V task.
import type { Address } from '../../../base/address.ts';
import type { ContextLayout, NamedRegisters, WordMemory } from '../processor.ts';
import { RISCV_REGISTERS } from './contexts.ts';
import { SP } from './instructions.ts';

/** The pc takes the place of x0. Only a panic saves the last four. */
const ESP_FRAME_NAMES = [
  'mepc',
  ...RISCV_REGISTERS.slice(1),
  'mstatus',
  'mtvec',
  'mcause',
  'mtval',
];
const GENERAL_WORDS = 32;
const INTERRUPT_FRAME_BYTES = 4 * GENERAL_WORDS;
const PANIC_FRAME_BYTES = 160;

/** Undefined if the pc and the stack pointer were not captured. */
function readEspFrame(memory: WordMemory, at: Address): NamedRegisters | undefined {
  const saved = memory.word(at + 4 * SP);
  if (saved === undefined || memory.word(at) === undefined) return undefined;
  // A task that has not yet run has no stack pointer in its frame.
  const sp = saved === 0 ? at + INTERRUPT_FRAME_BYTES : saved;
  const count = sp === at + INTERRUPT_FRAME_BYTES ? GENERAL_WORDS : ESP_FRAME_NAMES.length;
  const words = ESP_FRAME_NAMES.slice(0, count).flatMap((name, i): [string, number][] => {
    const word = i === SP ? sp : memory.word(at + 4 * i);
    return word === undefined ? [] : [[name, word]];
  });
  return Object.fromEntries(words);
}

export const ESP_IDF_LAYOUT: ContextLayout = {
  id: 'esp-idf-riscv',
  title: 'ESP-IDF RISC-V',
  family: 'riscv',
  read(memory, at) {
    const saved = memory.wordSize === 4 ? readEspFrame(memory, at) : undefined;
    // The frame has no status word to judge it by, but it holds the address of its own end.
    const size = (saved?.['sp'] ?? 0) - at;
    if (!saved || size < INTERRUPT_FRAME_BYTES || size > PANIC_FRAME_BYTES) return [];
    const frame = { pc: saved['mepc']!, registers: RISCV_REGISTERS.map((name) => saved[name]) };
    return [{ frame, isPlausible: memory.word(at + 4 * SP) !== 0 }];
  },
  readNamed: readEspFrame,
  words: (_, { start, end }) =>
    ESP_FRAME_NAMES.slice(0, (end - start) / 4).map((name, i) => ({
      name,
      holds: (['pc', 'link'] as const)[i],
    })),
  floatSlot: () => undefined,
};
