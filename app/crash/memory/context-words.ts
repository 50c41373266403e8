// Names the words that an exception or a context switch leaves on a stack.
import type { Core } from '../analysis/core.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import { ARCHITECTURES } from '../../firmware/processors/architecture.ts';
import type { ContextLayout, Part } from '../../firmware/processors/context-layouts.ts';
import { hasFloatingPointFrame } from '../unwind/exception-frame.ts';
import { AddressSpace } from './address-space.ts';

const numbered = (prefix: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, i) => `${prefix}${first + i}`);

export const STATUS_WORD = 'xPSR';
const BASIC_FRAME = ['r0', 'r1', 'r2', 'r3', 'r12', 'lr', 'pc', STATUS_WORD];
const LONG_FRAME = [...BASIC_FRAME, ...numbered('s', 0, 15), 'FPSCR', null];
const SECURE_STATE = ['integrity signature', null, ...numbered('r', 4, 11)];

const PART_WORDS: Record<Part, (string | null)[]> = {
  word: ['kernel state'],
  'r4-r11': numbered('r', 4, 11),
  'exc-return': ['EXC_RETURN'],
  's16-s31': numbered('s', 16, 31),
  'unless-secure': [],
  pc: ['pc'],
  ra: ['ra'],
  'x5-x15': ARCHITECTURES.riscv.registerNames.slice(5, 16),
  'x16-x31': ARCHITECTURES.riscv.registerNames.slice(16),
  mstatus: ['mstatus'],
};

/**
 * What each word of `range` saves, from the lowest; null for padding. Without a layout, it is a
 * Cortex-M exception frame alone. Empty if the range has the size of no such thing.
 */
export function contextWords(
  core: Core,
  { start, end }: AddressRange,
  layout?: ContextLayout | null,
): (string | null)[] {
  const space = AddressSpace.of(core);
  const names: (string | null)[] = [];
  for (const part of layout?.parts ?? []) {
    if (part === 's16-s31') {
      const excReturn = space.word(start + space.wordSize * names.indexOf('EXC_RETURN'));
      if (!hasFloatingPointFrame(excReturn ?? ~0)) continue;
    }
    names.push(...PART_WORDS[part]);
  }
  if (layout?.family === 'riscv') return names;
  const left = (end - start) / space.wordSize - names.length;
  const frame = [BASIC_FRAME, LONG_FRAME]
    .flatMap((words) => [words, [...SECURE_STATE, ...words]])
    .flatMap((words) => [words, [...words, null]])
    .find((words) => words.length === left);
  return frame ? [...names, ...frame] : [];
}
