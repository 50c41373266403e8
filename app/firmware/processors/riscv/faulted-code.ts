// Finds the registers of the code that faulted on a RISC-V core that a debugger has stopped.
//
// No register says that a trap handler is running, and mepc and mcause outlive their trap. So the
// handler is known by its code, and the faulting code's registers are those with which it began.
import { uint32At } from '../../../base/bytes.ts';
import type { NamedRegisters } from '../processor.ts';
import {
  namedRegisters,
  NO_RECORDED_FAULT,
  withoutRegisters,
  type FaultedCode,
  type RunningFunction,
  type StoppedCore,
} from '../stopped-core.ts';
import { RISCV_REGISTERS } from './contexts.ts';
import { RISCV_FAULTS } from './faults.ts';
import { MRET } from './instructions.ts';

const [MEPC, MCAUSE] = [0x341, 0x342];
const ECALLS = [8, 9, 11];
const OF_LAST_TRAP = ['mepc', 'mcause', 'mtval'];

function isTrapEntry({ pc, code, isCalled }: RunningFunction, { mtvec }: NamedRegisters): boolean {
  // The low bits of mtvec hold its mode.
  if (mtvec !== undefined && (code?.start ?? pc) === mtvec - (mtvec & 3)) return true;
  if (!code || isCalled) return false;
  for (let at = 0; at + 4 <= code.bytes.length; at += (code.bytes[at]! & 3) === 3 ? 4 : 2) {
    const op = uint32At(code.bytes, at);
    const readsCsr = (op & 0x7f) === 0x73 && (op & 0x2000) !== 0;
    if (readsCsr ? [MEPC, MCAUSE].includes(op >>> 20) : op === MRET) return true;
  }
  return false;
}

/**
 * An entry that ends in a jump leaves no frame, so its C half seems to have been called by the code
 * that faulted. But no call leads to it, and with the registers that it began with, one leads to mepc.
 */
function isJumpedToByTrap(core: StoppedCore, { entry, isCalled }: RunningFunction): boolean {
  const { mepc, mcause } = core.registers;
  if (isCalled || entry?.link === undefined || mepc === undefined || ECALLS.includes(mcause!))
    return false;
  const began = { ...namedRegisters(RISCV_REGISTERS, entry.registers), ra: entry.link, pc: mepc };
  const [faulted, caller] = core.backtrace(began).functions;
  return caller !== undefined && (faulted!.isCalled || !faulted!.code);
}

export function findFaultedCode(core: StoppedCore): FaultedCode {
  const { registers } = core;
  const { pc, mepc, mcause } = registers;
  if (!core.isHalted || pc === undefined) return { registers };
  const { cause } = RISCV_FAULTS.readState(registers).fault;
  // After a reset, many cores have 0 in both.
  const hasFaulted = mcause !== undefined && cause !== 'interrupt' && (mcause !== 0 || mepc !== 0);
  if (pc === mepc && hasFaulted) return { registers: withoutRegisters(registers, ['pc']) };

  const running = withoutRegisters(registers, OF_LAST_TRAP);
  const { functions, isComplete } = core.backtrace(running);
  const handler =
    functions.find((one) => isTrapEntry(one, registers)) ??
    (hasFaulted ? functions.find((one) => isJumpedToByTrap(core, one)) : undefined);
  const isHandling = handler ? cause !== 'interrupt' : hasFaulted && !isComplete;
  if (!isHandling) return { registers: running, fault: NO_RECORDED_FAULT };

  const found = { handlerPc: pc, lack: mepc === undefined ? ('registers' as const) : undefined };
  if (handler?.pc === pc && (handler.code?.start ?? pc) === pc)
    return { ...found, registers: withoutRegisters(registers, ['pc']) };
  const { registers: saved = [], link: ra } = handler?.entry ?? {};
  const status = withoutRegisters(registers, ['pc', ...RISCV_REGISTERS]);
  const general = namedRegisters(RISCV_REGISTERS, saved);
  return { ...found, registers: { ...status, ...(ra === undefined ? {} : { ra }), ...general } };
}
