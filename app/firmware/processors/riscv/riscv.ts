import { EM_RISCV } from '../../elf/elf-file.ts';
import { withoutLowBit } from '../instruction.ts';
import type { Processor } from '../processor.ts';
import { RISCV_LAYOUTS, RISCV_REGISTERS } from './contexts.ts';
import { RISCV_DISASSEMBLY } from './disassembly.ts';
import { findFaultedCode } from './faulted-code.ts';
import { ESP_IDF_LAYOUT } from './esp-idf-context.ts';
import { RISCV_FAULTS } from './faults.ts';
import { decodeRiscv, GP, RA, SP } from './instructions.ts';
import { decodeRiscvOperand } from './memory-operands.ts';

const [T0, A0] = [5, 10];
/** DWARF's number for f0. */
const F0 = 32;
/** s0-s11. The floating-point registers of the same numbers are preserved too. */
const PRESERVED = [8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27];

export const RISCV: Processor = {
  family: 'riscv',
  name: 'RISC-V',
  architectureName: 'RISC-V',
  elfMachine: EM_RISCV,

  registerNames: RISCV_REGISTERS,
  sp: SP,
  link: RA,
  result: A0,
  preserved: PRESERVED,
  pc: undefined,
  zero: 0,
  globalPointer: GP,
  floatRegister: (register) => {
    const f = register - F0;
    if (f < 0 || f >= 32) return undefined;
    return { name: `f${f}`, size: undefined, isPreserved: PRESERVED.includes(f), parts: [] };
  },

  codeAddress: withoutLowBit,
  codePointer: (address) => address,
  // A jump ignores the low bit.
  canBeReturnAddress: () => true,
  mayBePeripheral: () => true,

  code: {
    instruction: decodeRiscv,
    memoryOperand: decodeRiscvOperand,
    hasUnknownEffects: () => false,
    firstPartOf: (constant) => ((constant + 0x800) & ~0xfff) >>> 0, // lui
    callSizes: [4, 2],
    hasExceptionIndex: false,
    popsReturnAddress: false,
    // Code that is built with -msave-restore calls its prologues through t0.
    sharedPrologueLink: T0,
    switchHelpers: undefined,
  },
  faults: RISCV_FAULTS,
  findFaultedCode,
  exceptions: undefined,
  windows: undefined,
  contextLayouts: [...RISCV_LAYOUTS, ESP_IDF_LAYOUT],
  // mstatus varies too much between chips.
  hasExactSavedStatus: false,
  disassembly: RISCV_DISASSEMBLY,
  coreFile: {
    registerSet: (pc, _, registers) => [pc, ...registers.slice(1)],
    firstGeneral: T0,
    lowestLinuxPc: undefined,
    describeTarget: () => undefined,
  },
};
