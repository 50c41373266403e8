import type { Address } from '../../base/address.ts';
import { EM_ARM, EM_RISCV, type ElfFile } from '../elf/elf-file.ts';
import type { Instruction, ReadHalfword } from './instruction.ts';
import { decodeRiscv } from './riscv.ts';
import { decodeThumb } from './thumb.ts';

export const RISCV_GP = 3;

/** What unwinding needs to know of a processor. Registers go by their DWARF numbers. */
export interface Architecture {
  family: CpuFamily;
  registerNames: string[];
  sp: number;
  link: number;
  /** The registers that a call leaves as they were. */
  preserved: number[];
  decode(read: ReadHalfword, address: Address, wordSize: number): Instruction | undefined;
}

export const ARCHITECTURES: Record<CpuFamily, Architecture> = {
  arm: {
    family: 'arm',
    registerNames: 'r0 r1 r2 r3 r4 r5 r6 r7 r8 r9 r10 r11 r12 sp lr'.split(' '),
    sp: 13,
    link: 14,
    preserved: [4, 5, 6, 7, 8, 9, 10, 11],
    decode: decodeThumb,
  },
  riscv: {
    family: 'riscv',
    registerNames:
      'zero ra sp gp tp t0 t1 t2 fp s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'.split(
        ' ',
      ),
    sp: 2,
    link: 1,
    preserved: [8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27],
    decode: decodeRiscv,
  },
};

export function familyOf(elf: ElfFile): CpuFamily | null {
  return elf.machine === EM_ARM ? 'arm' : elf.machine === EM_RISCV ? 'riscv' : null;
}

/** Drops the Thumb bit. No instruction is at an odd address on either architecture. */
export function codeAddress(value: number): Address {
  return value - (value & 1);
}

export type CpuFamily = 'arm' | 'riscv';
