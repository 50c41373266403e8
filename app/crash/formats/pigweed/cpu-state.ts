// A snapshot keeps registers by field number, and what a number means depends on the processor.
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type { CpuFamily, NamedRegisters } from '../../../firmware/processors/processor.ts';
import type { CapturedCpu } from '../../model/crash.ts';
import { CPU_ARCHITECTURES, type Snapshot } from './schema.ts';

const numbered = (
  prefix: string,
  from: number,
  to: number,
  firstField: number,
): [string, number][] =>
  Array.from({ length: to - from + 1 }, (_, i) => [`${prefix}${from + i}`, firstField + i]);

/** Each register's field number, in the order that they are shown. */
const FIELDS: Record<CpuFamily, [name: string, field: number][]> = {
  arm: [
    ...Object.entries({ pc: 1, lr: 2, psr: 3, msp: 4, psp: 5, exc_return: 6, cfsr: 7, hfsr: 25 }),
    ...Object.entries({
      mmfar: 8,
      bfar: 9,
      icsr: 10,
      shcsr: 26,
      control: 11,
      msplim: 27,
      psplim: 28,
      sfsr: 1032,
      sfar: 1033,
    }),
    ...numbered('r', 0, 12, 12),
  ],
  riscv: [
    ...Object.entries({ mepc: 1, mcause: 2, mstatus: 3, mtval: 4, ra: 5, sp: 6, fp: 10 }),
    ...numbered('a', 0, 6, 12),
    ['a7', 29],
    ['s1', 11],
    ...numbered('s', 2, 10, 20),
    ['s11', 39],
    ...numbered('t', 0, 2, 7),
    ...numbered('t', 3, 6, 30),
    ['previous_mepc', 1032],
  ],
  // Pigweed defines no registers for Xtensa.
  xtensa: [],
};

export function architectureName(snapshot: Snapshot): string | null {
  const number = snapshot.metadata?.cpuArch;
  return number ? (CPU_ARCHITECTURES[number] ?? String(number)) : null;
}

/** How the names of each family's architectures begin. */
const PREFIXES: Record<CpuFamily, string> = { arm: 'ARM', riscv: 'RV', xtensa: 'XTENSA' };
const FAMILIES = Object.keys(PREFIXES) as CpuFamily[];

/** Null if the snapshot names no architecture, or one of another family. */
export function declaredFamily(snapshot: Snapshot): CpuFamily | null {
  const name = architectureName(snapshot) ?? '';
  return FAMILIES.find((family) => name.startsWith(PREFIXES[family])) ?? null;
}

/** Cortex-M state shows itself by an EXC_RETURN value where RISC-V would have its stack pointer. */
function apparentFamily(snapshot: Snapshot): CpuFamily | null {
  return (snapshot.cpuState?.[6] ?? 0) >= 0xffffff00 ? 'arm' : null;
}

export function readRegisters(snapshot: Snapshot, family: CpuFamily): NamedRegisters | null {
  const registers: NamedRegisters = {};
  for (const [name, field] of FIELDS[family]) {
    const value = snapshot.cpuState?.[field];
    if (value !== undefined) registers[name] = value;
  }
  return Object.keys(registers).length > 0 ? registers : null;
}

export function readCpu(snapshot: Snapshot, elfFamily: CpuFamily | null): CapturedCpu {
  const family = snapshot.metadata?.cpuArch
    ? declaredFamily(snapshot)
    : (elfFamily ?? apparentFamily(snapshot));
  const registers = family && readRegisters(snapshot, family);
  if (registers || Object.keys(snapshot.cpuState ?? {}).length === 0) return { family, registers };
  const names = FAMILIES.flatMap((one) => (FIELDS[one].length > 0 ? PROCESSORS[one].name : []));
  const problem = `The snapshot holds registers, but its cpu_arch names neither ${names.join(' nor ')}, so they cannot be read.`;
  return { family, registers, problem };
}
