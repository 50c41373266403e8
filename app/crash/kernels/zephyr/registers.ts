// The registers that Zephyr saves of a thread: some in its `callee_saved`, and the rest in a frame on
// its stack.
import type { Address } from '../../../base/address.ts';
import { once } from '../../../base/memoize.ts';
import { CORE_FRAME_ONLY } from '../../../firmware/processors/cortex-m/contexts.ts';
import {
  hasFloatingPointFrame,
  isThumbState,
  PSR_EXCEPTION,
  readExceptionFrame,
  STACKED,
} from '../../../firmware/processors/cortex-m/exception-frame.ts';
import { SP } from '../../../firmware/processors/cortex-m/instructions.ts';
import type { NamedRegisters } from '../../../firmware/processors/processor.ts';
import { RISCV_REGISTERS } from '../../../firmware/processors/riscv/contexts.ts';
import type { CapturedThread } from '../../model/crash.ts';
import { findAnyOf } from '../find-words.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';

/** RISC-V's trap handler keeps this much of the interrupt stack, for the thread's stack pointer. */
const HANDLER_BYTES = 16;
const TRAP_FRAME_ALIGNMENT = 16;
/** The bits of mstatus that are 0 after a trap from user mode. */
const PREVIOUS_MODE = 0x1800;

type Context = Pick<CapturedThread, 'registers' | 'savedAs' | 'handlerBase'>;

export const savedSpOf = (thread: TypedObject): Address | undefined =>
  thread.member('callee_saved.psp', 'callee_saved.sp')?.number();

export class SavedRegisters {
  constructor(private readonly typed: TypedMemory) {}

  /** Of a thread that is switched out. */
  ofThread(thread: TypedObject): Context {
    const saved = thread.member('callee_saved');
    const sp = savedSpOf(thread);
    // With CONFIG_USE_SWITCH, Cortex-M has this member, and saves its registers in another way.
    if (!saved || !sp || saved.member('lr')) return {};
    if (saved.member('psp')) return this.ofCortexM(thread, sp);
    const { ra, ...preserved } = riscvRegistersIn(saved);
    // A thread that was preempted, or has not yet run, returns into the end of the trap handler.
    const isInTrap = ra === undefined || ra === this.typed.symbol('z_riscv_thread_start')?.value;
    if (!isInTrap) return { registers: { ...preserved, pc: ra } };
    const trapped = this.readTrapFrame(sp);
    return { registers: trapped && { ...preserved, ...trapped } };
  }

  /** Of a RISC-V core's current thread, while an interrupt handler runs. */
  ofInterrupted(cpu: TypedObject): Context {
    if (
      !cpu.member('nested')?.number() ||
      !cpu.member('current')?.target()?.member('callee_saved.s0')
    )
      return {};
    const handlerBase = (cpu.member('irq_stack')?.number() ?? NaN) - HANDLER_BYTES;
    const frame = this.typed.memory.word(handlerBase, true);
    const registers = frame ? this.readTrapFrame(frame) : undefined;
    return registers ? { registers, handlerBase } : {};
  }

  /**
   * RISC-V's first dumps have no stack pointer. But their registers were copied from a trap frame,
   * and if only one place in RAM has all their values, the stack pointer was just above it.
   */
  complete(known: NamedRegisters): NamedRegisters | undefined {
    const { mepc, ra, sp } = known;
    if (mepc === undefined || ra === undefined || sp !== undefined) return undefined;
    const offset = this.trapFrame()?.member('mepc')?.address ?? NaN;
    const isCopied = (frame: Address): boolean => {
      const saved = frame % TRAP_FRAME_ALIGNMENT === 0 ? this.readTrapFrame(frame) : undefined;
      const differs = (name: string): boolean =>
        name in known && name in saved! && known[name] !== saved![name];
      return saved?.['ra'] === ra && !RISCV_REGISTERS.some(differs);
    };
    const places = findAnyOf(this.typed.memory, new Set([mepc >>> 0]));
    const [frame, other] = places.map((place) => place - offset).filter(isCopied);
    if (frame === undefined || other !== undefined) return undefined;
    const registers = this.readTrapFrame(frame)!;
    // Only a halted core has a pc.
    delete registers['pc'];
    // The handler of faults may have put the remaining registers just below the frame.
    const rest = this.trapFrame()!.movedTo(frame).member('csf')?.target();
    const isBelow =
      rest &&
      rest.address < frame &&
      rest.address >= frame - (rest.type.size ?? 0) - TRAP_FRAME_ALIGNMENT;
    return { ...(isBelow && riscvRegistersIn(rest)), ...registers, ...known };
  }

  private ofCortexM(thread: TypedObject, psp: Address): Context {
    const { captured } = this.typed.memory;
    const excReturn = thread.member('arch.mode_exc_return')?.number();
    // Without that member, Zephyr has told the core to stack no floating-point registers.
    const isLong = excReturn !== undefined && hasFloatingPointFrame(excReturn);
    const frame = readExceptionFrame(captured, psp, isLong, []);
    if (!frame || !isThumbState(frame.psr) || frame.psr & PSR_EXCEPTION)
      return { savedAs: [CORE_FRAME_ONLY] };
    const registers: NamedRegisters = { sp: frame.registers[SP] };
    STACKED.forEach((name, i) => (registers[name] = captured.word(psp + 4 * i)));
    for (let i = 1; i <= 8; i++)
      registers[`r${i + 3}`] = thread.member(`callee_saved.v${i}`)?.number();
    return { registers };
  }

  /** At address 0. Zephyr 3.7 renamed it. */
  private readonly trapFrame = once(
    () => this.typed.struct('arch_esf', 0, 'fatal.c') ?? this.typed.struct('__esf', 0, 'fatal.c'),
  );

  private readTrapFrame(address: Address): NamedRegisters | undefined {
    const frame = this.trapFrame()?.movedTo(address);
    const pc = frame?.member('mepc')?.number();
    if (!frame || pc === undefined) return undefined;
    const { sp: userSp, ...registers } = riscvRegistersIn(frame);
    const isUser =
      userSp !== undefined && ((frame.member('mstatus')?.number() ?? 0) & PREVIOUS_MODE) === 0;
    return { ...registers, pc, sp: isUser ? userSp : address + (frame.type.size ?? 0) };
  }
}

/** The members that are named after registers. */
function riscvRegistersIn(record: TypedObject): NamedRegisters {
  const registers: NamedRegisters = {};
  for (const name of RISCV_REGISTERS) {
    const value = record.member(name === 'fp' ? 's0' : name)?.number();
    if (value !== undefined) registers[name] = value;
  }
  return registers;
}
