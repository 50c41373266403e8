// Registers as dumps hold them: a row of words in a fixed order.
import type { Address } from '../../base/address.ts';
import { Reader } from '../../base/reader.ts';
import type { NamedRegisters } from '../../firmware/processors/processor.ts';
import type { Landmark } from './hex-blocks.ts';

/** The order in which a Cortex-M pushes its exception frame. */
export const FRAME_REGISTERS = ['r0', 'r1', 'r2', 'r3', 'r12', 'lr', 'pc', 'psr'];

/** Reads as many of the registers as the bytes hold. An empty name skips a word. */
export function readWords(
  bytes: Uint8Array,
  names: string[],
  wordSize = 4,
  littleEndian = true,
): NamedRegisters {
  const reader = new Reader(bytes, 'A set of registers', littleEndian);
  const held = names.slice(0, Math.floor(bytes.length / wordSize));
  const entries = held.map((name) => [name, reader.word(wordSize)] as const);
  return Object.fromEntries(entries.filter(([name]) => name !== ''));
}

/** The Cortex-M exception frame of these registers, at each address where it may lie. */
export function frameLandmarks(
  registers: NamedRegisters,
  addresses: (Address | undefined)[],
): Landmark[] {
  if (FRAME_REGISTERS.some((name) => registers[name] === undefined)) return [];
  const view = new DataView(new ArrayBuffer(4 * FRAME_REGISTERS.length));
  FRAME_REGISTERS.forEach((name, i) => view.setUint32(4 * i, registers[name]!, true));
  const bytes = new Uint8Array(view.buffer);
  return [...new Set(addresses)].flatMap((address) =>
    address === undefined ? [] : { address, bytes },
  );
}
