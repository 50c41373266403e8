// The register block of a Zephyr coredump. Forks reuse its version numbers, and upstream has added
// words without a new one, so the length of the block decides the layout.
import type { CpuFamily, NamedRegisters } from '../../../firmware/processors/processor.ts';
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import { numberedNames } from '../../../firmware/processors/register-names.ts';
import { FRAME_REGISTERS, readWords } from '../word-registers.ts';

/** Zephyr writes zeros for what it did not save. Real registers are hardly ever all 0 together. */
function withoutZeros(registers: NamedRegisters, ...groups: string[][]): NamedRegisters {
  const unknown = groups.filter((names) => names.every((name) => !registers[name])).flat();
  return Object.fromEntries(Object.entries(registers).filter(([name]) => !unknown.includes(name)));
}

function readArm(bytes: Uint8Array): NamedRegisters | undefined {
  if (![9, 17, 19].includes(bytes.length / 4)) return undefined;
  const preserved = numberedNames('r', 4, 11);
  const names = [...FRAME_REGISTERS, 'sp', ...preserved, 'isSaved'];
  const { isSaved, ...registers } = readWords(bytes, names);
  return withoutZeros(registers, ['sp'], isSaved ? [] : preserved);
}

function readRiscv(bytes: Uint8Array, wordSize: number, all: string[]): NamedRegisters | undefined {
  const count = bytes.length / wordSize;
  const saved = ['ra', 'tp', ...numberedNames('t', 0, 2), ...numberedNames('a', 0, 5)];
  // RV32E lacks these.
  const upper = count < 18 ? [] : ['a6', 'a7', ...numberedNames('t', 3, 6)];
  const names =
    count === 33
      ? ['', ...all.slice(1), 'mepc']
      : [12, 13, 18, 19].includes(count)
        ? [...saved, ...upper, 'mepc', 'sp']
        : undefined;
  if (!names) return undefined;
  const preserved = numberedNames('s', 1, 11);
  const registers = readWords(bytes, names, wordSize);
  return withoutZeros(registers, ['sp'], ['gp'], ['tp'], preserved, ['fp', ...preserved]);
}

/** The words follow three or four bytes that name the chip, whose options add some of them. */
function readXtensa(bytes: Uint8Array): NamedRegisters | undefined {
  const words = bytes.subarray(bytes.length % 4 === 3 ? 3 : 4);
  const count = words.length / 4;
  if (![21, 22, 24, 25].includes(count)) return undefined;
  const optional = count === 22 || count === 25 ? ['scompare1'] : [];
  const names = ['pc', 'exccause', 'excvaddr', 'sar', 'ps', ...optional];
  names.push(...numberedNames('a', 0, 15), 'lbeg', 'lend', 'lcount');
  // The upper registers are saved four at a time, and only while they are in use.
  const groups = [4, 8, 12].map((first) => numberedNames('a', first, 15));
  return withoutZeros(readWords(words, names), ...groups);
}

/** Undefined if the block has no layout that Snout knows. */
export function readRegisterBlock(
  bytes: Uint8Array,
  family: CpuFamily,
  wordSize: number,
): NamedRegisters | undefined {
  const read = { arm: readArm, riscv: readRiscv, xtensa: readXtensa }[family];
  return read(bytes, wordSize, PROCESSORS[family].registerNames);
}
