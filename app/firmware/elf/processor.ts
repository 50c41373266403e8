import { unlessDamaged } from '../../base/error.ts';
import { EM_AARCH64, EM_ARM, EM_RISCV, EM_XTENSA, type ElfFile } from './elf-file.ts';
import { headerFlags } from './segments.ts';

const SHT_ATTRIBUTES = 0x70000003;
const TAG_FILE = 1;
/** Arm's name for the processor, and RISC-V's string of extensions. */
const TAG_NAME = 5;
const ARM_TAG = { rawName: 4, architecture: 6, profile: 7, compatibility: 32 };

const MACHINES: Record<number, string> = {
  3: 'x86',
  8: 'MIPS',
  20: 'PowerPC',
  21: 'PowerPC64',
  [EM_ARM]: 'Arm',
  62: 'x86-64',
  83: 'AVR',
  [EM_XTENSA]: 'Xtensa',
  105: 'MSP430',
  [EM_AARCH64]: 'AArch64',
  [EM_RISCV]: 'RISC-V',
};
const ARM_ARCHITECTURES: Record<number, string> = {
  1: 'v4',
  2: 'v4T',
  3: 'v5T',
  4: 'v5TE',
  6: 'v6',
  10: 'v7',
  11: 'v6-M',
  12: 'v6S-M',
  13: 'v7E-M',
  14: 'v8-A',
  15: 'v8-R',
  16: 'v8-M.base',
  17: 'v8-M.main',
  21: 'v8.1-M.main',
};
const RISCV_FLOATS = ['soft-float', 'single-float', 'double-float', 'quad-float'];

export interface MachineDescription {
  machine: string;
  /** Such as `Armv7E-M` or `rv32i2p1_m2p0`. */
  architecture: string | null;
  /** What the header's flags say about the calling convention. */
  abi: string[];
}

export function processorOf(elf: ElfFile): MachineDescription {
  const machine = MACHINES[elf.machine] ?? `machine ${elf.machine}`;
  const flags = headerFlags(elf);
  const attributes = (): Map<number, number | string> | undefined =>
    unlessDamaged(() => readAttributes(elf));
  if (elf.machine === EM_RISCV) {
    const abi = [RISCV_FLOATS[(flags >> 1) & 3]!, flags & 1 && 'RVC', flags & 8 && 'RVE'];
    return {
      machine,
      architecture: attributes()?.get(TAG_NAME)?.toString() ?? null,
      abi: said(abi),
    };
  }
  if (elf.machine !== EM_ARM) return { machine, architecture: null, abi: [] };
  const tags = attributes();
  const version = ARM_ARCHITECTURES[Number(tags?.get(ARM_TAG.architecture))];
  const profile = version === 'v7' && Number(tags?.get(ARM_TAG.profile));
  return {
    machine,
    architecture: version
      ? `Arm${version}${profile ? `-${String.fromCharCode(profile)}` : ''}`
      : null,
    abi: said([
      flags >>> 24 && `EABI${flags >>> 24}`,
      flags & 0x200 && 'soft-float',
      flags & 0x400 && 'hard-float',
    ]),
  };
}

const said = (words: (string | number)[]): string[] =>
  words.filter((word) => typeof word === 'string');

/** The first vendor's attributes for the whole file, by tag. */
function readAttributes(elf: ElfFile): Map<number, number | string> {
  const values = new Map<number, number | string>();
  const section = elf.sections.find(({ type }) => type === SHT_ATTRIBUTES);
  if (!section) return values;
  const reader = elf.reader(section).at(1);
  const vendor = reader.cut(reader.u32() - 4);
  vendor.skipString();
  if (vendor.u8() !== TAG_FILE) return values;
  const isArm = elf.machine === EM_ARM;
  for (const body = vendor.cut(vendor.u32() - 5); body.remaining > 0;) {
    const tag = body.uleb();
    if (isArm && tag === ARM_TAG.compatibility) body.uleb();
    const isText =
      isArm && tag <= ARM_TAG.compatibility
        ? [ARM_TAG.rawName, TAG_NAME, ARM_TAG.compatibility].includes(tag)
        : tag % 2 === 1;
    values.set(tag, isText ? body.string() : body.uleb());
  }
  return values;
}
