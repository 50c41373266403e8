// A task's registers. Its saved frame has the most, and its note serves where the frame is missing.
import type { Address } from '../../../base/address.ts';
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type {
  CpuFamily,
  NamedRegisters,
  WordMemory,
} from '../../../firmware/processors/processor.ts';

/** The largest saved frame, which is that of the ESP32-S3, with room to spare. */
const MAX_FRAME_BYTES = 512;
const XTENSA_SPECIAL = ['pc', 'ps', 'lbeg', 'lend', 'lcount', 'sar'];
const XTENSA_WINDOW_WORD = 64;

export interface TaskRegisters {
  registers: NamedRegisters;
  sp: Address;
  /** Where the frame is. */
  savedAt?: Address;
}

/** How ESP-IDF's port for one processor writes registers. */
interface Port {
  layoutId: string;
  /** `general` are the names of the processor's registers. */
  readNote(words: number[], general: string[]): NamedRegisters;
  /** Such a task's note mixes the registers of two frames. */
  hasYielded(firstWordOfFrame: number | undefined): boolean;
}

const named = (names: string[], words: number[]): NamedRegisters =>
  Object.fromEntries(words.slice(0, names.length).map((word, i) => [names[i]!, word]));

const PORTS: Partial<Record<CpuFamily, Port>> = {
  riscv: {
    layoutId: 'esp-idf-riscv',
    readNote: (words, general) => named(general.with(0, 'mepc'), words),
    hasYielded: () => false,
  },
  xtensa: {
    layoutId: 'freertos-xtensa',
    readNote(words, general) {
      const { pc, ps, ...rest } = named(XTENSA_SPECIAL, words);
      return { pc, ps, ...named(general.slice(0, 16), words.slice(XTENSA_WINDOW_WORD)), ...rest };
    },
    hasYielded: (exit) => exit === 0,
  },
};

/** `places` are where the frame may be. A note says which of them is right, or finds another. */
export function readTaskRegisters(
  family: CpuFamily,
  memory: WordMemory,
  registerSet: number[] | undefined,
  places: (Address | undefined)[],
): TaskRegisters | undefined {
  const [port, processor] = [PORTS[family]!, PROCESSORS[family]];
  const [pcName, spName] = [processor.faults.pcName, processor.registerNames[processor.sp]!];
  const layout = processor.contextLayouts.find(({ id }) => id === port.layoutId)!;
  const noted = registerSet && port.readNote(registerSet, processor.registerNames);
  const sp = noted?.[spName];
  const below = Array.from({ length: sp ? MAX_FRAME_BYTES / 16 : 0 }, (_, i) => sp! - 16 * (i + 1));
  for (const savedAt of [...places, ...below]) {
    const saved = savedAt === undefined ? undefined : layout.readNamed!(memory, savedAt);
    if (saved?.[spName] === undefined) continue;
    const hasYielded = port.hasYielded(memory.word(savedAt!));
    // The note drops the top two bits of a pc that is a return address.
    const differs = (saved[pcName]! ^ (noted?.[pcName] ?? 0)) << 2 !== 0;
    if (noted && (differs || (sp && !hasYielded && saved[spName] !== sp))) continue;
    return { registers: hasYielded ? saved : { ...noted, ...saved }, sp: saved[spName], savedAt };
  }
  return noted && sp !== undefined ? { registers: noted, sp } : undefined;
}
