// A user's corrections are lines under a fixed heading, after the text as it was printed. So the
// stored bytes show both, and read back the same in any store and on the command line.
import { hex } from '../../../base/address.ts';
import type { CpuFamily } from '../../../firmware/processors/processor.ts';

export const CORRECTIONS_HEADING = '--- Corrected in Snout ---';

export interface Corrections {
  family?: CpuFamily;
  /** By the processor's own names. Null removes a register. */
  registers: Record<string, number | null>;
}

export function correctionLines({ family, registers }: Corrections): string[] {
  return [
    CORRECTIONS_HEADING,
    ...(family ? [`processor = ${family}`] : []),
    ...Object.entries(registers).map(
      ([name, value]) => `${name} = ${value === null ? 'unknown' : hex(value, 8)}`,
    ),
  ];
}

export type Correction = [name: string, value: string];

export function readCorrection(line: string): Correction | undefined {
  const [, name, value] =
    /^(\w+) = (0x[\da-f]{1,16}|unknown|(?<=^processor = )\w+)$/.exec(line) ?? [];
  return name === undefined ? undefined : [name, value!];
}
