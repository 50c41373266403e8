// Xtensa with register windows, as in the ESP32, ESP32-S2 and ESP32-S3.
import { EM_XTENSA } from '../../elf/elf-file.ts';
import type { Processor } from '../processor.ts';
import { canBeReturnAddress, codeAddress, FREERTOS_XTENSA, XTENSA_REGISTERS } from './contexts.ts';
import { XTENSA_FAULTS } from './faults.ts';
import { CALL_BYTES, decodeXtensa, decodeXtensaOperand, SP } from './instructions.ts';
import { XTENSA_WINDOWS } from './windows.ts';

export const XTENSA: Processor = {
  family: 'xtensa',
  name: 'Xtensa',
  architectureName: 'Xtensa',
  elfMachine: EM_XTENSA,

  registerNames: XTENSA_REGISTERS,
  sp: SP,
  link: 0,
  // Compilers call with call8, which keeps a0-a7 and shows the callee's a2 as a10.
  result: 10,
  preserved: [0, 2, 3, 4, 5, 6, 7],
  pc: undefined,
  zero: undefined,
  globalPointer: undefined,
  floatRegister: () => undefined,

  codeAddress,
  codePointer: (address) => address,
  canBeReturnAddress,
  mayBePeripheral: () => true,

  code: {
    instruction: decodeXtensa,
    memoryOperand: decodeXtensaOperand,
    hasUnknownEffects: () => true,
    // Constants are loaded whole, from a pool.
    firstPartOf: (constant) => constant,
    callSizes: [CALL_BYTES],
    hasExceptionIndex: false,
    popsReturnAddress: false,
    sharedPrologueLink: undefined,
    switchHelpers: undefined,
  },
  faults: XTENSA_FAULTS,
  findFaultedCode: undefined,
  exceptions: undefined,
  windows: XTENSA_WINDOWS,
  contextLayouts: [FREERTOS_XTENSA],
  hasExactSavedStatus: true,
  disassembly: undefined,
  coreFile: undefined,
};
