import type { Address } from '../../base/address.ts';
import type { FoundBy } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { CpuState, Processor, WordMemory } from '../../firmware/processors/processor.ts';
import { endsBecause, type EndReason } from './backtrace.ts';
import type { StackBounds } from './step.ts';
import { NO_SP, unwind, type Unwound } from './unwinder.ts';

const NO_PC = endsBecause(
  'no-context',
  'The crash holds no pc, so no frame is certain.',
  'registers',
);
/** These do not depend on the stack. */
const ENDS_WITHOUT_STACK: EndReason[] = ['no-firmware', 'no-unwind-info', 'bad-return'];

/** Unwinds the code that these registers stopped in. `sp` is its stack pointer, if that is known. */
export function unwindRegisters(
  inputs: { processor: Processor | null; program: Program | null; memory: WordMemory },
  cpu: CpuState,
  sp: Address | undefined,
  foundBy: FoundBy,
  bounds: StackBounds,
): Unwound {
  const { processor, program, memory } = inputs;
  if (!processor || cpu.pc === undefined) return { frames: [], end: NO_PC };
  const registers = processor.registerNames
    .map((name) => cpu.registers[name])
    .with(processor.sp, sp ?? 0);
  const { isLockup } = cpu.fault;
  const first = {
    pc: processor.codeAddress(cpu.pc),
    isCaller: false,
    foundBy,
    registers,
    isLockup,
  };
  if (sp !== undefined) return unwind(program, memory, first, { ...bounds, trap: cpu.trap });

  // A return address that is still in its register needs no stack, so an empty one stands in.
  const empty = { wordSize: memory.wordSize, word: () => undefined };
  const { frames, end } = unwind(program, empty, first, { isThread: bounds.isThread });
  for (const frame of frames) frame.registers[processor.sp] = undefined;
  return { frames, end: ENDS_WITHOUT_STACK.includes(end.reason) ? end : NO_SP };
}
