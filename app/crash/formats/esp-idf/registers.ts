// A task's registers. Its saved frame has the most, and its note serves where the frame is missing.
import type { Address } from '../../../base/address.ts';
import type {
  CpuFamily,
  NamedRegisters,
  WordMemory,
} from '../../../firmware/processors/processor.ts';
import { numberedNames } from '../../../firmware/processors/register-names.ts';
import {
  ESP_FRAME_NAMES,
  readEspFrame,
} from '../../../firmware/processors/riscv/esp-idf-context.ts';
import { readSavedRegisters } from '../../../firmware/processors/xtensa/contexts.ts';

/** The names of the words of a note, where Xtensa has a gap before its window. */
const XTENSA_SPECIAL = ['pc', 'ps', 'lbeg', 'lend', 'lcount', 'sar'];
const XTENSA_WINDOW_WORD = 64;
/** The largest saved frame, which is that of the ESP32-S3, with room to spare. */
const MAX_FRAME_BYTES = 512;

export interface TaskRegisters {
  registers: NamedRegisters;
  sp: Address;
  /** Where the frame is. */
  savedAt?: Address;
}

const named = (names: string[], words: number[]): NamedRegisters =>
  Object.fromEntries(words.slice(0, names.length).map((word, i) => [names[i]!, word]));

function fromNote(family: CpuFamily, words: number[]): NamedRegisters {
  if (family === 'riscv') return named(ESP_FRAME_NAMES.slice(0, 32), words);
  const window = named(numberedNames('a', 0, 15), words.slice(XTENSA_WINDOW_WORD));
  const { pc, ps, ...rest } = named(XTENSA_SPECIAL, words);
  return { pc, ps, ...window, ...rest };
}

/** `places` are where the frame may be. A note says which of them is right, or finds another. */
export function readTaskRegisters(
  family: CpuFamily,
  memory: WordMemory,
  registerSet: number[] | undefined,
  places: (Address | undefined)[],
): TaskRegisters | undefined {
  const [pcName, spName] = family === 'riscv' ? ['mepc', 'sp'] : ['pc', 'a1'];
  const readFrame = family === 'riscv' ? readEspFrame : readSavedRegisters;
  const noted = registerSet && fromNote(family, registerSet);
  const sp = noted?.[spName];
  const below = Array.from({ length: sp ? MAX_FRAME_BYTES / 16 : 0 }, (_, i) => sp! - 16 * (i + 1));
  for (const savedAt of [...places, ...below]) {
    const saved = savedAt === undefined ? undefined : readFrame(memory, savedAt);
    if (saved?.[spName] === undefined) continue;
    // The note of an Xtensa task that yielded mixes the registers of two frames, so it is set aside.
    const hasYielded = family === 'xtensa' && memory.word(savedAt!) === 0;
    const differs = (saved[pcName]! ^ (noted?.[pcName] ?? 0)) << 2 !== 0;
    if (noted && (differs || (sp && !hasYielded && saved[spName] !== sp))) continue;
    return { registers: hasYielded ? saved : { ...noted, ...saved }, sp: saved[spName], savedAt };
  }
  return noted && sp !== undefined ? { registers: noted, sp } : undefined;
}
