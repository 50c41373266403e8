import { EM_ARM } from '../../elf/elf-file.ts';
import { withoutLowBit } from '../instruction.ts';
import type { FloatRegister, Processor } from '../processor.ts';
import { numberedNames } from '../register-names.ts';
import { CORE_FRAME_ONLY, CORTEX_M_LAYOUTS, FIRST_PRESERVED_SINGLE } from './contexts.ts';
import { CORTEX_M_DISASSEMBLY } from './disassembly.ts';
import { isExceptionReturn, PSR_THUMB, stepOverException } from './exception-frame.ts';
import { findFaultedCode } from './faulted-code.ts';
import { CORTEX_M_FAULTS } from './faults.ts';
import { decodeThumb, LR, PC, SP } from './instructions.ts';
import { decodeThumbOperand } from './memory-operands.ts';
import { PRINTED_FRAME } from './printed-frame.ts';
import { TRUSTZONE } from './security.ts';

/** DWARF's numbers for s0 and d0. */
const [S0, D0] = [64, 256];
/** GDB's own number for the status register, which follows registers that Cortex-M never had. */
const XPSR_NUMBER = 25;
const GENERAL = numberedNames('r', 0, 12);

function floatRegister(register: number): FloatRegister | undefined {
  const [s, d] = [register - S0, register - D0];
  const of = (name: string, size: number, ...singles: number[]): FloatRegister => ({
    name,
    size,
    isPreserved: singles[0]! >= FIRST_PRESERVED_SINGLE,
    // d16-d31 have no single-precision halves, and no Cortex-M has them.
    parts: singles
      .filter((index) => index < 32)
      .map((index) => ({
        index,
        savedAs: [
          [S0 + index, 0],
          [D0 + (index >> 1), 4 * (index & 1)],
        ],
      })),
  });
  if (s >= 0 && s < 32) return of(`s${s}`, 4, s);
  return d >= 0 && d < 32 ? of(`d${d}`, 8, 2 * d, 2 * d + 1) : undefined;
}

/** Tells GDB that the processor is a Cortex-M, whose status register and exception returns differ. */
function describeTarget(isBareMetal: boolean): string {
  const register = (name: string, more = ''): string => `<reg name="${name}" bitsize="32"${more}/>`;
  const registers = [
    ...GENERAL.map((name) => register(name)),
    register('sp', ' type="data_ptr"'),
    register('lr'),
    register('pc', ' type="code_ptr"'),
    register('xpsr', ` regnum="${XPSR_NUMBER}"`),
  ];
  const feature = `<feature name="org.gnu.gdb.arm.m-profile">${registers.join('')}</feature>`;
  const system = isBareMetal ? '<osabi>none</osabi>' : '';
  return `<target><architecture>arm</architecture>${system}${feature}</target>`;
}

export const CORTEX_M: Processor = {
  family: 'arm',
  name: 'Cortex-M',
  architectureName: 'Arm',
  elfMachine: EM_ARM,

  registerNames: [...GENERAL, 'sp', 'lr'],
  sp: SP,
  link: LR,
  result: 0,
  preserved: [4, 5, 6, 7, 8, 9, 10, 11],
  pc: PC,
  zero: undefined,
  globalPointer: undefined,
  floatRegister,

  codeAddress: withoutLowBit,
  codePointer: (address) => address + 1,
  canBeReturnAddress: (value) => (value & 1) === 1,
  // The peripheral, external device and system regions of the address map.
  mayBePeripheral: (address) =>
    (address >= 0x40000000 && address < 0x60000000) || address >= 0xa0000000,

  code: {
    instruction: decodeThumb,
    memoryOperand: decodeThumbOperand,
    // Moves from special and floating-point registers are not decoded.
    hasUnknownEffects: ({ size, effects, access, flow }) =>
      size === 4 && effects.length === 0 && !access && !flow,
    firstPartOf: (constant) => constant & 0xffff, // movw
    callSizes: [4, 2],
    hasExceptionIndex: true,
    // Armv6-M does so when more of the frame lies above the return address.
    popsReturnAddress: true,
    sharedPrologueLink: undefined,
    switchHelpers: /^__(gnu_thumb1_case_|ARM_common_switch)/,
  },
  faults: CORTEX_M_FAULTS,
  findFaultedCode,
  exceptions: {
    printed: PRINTED_FRAME,
    isReturn: isExceptionReturn,
    stepOver: stepOverException,
    frameLayout: CORE_FRAME_ONLY,
    security: TRUSTZONE,
  },
  windows: undefined,
  contextLayouts: CORTEX_M_LAYOUTS,
  hasExactSavedStatus: true,
  disassembly: CORTEX_M_DISASSEMBLY,
  coreFile: {
    // Linux ends the set with the r0 of a system call.
    registerSet: (pc, status, registers) => [...registers, pc, status ?? PSR_THUMB, 0],
    firstGeneral: 0,
    lowestLinuxPc: 0x8000,
    describeTarget,
  },
};
