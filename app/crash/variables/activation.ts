// A frame as expressions see it: its registers, its frame base, and what its caller passed.
import { once } from '../../base/memoize.ts';
import type { Core } from '../core/core.ts';
import type { Operand } from '../../firmware/dwarf/arithmetic.ts';
import { AT } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import { expressionAt } from '../../firmware/dwarf/location-lists.ts';
import type { Unit } from '../../firmware/dwarf/unit.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { argumentAtEntry, callInto, removedArgument, type Call } from './call-sites.ts';
import { FrameRegisters } from './frame-registers.ts';
import { ExpressionContext } from './locate.ts';
import { OPTIMISED_OUT } from './missing.ts';
import { declaredAt, type Declared } from './scope.ts';
import { DebugTarget } from './debug-target.ts';

/** What the frames of one backtrace share. */
interface Stack {
  core: Core;
  program: Program;
  frames: MachineFrame[];
  registers: FrameRegisters;
}

const targetOf = (core: Core, frame: MachineFrame): DebugTarget | undefined =>
  DebugTarget.of(core, core.images?.at(lookupAddress(frame)));

export class Activation extends ExpressionContext {
  readonly frame: MachineFrame;
  readonly program: Program;
  /** The entries of the calls that are inlined at the pc, innermost first, then the function's. */
  readonly calls: Die[];

  private constructor(
    private readonly stack: Stack,
    private readonly index: number,
    target: DebugTarget,
  ) {
    const { program, frames } = stack;
    const pc = lookupAddress(frames[index]!);
    super(target, pc, program.functionAt(pc)?.start);
    this.frame = frames[index]!;
    this.program = program;
    this.calls = target.symbolizer.callsAt(pc);
  }

  /** Undefined without debug information. */
  static of(core: Core, frames: MachineFrame[], index: number): Activation | undefined {
    const { program } = core;
    const target = frames[index] && targetOf(core, frames[index]);
    if (!target || !program) return undefined;
    const registers = new FrameRegisters(core, target, program, frames);
    return new Activation({ core, program, frames, registers }, index, target);
  }

  /** The variables of one of `calls`. */
  declared(depth: number): Declared[] {
    const call = this.calls[depth];
    return call ? declaredAt(call, this.pc, this.calls[depth - 1]) : [];
  }

  cfa(): bigint {
    return BigInt(this.stack.registers.cfa(this.index));
  }

  readonly frameBase = once((): bigint => {
    const subprogram = this.calls.at(-1);
    const expression = subprogram && expressionAt(subprogram, AT.frameBase, this.pc);
    if (!expression) throw OPTIMISED_OUT;
    return this.evaluate(expression, subprogram.unit).bits;
  });

  entryValue(expression: Uint8Array, unit: Unit): Operand {
    return argumentAtEntry(this.call(), expression, unit);
  }

  parameterValue(parameter: Die): Operand {
    return removedArgument(this.call(), parameter);
  }

  protected override readRegister(register: number): { bits: bigint; size: number } {
    const { registers } = this.stack;
    return { bits: registers.read(this.index, register), size: registers.sizeOf(register) };
  }

  private readonly call = once((): Call => {
    const { stack, index, entry } = this;
    const caller = stack.frames[index + 1];
    const target = caller?.isCaller && targetOf(stack.core, caller);
    if (!target || entry === undefined) throw OPTIMISED_OUT;
    return callInto(entry, new Activation(stack, index + 1, target));
  });
}
